//! What mesh files say beside their points and cells: frames, scales, units, partitions, metadata.

use nalgebra::Point3;
use viscera_io::{
    Contents, TetArrays, Unit, read_any_file, read_mesh, read_tets, write_mesh, write_tets,
};
use viscera_mesh::shapes;

use crate::mesh_samples::{FACE_ROWS, POINT_ROWS, binary_stl, surfaces};
use crate::{Folder, Sample, bytes, packed};

fn obj(comment: &str) -> Sample {
    let vertices = String::from_iter(POINT_ROWS.lines().map(|row| format!("v {row}\n")));
    ("a.obj", bytes!["# ", comment, "\n", vertices, "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"])
}

fn stl(title: &str) -> Sample {
    ("a.stl", bytes![format!("{title:80}"), binary_stl()[80..]])
}

fn ply(comment: &str) -> Sample {
    let header = "\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
                  element face 4\nproperty list uchar int vertex_indices\nend_header\n";
    ("a.ply", bytes!["ply\nformat ascii 1.0\ncomment ", comment, header, POINT_ROWS, FACE_ROWS])
}

fn legacy(title: &str, field: &str, metadata: &str) -> Sample {
    let header = format!("# vtk DataFile Version 4.2\n{title}\nASCII\nDATASET POLYDATA\n{field}");
    let vectors = "POINT_DATA 4\nFIELD f 2\nu 2 4 int\n1 2 3 4 5 6 7 8\nMETADATA\nCOMPONENT_NAMES\n\
                   \nsecond\n\nv 1 4 float\n1 2 -nan(ind) 4\n";
    (
        "a.vtk",
        bytes![
            header,
            "POINTS 4 float\n",
            POINT_ROWS,
            metadata,
            "POLYGONS 4 16\n",
            FACE_ROWS,
            vectors
        ],
    )
}

/// The corners as one block of LZ4 that has only literals.
fn vtp(name: &'static str, key: &str) -> Sample {
    let corners = POINT_ROWS.split_whitespace().map(|word| word.parse::<u8>().unwrap());
    let block = bytes![[12 << 4], Vec::from_iter(corners)];
    let markup = format!(
        "<VTKFile type='PolyData' compressor='vtkLZ4DataCompressor'><PolyData>\
         <Piece NumberOfPoints='4' NumberOfPolys='4'><Points>\
         <DataArray type='UInt8' format='appended' offset='0'>{key}</DataArray></Points><Polys>\
         <DataArray type='Int32' Name='connectivity'>0 2 1 0 1 3 1 2 3 0 3 2</DataArray>\
         <DataArray type='Int32' Name='offsets'>3 6 9 12</DataArray></Polys></Piece></PolyData>\
         <AppendedData encoding='raw'>_"
    );
    (
        name,
        bytes![
            markup,
            packed([1, 12, 0, 13], u32::to_le_bytes),
            block,
            "</AppendedData></VTKFile>"
        ],
    )
}

/// Files of the tetrahedron, with the sum of its corners in RAS and a word of their warning.
fn noted() -> Vec<(Sample, [f64; 3], &'static str)> {
    let (plain, lps) = ([1.0, 2.0, 3.0], [-1.0, -2.0, 3.0]);
    let frame = "FIELD FieldData 1\nSPACE 1 1 string\nLPS\n\n";
    let label = "METADATA\nINFORMATION 1\nNAME UNITS_LABEL LOCATION vtkDataArray\nDATA cm\n\n";
    let key = "<InformationKey name='UNITS_LABEL' location='vtkDataArray'>m</InformationKey>";
    let off =
        |text: &str| ("a.off", bytes!["OFF\n# SPACE=LPS\n4 4 0\n", POINT_ROWS, FACE_ROWS, text]);
    let old = surfaces().into_iter().find(|sample| sample.0 == "old.vtk").unwrap().1;
    vec![
        (stl("3D Slicer output. SPACE=LPS;SCALE=0.1"), [-10.0, -20.0, 30.0], ""),
        (obj("3D Slicer output. SPACE=RAS;SCALE=1e+03"), [0.001, 0.002, 0.003], ""),
        (obj("3D Slicer output. SPACE=RAS; SCALE=0,5"), [2.0, 4.0, 6.0], ""),
        (obj("space: left-posterior-superior"), lps, ""),
        (ply("SPACE=LAS"), [-1.0, 2.0, 3.0], ""),
        (off(""), lps, ""),
        (obj("COLORSPACE=LPS, texture scale=4, texture unit: 0"), plain, ""),
        (stl("netfabb UNITS=MM"), plain, ""),
        (obj("File units = inches"), plain.map(|it| 25.4 * it), "\"inches\", which is applied"),
        (ply("units meters"), plain.map(|it| 1e3 * it), "\"meters\", which is applied"),
        (obj("Units: furlongs"), plain, "unknown and not applied"),
        (obj("This file uses centimeters as units for non-parametric coordinates."), plain, "Maya"),
        (obj("SPACE=IJK"), plain, "left and right may be swapped"),
        (legacy("vtk output", frame, ""), lps, ""),
        (legacy("SPACE=RAS", frame, ""), plain, "left and right may be swapped"),
        (legacy("", "", "\nMETADATA\nCOMPONENT_NAMES\nX\n\nZ\n\n"), plain, ""),
        (legacy("", "", label), [10.0, 20.0, 30.0], ""),
        (vtp("a.vtp", key), [1e3, 2e3, 3e3], ""),
        (vtp("xml.vtk", ""), plain, ""),
        (("legacy.vtp", old), plain, ""),
        (off("3 0 1 2\n"), lps, "more than the faces"),
    ]
}

