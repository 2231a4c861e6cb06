//! What the headers of volumes say about units and frames, and what they leave open.

use approx::assert_relative_eq;
use nalgebra::Point3;
use viscera_io::{AnyFile, Contents, Unit, read_any_file, write_labels};

use crate::volume_samples::{LABELS, nifti_header, patch, volumes};
use crate::{Folder, Sample, bytes, gzip, packed};

const TENS: &str =
    "space: RAS\nspace directions: (10,0,0) (0,10,0) (0,0,10)\nspace origin: (5,6,7)\n";
const SWAPPED: &str = "left and right may be swapped";

fn nrrd(fields: &str) -> Sample {
    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 3 2 2\nencoding: raw\n";
    ("a.nrrd", bytes![header, fields, "\n", LABELS])
}

fn metaimage(fields: &str) -> Sample {
    let header = "ObjectType = Image\nNDims = 3\nDimSize = 3 2 2\nElementSpacing = 10 10 10\n";
    ("a.mha", bytes![header, fields, "ElementType = MET_UCHAR\nElementDataFile = LOCAL\n", LABELS])
}

/// The sample with a qform, with these bytes at these places.
fn nifti(patches: &[(usize, Vec<u8>)]) -> Sample {
    let mut bytes = bytes![nifti_header(), LABELS];
    patches.iter().for_each(|(at, new)| patch(&mut bytes, *at, new));
    ("a.nii", bytes)
}

/// The patches for an sform that is the sample's qform if `across` is 3 and `shift` is 0.
fn sform(across: f32, shift: f32) -> Vec<(usize, Vec<u8>)> {
    let rows = [0.0, across, 0.0, 1.0 + shift, 2.0, 0.0, 0.0, 2.0, 0.0, 0.0, 4.0, 3.0];
    vec![(254, vec![0, 1]), (280, packed(rows, f32::to_be_bytes))]
}

fn read((name, bytes): &Sample) -> AnyFile {
    read_any_file(Folder::new().put(name, bytes)).unwrap()
}

/// The spacing and the origin of a file that has the sample's labels.
fn placement(contents: Contents) -> (Point3<f64>, Point3<f64>) {
    let Contents::Labels(labels) = contents else { panic!("{}", contents.description()) };
    let volume = labels.into_volume().unwrap();
    assert_eq!(volume.values(), LABELS.map(u32::from));
    (volume.grid().spacing().into(), volume.grid().origin())
}

