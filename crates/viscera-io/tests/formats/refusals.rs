//! Damaged and oversized files, and what is said about them.

use serde_json::json;
use viscera_io::{Contents, Fault, read_any, read_image, read_mesh, read_tets};

use crate::images::images;
use crate::mesh_samples::{binary_stl, glb, gltf_document, solids, surfaces};
use crate::volume_samples::{nifti_header, patch, volumes};
use crate::{Folder, Sample, bytes, gzip, packed};

fn assert_refused(cases: impl IntoIterator<Item = (Sample, &'static str)>) {
    let folder = Folder::new();
    for ((name, bytes), cause) in cases {
        let message = folder.read(name, bytes).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}

/// The sample called `name`, with its first `old` made `new`.
fn edited(name: &str, old: &str, new: &str) -> Sample {
    let mut samples = surfaces().into_iter().chain(solids()).chain(volumes());
    let (name, bytes) = samples.find(|sample| sample.0 == name).unwrap();
    let at = bytes.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
    (name, bytes![bytes[..at], new, bytes[at + old.len()..]])
}

fn patched(name: &'static str, mut bytes: Vec<u8>, at: usize, new: impl AsRef<[u8]>) -> Sample {
    patch(&mut bytes, at, new);
    (name, bytes)
}

fn edited_glb(pointer: &str, value: serde_json::Value) -> Sample {
    let mut document = gltf_document();
    *document.pointer_mut(pointer).unwrap() = value;
    ("edited.glb", glb(&document))
}

#[test]
fn a_header_cannot_promise_more_than_the_file_holds() {
    let gigavoxel = patched("big.nii", nifti_header(), 42, packed([1024; 3], i16::to_be_bytes));
    assert_refused(
        [
            edited("text.ply", "vertex 4", "vertex 90000000"),
            edited("plain.off", "4 4 6", "4 90000000 6"),
            edited("new.vtk", "POINTS 4", "POINTS 90000000"),
            edited("gzip.nrrd", "3 2 2", "1024 1024 1024"),
            edited("local.mha", "3 2 2", "1024 1024 1024"),
            edited_glb("/accessors/0/count", json!(90_000_000)),
            patched("big.stl", binary_stl(), 80, u32::MAX.to_le_bytes()),
            ("big.nii.gz", gzip(&gigavoxel.1)),
            gigavoxel,
        ]
        .map(|sample| (sample, "cut short")),
    );
}

#[test]
fn a_header_cannot_promise_more_than_the_limit() {
    let bmp = images().into_iter().find(|sample| sample.0 == "a.bmp").unwrap().1;
    assert_refused(
        [
            edited("text.ply", "vertex 4", "vertex 4000000000"),
            edited("plain.off", "4 4 6", "4000000000 4 6"),
            edited("new.vtk", "POINTS 4", "POINTS 4000000000"),
            edited("raw.vtu", "Points='4'", "Points='4000000000'"),
            edited("v2.msh", "$Nodes\n4", "$Nodes\n4000000000"),
            edited("v4.msh", "2 4 2 9", "2 4000000000 2 9"),
            edited("pair.ele", "1 4 1", "4000000000 4 1"),
            edited("gzip.nrrd", "3 2 2", "4294967296 4294967296 4294967296"),
            edited_glb("/accessors/0/count", json!(u64::MAX)),
            patched("big.nii", nifti_header(), 42, packed([32767; 3], i16::to_be_bytes)),
            patched("big.bmp", bmp, 18, packed([20_000; 2], i32::to_le_bytes)),
        ]
        .map(|sample| (sample, "over the limit")),
    );
}

#[test]
fn damage_is_named() {
    assert_refused([
        (edited("LPS.OBJ", "v -1 0", "v nan 0"), "line 3: a coordinate is NaN"),
        (edited("LPS.OBJ", "v -1 0 0", "v -1 0"), "line 3: a value is missing"),
        (edited("LPS.OBJ", "f 1 2 4", "f 1 2 5"), "line 7: vertex 5 is out of range"),
        (edited("LPS.OBJ", "f 1 2 4", "f 0 2 4"), "OBJ counts from 1"),
        (edited("text.ply", "0 2 0", "0 1e300 0"), "vertex 2 is 1e300"),
        (edited("plain.off", "3 0 2 1", "3 0 2 4"), "index 4 is out of range"),
        (edited("old.vtk", "3 0 2 1", "3 0 2 -1"), "-1.0 in the cells"),
        (edited("v2.msh", "30 40\n", "30 41\n"), "node 41"),
        (edited("v2.msh", "$Elements\n3", "$Elements\n2"), "holds more than it declares"),
        (edited("v4.msh", "4.1", "4"), "save it as 4.1 or 2.2"),
        (edited("slicer.vtp", "ZLib", "LZMA"), "save it with ZLib"),
        (edited("zlib.mhd", "voxels", "gone"), "needs the file \"gone.zraw\""),
        (edited("gzip.nrrd", "(0,0,4)", "(0,0,0)"), "no volume"),
        (edited_glb("/nodes/0/children", json!([0])), "do not form a tree"),
        (patched("nan.stl", binary_stl(), 96, f32::NAN.to_le_bytes()), "vertex 0 is NaN"),
        (patched("few.stl", binary_stl(), 80, [3]), "more than the 3 facets"),
        (patched("series.nii", nifti_header(), 48, [0, 9]), "9 values for each voxel"),
        (("bomb.nii.gz", gzip(&bytes![nifti_header(), vec![0; 1 << 20]])), "inflates past"),
        (("cloud.obj", bytes!["v 0 0 0\n"]), "no face"),
        (("empty.stl", Vec::new()), "is empty"),
        (("lfs.glb", bytes!["version https://git-lfs.github.com/spec/v1\n"]), "Git LFS"),
        (("organ.fbx", bytes!["x"]), "use one of .obj"),
    ]);
}

#[test]
fn a_file_cut_short_is_refused_or_has_lost_nothing() {
    let folder = Folder::new();
    let samples = surfaces().into_iter().chain(solids()).chain(volumes()).chain(images());
    // Some text has no way to show that its end is gone: OBJ has no counts, a solid of STL or the
    // regions of legacy VTK may be the last or not, and a number may have had more digits.
    let open_ended = ["dialects.obj", "LPS.OBJ", "text.stl", "mixed.vtk", "text.nrrd"];
    for (name, bytes) in samples.filter(|sample| !open_ended.contains(&sample.0)) {
        let whole = folder.read(name, &bytes).unwrap();
        for length in 0..bytes.len() {
            let mut cut = folder.read(name, &bytes[..length]);
            // Attributes are not read, and may follow the faces or not.
            if let (Ok(Contents::Surface(cut)), Contents::Surface(whole)) = (&mut cut, &whole) {
                cut.has_attributes = whole.has_attributes;
            }
            assert!(cut.ok().is_none_or(|cut| cut == whole), "{name} cut to {length} bytes");
        }
    }
}

#[test]
fn the_wrong_kind_of_file_is_named() {
    let folder = Folder::new();
    let (name, bytes) = edited("new.vtk", "vtk output", "surface");
    let surface = folder.put(name, bytes);
    assert!(read_tets(&surface).unwrap_err().to_string().contains("no tetrahedra"));
    assert!(read_image(&surface).unwrap_err().to_string().contains("not a PNG"));
    assert!(matches!(read_mesh("scan.nii").unwrap_err().fault, Fault::UnknownFormat { .. }));
    assert!(read_any(folder.path("")).unwrap_err().to_string().contains("a folder"));
    assert!(read_any(folder.path("gone.stl")).unwrap_err().to_string().contains("no such file"));
}

#[test]
fn the_error_of_the_operating_system_is_found_among_the_sources() {
    use std::error::Error;
    use std::io::{self, ErrorKind};

    let kind = |error: &dyn Error| {
        let fault = error.source()?;
        assert!(fault.is::<viscera_io::Fault>());
        Some(fault.source()?.downcast_ref::<io::Error>()?.kind())
    };
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file");
    assert_eq!(kind(&viscera_io::read_file(&file).unwrap_err()), Some(ErrorKind::NotFound));
    std::fs::write(&file, "").unwrap();
    assert!(kind(&viscera_io::write_file(file.join("beneath"), "").unwrap_err()).is_some());
}
