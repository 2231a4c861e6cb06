use approx::assert_relative_eq;
use nalgebra::{Matrix3, Point3};
use viscera_core::{Grid, Rgb, Seed, Volume};
use viscera_io::{Contents, read_any, read_volume, write_labels, write_volume};

use crate::volume_samples::{LABELS, layered_segmentation, nifti_header, patch, volumes};
use crate::{Folder, bytes, gzip, packed};

fn cube(side: usize) -> Grid {
    Grid::cubic([side; 3], Point3::origin(), 1.0).unwrap()
}

#[test]
fn every_dialect_gives_the_same_labels_in_the_same_place() {
    let folder = Folder::new();
    let axes = Matrix3::new(0.0, 3.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 4.0);
    for (name, bytes) in volumes() {
        let volume = read_volume::<u8>(folder.put(name, bytes)).unwrap();
        assert_eq!((volume.size(), volume.values()), ([3, 2, 2], &LABELS[..]), "{name}");
        assert_relative_eq!(volume.grid().axes(), axes, epsilon = 1e-6);
        assert_relative_eq!(volume.grid().origin(), Point3::new(1.0, 2.0, 3.0), epsilon = 1e-6);
    }
}

#[test]
fn overlapping_segments_are_each_kept_whole() {
    let folder = Folder::new();
    let (name, bytes) = layered_segmentation([0, 1, 1]);
    let Contents::Labels(labels) = folder.read(name, bytes).unwrap() else { panic!() };
    assert_eq!(labels.voxel_counts(), [(1, 2), (2, 2)].into());
    assert_eq!(labels.select(Some(2)).unwrap().1.values(), [0, 2, 2]);
    let unchosen = labels.select(None).unwrap_err().to_string();
    assert!(unchosen.ends_with("1 \"Foie: lobe é\", 2 \"Tumour\""), "{unchosen}");
    assert!(labels.select(Some(0)).is_err());
    assert!(read_volume::<u32>(folder.path(name)).unwrap_err().to_string().contains("overlap"));

    let (name, bytes) = layered_segmentation([0, 0, 1]);
    assert_eq!(read_volume::<u32>(folder.put(name, bytes)).unwrap().values(), [1, 1, 2]);
}

#[test]
fn scans_and_interpolated_labels_are_not_taken_for_labels() {
    let (folder, mut rng) = (Folder::new(), Seed::new(1).rng());
    let path = folder.path("volume.nii");
    write_volume(&path, &Volume::from_fn(cube(8), |_| rng.below(1000) as u16)).unwrap();
    assert!(matches!(read_any(&path), Ok(Contents::Scalars(_))));
    assert!(read_volume::<u16>(&path).is_ok() && read_volume::<u8>(&path).is_err());

    write_volume(&path, &Volume::from_fn(cube(3), |[x, ..]| x as f32 / 2.0)).unwrap();
    assert!(matches!(read_any(&path), Ok(Contents::Scalars(_))));
    assert!(read_volume::<u32>(&path).unwrap_err().to_string().contains("[1, 0, 0] holds 0.5"));
}

#[test]
fn a_scaled_scan_and_a_dose_arrive_as_their_numbers() {
    let folder = Folder::new();
    let stored: [i16; 12] = [-32768, -2000, -1, 0, 1, 2, 100, 2048, 3000, 4095, 9000, 32767];
    let mut scan = nifti_header();
    patch(&mut scan, 70, packed([4, 16], i16::to_be_bytes));
    patch(&mut scan, 112, packed([0.5, -1024.0], f32::to_be_bytes));
    scan.extend(packed(stored, i16::to_be_bytes));
    let hounsfield = read_volume::<f32>(folder.put("ct.nii.gz", gzip(&scan))).unwrap();
    assert_eq!(hounsfield.values(), stored.map(|value| f32::from(value) / 2.0 - 1024.0));

    let grays = [0.0, 1.5e-7, 61.25];
    let header =
        "NRRD0004\ntype: float\ndimension: 3\nsizes: 3 1 1\nendian: big\nencoding: raw\n\n";
    let dose = folder.put("dose.nrrd", bytes![header, packed(grays, f32::to_be_bytes)]);
    assert_eq!(read_volume::<f32>(dose).unwrap().values(), grays);
}

#[test]
fn names_of_labels_are_kept_in_nrrd_alone() {
    let folder = Folder::new();
    let labels = Volume::from_fn(cube(3), |[x, ..]| [0, 7, 300][x]);
    let names = [(300, "Foie: lobe é".to_owned())].into();
    assert!(!write_labels(folder.path("a.nii"), &labels, &names).unwrap());
    assert!(write_labels(folder.path("a.seg.nrrd"), &labels, &names).unwrap());
    let Ok(Contents::Labels(found)) = read_any(folder.path("a.seg.nrrd")) else { panic!() };
    assert_eq!(found.names(), &names);
    assert_eq!(found.into_volume().unwrap(), labels);
}

#[test]
fn the_ktx2_crate_reads_our_texture_and_its_mip_levels() {
    let folder = Folder::new();
    let stripes: Volume<Rgb> = Volume::from_fn(cube(4), |[x, ..]| [(x % 2) as f32, 1.0, 0.0]);
    write_volume(folder.path("solid.ktx2"), &stripes).unwrap();
    let reader = ktx2::Reader::new(std::fs::read(folder.path("solid.ktx2")).unwrap()).unwrap();
    let (header, levels) =
        (reader.header(), Vec::from_iter(reader.levels().map(|level| level.data)));
    assert_eq!((header.format, header.pixel_depth), (Some(ktx2::Format::R8G8B8A8_SRGB), 4));
    let (expected, _) = ktx2::dfd::Basic::from_format(ktx2::Format::R8G8B8A8_SRGB).unwrap();
    assert_eq!(reader.basic_dfd(), Some(&expected));
    assert_eq!(Vec::from_iter(levels.iter().map(|level| level.len())), [256, 32, 4]);
    assert_eq!(levels[0][..8], [0, 255, 0, 255, 255, 255, 0, 255]);
    assert_eq!(levels[2], [188, 255, 0, 255], "half the light is 188 in sRGB");
    assert_eq!(reader.key_value_data().count(), 2);
}

#[test]
fn a_label_table_in_a_nifti_extension_names_the_labels() {
    use crate::volume_samples::{nifti_header, patch};

    let extension = |text: &str| {
        let mut bytes = [&[0; 8], text.as_bytes()].concat();
        bytes.resize(bytes.len().next_multiple_of(16), 0);
        let size = bytes.len() as i32;
        patch(&mut bytes, 0, size.to_be_bytes());
        bytes
    };
    let table = "<CaretExtension><VolumeInformation><LabelTable><Label Key='0'>none</Label>
        <Label Key='1'><![CDATA[kidney_left]]></Label><Label Key='2'> liver </Label>
        </LabelTable></VolumeInformation></CaretExtension>";
    let mut bytes = [nifti_header(), extension("a comment"), extension(table)].concat();
    let offset = bytes.len() as f32;
    patch(&mut bytes, 108, offset.to_be_bytes());
    patch(&mut bytes, 348, [1]);
    bytes.extend([0, 1, 2].repeat(4));

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("named.nii"), bytes).unwrap();
    let viscera_io::Contents::Labels(labels) =
        viscera_io::read_any(folder.path().join("named.nii")).unwrap()
    else {
        panic!("these are labels")
    };
    assert_eq!(*labels.names(), [(1, "kidney_left".into()), (2, "liver".into())].into());
}