/// Files with their spacings and origins in millimetres.
fn placed() -> Vec<(Sample, [f64; 3], [f64; 3])> {
    let with = |fields: &str| nrrd(&format!("{TENS}{fields}\n"));
    let ends = "axis mins: 5 6 7\naxis maxs: 25 16 17\n";
    let (tens, origin, microns) = ([10.0; 3], [5.0, 6.0, 7.0], [0.005, 0.006, 0.007]);
    let gzipped = format!("NRRD0004\ntype: uint8\ndimension: 3\nsizes: 3 2 2\n{TENS}");
    let hex = LABELS.map(|label| format!("{label:02X}")).join("\n");
    let timed = "NRRD0004\ntype: uint8\ndimension: 4\nsizes: 3 2 2 1\nspace: RAST\nencoding: raw\n\
        space directions: (10,0,0,0) (0,10,0,0) (0,0,10,0) (0,0,0,2)\nspace origin: (5,6,7,0)\n\
        space units: \"mm\" \"mm\" \"mm\" \"ms\"\n\n";
    let mut files = vec![
        (with("space units: \"cm\" \"mm\" \"m\""), [100.0, 10.0, 1e4], [50.0, 6.0, 7e3]),
        (with("space units: \"inches\" \"in\" \"Inch\""), [254.0; 3], origin.map(|it| 25.4 * it)),
        (with("units: um um um"), [0.01; 3], microns),
        (nrrd("spacings: 500 500 1\nunits: \"um\" \"um\" \"mm\"\n"), [0.5, 0.5, 1.0], [0.0; 3]),
        (nrrd(&format!("{ends}centers: node node node\n")), tens, origin),
        (
            nrrd(&format!("{ends}centerings: ??? cell node\n")),
            [20.0 / 3.0, 5.0, 10.0],
            [25.0 / 3.0, 8.5, 7.0],
        ),
        (
            nrrd("spacings: 2 2 2\naxismins: 5 6 7\nkinds: ??? none space\n"),
            [2.0; 3],
            [6.0, 7.0, 8.0],
        ),
        (with("Units:=cm"), tens, origin),
        (
            with("type:=segmentation\nspace origin:=(0,0,0)\nDICOM:space:=LPS\ncontent: a:=b"),
            tens,
            origin,
        ),
        (
            (
                "a.nrrd",
                bytes![gzipped, "encoding: gzip\nbyte skip: -1\n\n", gzip(&bytes!["junk", LABELS])],
            ),
            tens,
            origin,
        ),
        (("a.nrrd", bytes![gzipped, "encoding: hex\nbyte skip: 2\n\n##", hex]), tens, origin),
        (("a.nrrd", bytes![timed, LABELS]), tens, origin),
        (metaimage("Offset = -5 -6 7\nDistanceUnits = um\n"), [0.01; 3], microns),
        (metaimage("Position: -5 -6 7\nposition = 1 1 1\nDistanceUnits = ?\n"), tens, origin),
        (nifti(&[(123, vec![3])]), [0.002, 0.003, 0.004], [0.001, 0.002, 0.003]),
    ];
    for name in ["micrometers", "Micrometre", "microns", "µm", "μm", "\\u00B5m", "micro meter"] {
        files.push((
            with(&format!("space units: \"{name}\" \"{name}\" \"{name}\"")),
            [0.01; 3],
            microns,
        ));
    }
    files
}

/// Files with a word of the one warning that they get.
fn doubtful() -> Vec<(Sample, &'static str)> {
    let with = |fields: &str| nrrd(&format!("{TENS}{fields}\n"));
    let space = |space: &str| nrrd(&TENS.replace("space: RAS", space));
    let identity = "TransformMatrix = 1 0 0 0 1 0 0 0 1\n";
    let mut longer = nrrd(TENS);
    longer.1.extend(LABELS);
    vec![
        (nifti(&[(252, vec![0, 0])]), SWAPPED),
        (nifti(&sform(-3.0, 0.0)), SWAPPED),
        (nifti(&sform(3.0, 20.0)), "20.00 mm apart"),
        (nifti(&sform(0.0, 0.0)), "its qform is taken"),
        (nifti(&[sform(6.0, 0.0), vec![(252, vec![0, 0])]].concat()), "pixdim contradicts"),
        (nifti(&[(80, (-2_f32).to_be_bytes().into())]), SWAPPED),
        (nifti(&[(72, vec![0, 16])]), "bitpix"),
        (space("space dimension: 3"), SWAPPED),
        (space("space: 3D-left-handed"), SWAPPED),
        (space("space: scanner-xyz"), SWAPPED),
        (nrrd("space: LPS\nspacings: 1 2 3\n"), SWAPPED),
        (with("space: LPS"), "\"space\" twice"),
        (with("spacings: 1 1 1"), "spacings contradict"),
        (with("spacing: 2 2 2"), "no field of NRRD"),
        (
            with("space units: \"mm\" \"mm\" \"mm\"\nunits: \"cm\" \"cm\" \"cm\""),
            "units contradict",
        ),
        (with("space units: \"pixel\" \"pixel\" \"pixel\""), "no length"),
        (longer, "more than the voxels"),
        (metaimage(""), SWAPPED),
        (metaimage(&format!("{identity}AnatomicalOrientation = LAI\n")), SWAPPED),
        (metaimage(&format!("{identity}Offset = 1 2 3\nOrigin = 0 0 0\n")), "Origin contradicts"),
    ]
}

pub(crate) fn samples() -> Vec<Sample> {
    placed().into_iter().map(|it| it.0).chain(doubtful().into_iter().map(|it| it.0)).collect()
}