/// Two volumes in the physical groups `first` and `second`, each with a tetrahedron in either of two
/// partitions, and a ghost of one of those.
fn partitioned(first: &str, second: &str) -> Sample {
    let piece = |tag, parent, partition, groups| {
        format!("{tag} 3 {parent} 1 {partition} 0 0 0 1 1 1 {groups} 0\n")
    };
    let pieces = [
        piece(3, 1, 1, first),
        piece(4, 1, 2, first),
        piece(5, 2, 1, second),
        piece(6, 2, 2, second),
    ];
    let blocks = (3..8).map(|tag| format!("3 {tag} 4 1\n{tag} 1 2 3 {}\n", tag + 1));
    let text = format!(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n\
         $Entities\n0 0 0 2\n1 0 0 0 1 1 1 {first} 0\n2 0 0 0 1 1 1 {second} 0\n$EndEntities\n\
         $PartitionedEntities\n2\n1\n7 1\n0 0 0 4\n{}$EndPartitionedEntities\n\
         $Nodes\n1 8 1 8\n3 3 0 8\n1 2 3 4 5 6 7 8\n{POINT_ROWS}0 0 4\n0 0 5\n0 0 6\n0 0 7\n$EndNodes\n\
         $Elements\n5 5 3 7\n{}$EndElements\n",
        pieces.concat(),
        String::from_iter(blocks)
    );
    ("parts.msh", text.into_bytes())
}

pub(crate) fn samples() -> Vec<Sample> {
    noted().into_iter().map(|it| it.0).chain([partitioned("1 7", "1 9")]).collect()
}

#[test]
fn a_noted_frame_scale_or_unit_is_applied_or_else_told() {
    let folder = Folder::new();
    for (index, ((name, bytes), corners, words)) in noted().into_iter().enumerate() {
        let file = read_any_file(folder.put(name, bytes)).unwrap();
        let warning = file.warnings(None).concat();
        assert!(
            warning.contains(words) && warning.is_empty() == words.is_empty(),
            "{index}: {warning}"
        );
        let Contents::Surface(surface) = file.contents else { panic!("file {index}") };
        let (bounds, expected) = (surface.mesh.bounds(), Point3::from(corners));
        let found = bounds.min + bounds.max.coords;
        assert!(
            (found - expected).norm() < 1e-9 && surface.mesh.volume() > 0.0,
            "{index}: {found}"
        );
    }
}

#[test]
fn a_given_unit_replaces_a_noted_scale_and_its_warning() {
    let folder = Folder::new();
    for (name, bytes) in [stl("3D Slicer output. SPACE=LPS;SCALE=0.1"), obj("Units = meters")] {
        let path = folder.put(name, bytes);
        let height = read_mesh(&path).unwrap().into_millimetres(Some(Unit::Cm)).bounds().max.z;
        assert!((height - 30.0).abs() < 1e-9, "{name}");
        assert!(read_any_file(path).unwrap().warnings(Some(Unit::Cm)).is_empty());
    }
    let (name, bytes) = stl("3D Slicer output. SPACE=LPS;SCALE=0");
    assert!(folder.read(name, bytes).unwrap_err().to_string().contains("no usable scale"));
}

#[test]
fn the_regions_of_a_partitioned_mesh_are_those_of_the_whole() {
    let folder = Folder::new();
    for (groups, regions) in [(["1 7", "1 9"], [7, 7, 9, 9]), (["0", "0"], [0, 0, 1, 1])] {
        let (name, bytes) = partitioned(groups[0], groups[1]);
        assert_eq!(read_tets(folder.put(name, bytes)).unwrap().mesh.regions(), regions);
    }
    let (name, bytes) = partitioned("2 7 8", "1 9");
    let warnings = read_any_file(folder.put(name, bytes)).unwrap().warnings(None);
    assert!(warnings.concat().contains("several physical groups"));
}

#[test]
fn every_vtu_names_its_frame() {
    let (folder, block) = (Folder::new(), shapes::tet_block([1.0; 3], [1; 3]));
    write_tets(folder.path("tets.vtu"), &block, &TetArrays::default()).unwrap();
    write_mesh(folder.path("surface.vtu"), &block.boundary()).unwrap();
    for name in ["tets.vtu", "surface.vtu"] {
        let text = std::fs::read_to_string(folder.path(name)).unwrap();
        assert!(text.contains("SPACE=RAS") && text.contains("Name=\"SPACE\""), "{name}");
        // The codes of R, A and S become those of L, P and S.
        let turned = read_mesh(folder.put(name, text.replace("82 65 83", "76 80 83"))).unwrap();
        assert_eq!(turned.mesh.bounds().min.x, -block.bounds().max.x);
    }
}