#[test]
fn units_and_ends_place_a_volume_however_they_are_spelled() {
    for (index, (sample, spacing, origin)) in placed().into_iter().enumerate() {
        let found = placement(read(&sample).contents);
        let error =
            (found.0 - Point3::from(spacing)).norm() + (found.1 - Point3::from(origin)).norm();
        assert!(error < 1e-6 * spacing[0], "file {index}: {found:?}");
    }
}

#[test]
fn a_header_that_is_silent_or_contradicts_itself_gets_a_warning() {
    for (index, (sample, words)) in doubtful().into_iter().enumerate() {
        let warnings = read(&sample).warnings(None);
        assert!(warnings.len() == 1 && warnings[0].contains(words), "file {index}: {warnings:?}");
    }
}

#[test]
fn a_header_that_agrees_with_itself_gets_none() {
    let turned = "TransformMatrix = 0 1 0 -1 0 0 0 0 1\nAnatomicalOrientation = ALI\n";
    let oblique = "TransformMatrix = 0.667 -0.667 0.333 0.667 0.333 -0.667 0.333 0.667 0.667\n\
                   AnatomicalOrientation = RAI\n";
    let own = [metaimage(oblique), nifti(&sform(3.0, 0.0)), nrrd(TENS), metaimage(turned)];
    // One sample overrules its qform on purpose.
    for sample in volumes().into_iter().filter(|it| it.0 != "SFORM.NII.GZ").chain(own) {
        assert_eq!(read(&sample).warnings(None), [""; 0], "{}", sample.0);
    }
}

#[test]
fn an_unknown_unit_is_an_error() {
    let folder = Folder::new();
    for (name, bytes) in [
        nrrd(&format!("{TENS}space units: \"mm\" \"mm\" \"furlong\"\n")),
        nrrd("spacings: 1 1 1\nunits: \"ms\" \"ms\" \"ms\"\n"),
        metaimage("DistanceUnits = cubit\n"),
        nifti(&[(123, vec![5])]),
    ] {
        let error = folder.read(name, bytes).unwrap_err().fault.to_string();
        assert!(error.contains("unit") && error.contains("known"), "{error}");
    }
}

#[test]
fn a_given_unit_holds_for_a_volume_that_states_none() {
    for sample in [nrrd(TENS), metaimage("Offset = -5 -6 7\n")] {
        let (spacing, origin) = placement(read(&sample).into_millimetres(Some(Unit::Cm)).unwrap());
        assert_relative_eq!(spacing, Point3::new(100.0, 100.0, 100.0));
        assert_relative_eq!(origin, Point3::new(50.0, 60.0, 70.0));
    }
    let stated = read(&nrrd(&format!("{TENS}space units: \"cm\" \"cm\" \"cm\"\n")));
    assert_eq!(placement(stated.clone().into_millimetres(Some(Unit::Cm)).unwrap()).0.x, 100.0);
    assert!(
        stated.into_millimetres(Some(Unit::M)).unwrap_err().to_string().contains("its own unit")
    );
}

#[test]
fn three_frames_of_a_series_are_not_taken_for_colours() {
    let header = "NRRD0004\ntype: uint8\ndimension: 4\nsizes: 2 2 1 3\nencoding: raw\n\
                  kinds: domain domain domain domain\n\n";
    let error = Folder::new().read("a.nrrd", bytes![header, LABELS]).unwrap_err();
    assert!(error.to_string().contains("3 values for each voxel"), "{error}");
}

#[test]
fn a_name_returns_with_its_backslashes() {
    let Contents::Labels(labels) = read(&nrrd(TENS)).contents else { panic!() };
    let (folder, names) = (Folder::new(), [(1, r"lobe\n \\ a:=b".to_owned())].into());
    write_labels(folder.path("a.nrrd"), &labels.into_volume().unwrap(), &names).unwrap();
    let Contents::Labels(back) = read_any_file(folder.path("a.nrrd")).unwrap().contents else {
        panic!()
    };
    assert_eq!(back.names(), &names);
}
