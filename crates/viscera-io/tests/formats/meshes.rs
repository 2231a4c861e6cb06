use approx::assert_relative_eq;
use nalgebra::Point3;
use viscera_io::{Unit, read_mesh, read_tets, write_mesh, write_obj};
use viscera_mesh::{TriMesh, shapes};

use crate::mesh_samples::{solids, surfaces};
use crate::{Folder, bytes, packed};

fn assert_is_the_tetrahedron(mesh: &TriMesh, name: &str) {
    let bounds = mesh.bounds();
    let error = bounds.min.coords.norm() + (bounds.max - Point3::new(1.0, 2.0, 3.0)).norm();
    assert!(error < 1e-6 && mesh.triangles().len() == 4, "{name}: {mesh:?}");
    assert!((mesh.volume() - 1.0).abs() < 1e-6 && (mesh.area() - 9.0).abs() < 1e-5, "{name}");
}

#[test]
fn every_dialect_gives_the_same_surface() {
    let folder = Folder::new();
    for (name, bytes) in surfaces().into_iter().chain(solids()) {
        assert_is_the_tetrahedron(&read_mesh(folder.put(name, bytes)).unwrap().mesh, name);
    }
}

#[test]
fn every_dialect_gives_the_same_tetrahedron_and_region() {
    let folder = Folder::new();
    for (name, bytes) in solids() {
        let file = read_tets(folder.put(name, bytes)).unwrap();
        assert_eq!((file.mesh.nodes().len(), file.mesh.regions()), (4, &[7][..]), "{name}");
        assert_eq!(file.reoriented, usize::from(name == "mixed.vtk"), "{name}");
        assert_relative_eq!(file.into_millimetres(Some(Unit::Cm)).volume(), 1000.0);
    }
}

#[test]
fn text_formats_take_any_encoding_and_line_end() {
    let folder = Folder::new();
    for (name, bytes) in surfaces().into_iter().chain(solids()) {
        let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
        let Some(text) = text else { continue };
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for variant in [
            packed(windows.encode_utf16(), u16::to_le_bytes),
            packed(text.encode_utf16(), u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            text.replace('\n', "\r").into_bytes(),
            windows.into_bytes(),
        ] {
            assert_is_the_tetrahedron(&read_mesh(folder.put(name, variant)).unwrap().mesh, name);
        }
    }
}

#[test]
fn a_given_unit_replaces_the_declared_one() {
    let folder = Folder::new();
    for (name, lengths) in
        [("cube.glb", [1000.0, 1000.0, 1.0]), ("cube.obj", [1000.0, 1e6, 1000.0])]
    {
        write_mesh(folder.path(name), &shapes::cuboid([1000.0; 3])).unwrap();
        let file = read_mesh(folder.path(name)).unwrap();
        let length = |unit| file.clone().into_millimetres(unit).bounds().extent().x;
        assert_eq!([None, Some(Unit::M), Some(Unit::Mm)].map(length), lengths);
    }
}

#[test]
fn hexahedra_prisms_and_pyramids_are_cut_so_that_they_conform() {
    // A cube with a pyramid on top and a prism at its side, numbered in no helpful order.
    let points = "1 1 1  0 0 0  1 0 1  1 1 0  0 1 1  0 0 1  0 1 0  1 0 0  0.5 0.5 2  2 0 0  2 1 0";
    let vtk = bytes![
        "# vtk DataFile Version 4.2\nmixed\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 11 float\n",
        points,
        "\nCELLS 3 22\n8 1 7 3 6 5 2 0 4\n5 5 2 0 4 8\n6 7 9 2 3 10 0\nCELL_TYPES 3\n12 14 13\n",
        "CELL_DATA 3\nSCALARS region int\n0 1 2\n",
    ];
    let mesh = read_tets(Folder::new().put("mixed.vtk", vtk)).unwrap().mesh;
    for (region, volume) in [1.0, 1.0 / 3.0, 0.5].into_iter().enumerate() {
        let tets = (0..mesh.tets().len()).filter(|&tet| mesh.regions()[tet] == region);
        assert_relative_eq!(tets.map(|tet| mesh.tet_volume(tet)).sum::<f64>(), volume);
    }
    let outside = 4.0 + 5_f64.sqrt() + 2.0 + 2_f64.sqrt();
    assert_relative_eq!(mesh.boundary().area(), outside, epsilon = 1e-12);
}

#[test]
fn a_concave_face_keeps_its_area() {
    let arrow = "v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nf 1 2 3 4\n";
    assert_eq!(read_mesh(Folder::new().put("arrow.obj", arrow)).unwrap().mesh.area(), 4.0);
}

#[test]
fn obj_indexes_texture_coordinates_apart_from_positions() {
    let folder = Folder::new();
    let path = folder.put("uv.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let mesh = read_mesh(&path).unwrap().mesh;
    let uvs = [[0.0, 0.25], [1.0, 0.0]];
    write_obj(&path, &mesh, &uvs, &[[1, 0, 1]]).unwrap();
    assert!(write_obj(&path, &mesh, &uvs, &[[1, 0, 2]]).is_err());
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .ends_with("vt 0.0 0.25\nvt 1.0 0.0\nf 1/2 2/1 3/2\n")
    );
}

#[test]
fn attributes_other_than_normals_are_noticed() {
    let (folder, points) = (Folder::new(), "0 0 0\n1 0 0\n0 1 0\n");
    let obj = |extra: &str| format!("v 0 0 0\nv 1 0 0\nv 0 1 0 {extra}\nf 1 2 3\n");
    let ply = |extra: &str| {
        let [x, y, z, extra] =
            ["x", "y", "z", extra].map(|name| format!("property float {name}\n"));
        format!(
            "ply\nformat ascii 1.0\nelement vertex 3\n{x}{y}{z}{extra}element face 1\n\
             property list uchar int vertex_indices\nend_header\n{}3 0 1 2\n",
            points.replace('\n', " 1\n")
        )
    };
    let off =
        |variant: &str| format!("{variant}\n3 1 0\n{}3 0 1 2\n", points.replace('\n', " 1 1 1\n"));
    let vtk = |section: &str| {
        format!(
            "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n{points}\
             POLYGONS 1 4\n3 0 1 2\nPOINT_DATA 3\n{section} a float\n{points}"
        )
    };
    for (name, texts) in [
        ("a.obj", [obj("1.0"), obj("1 0 0")]),
        ("a.ply", [ply("nx"), ply("red")]),
        ("a.off", [off("NOFF"), off("COFF")]),
        ("a.vtk", [vtk("NORMALS"), vtk("VECTORS")]),
    ] {
        let has_attributes =
            |text| viscera_io::read_mesh(folder.put(name, text)).unwrap().has_attributes;
        assert_eq!(texts.map(has_attributes), [false, true], "{name}");
    }
}

#[test]
fn a_spiral_of_as_many_corners_as_are_allowed_keeps_its_area() {
    let side = |inner: f64| {
        (0..viscera_io::limits::CONCAVE_CORNERS / 2).map(move |step| {
            let (radius, angle) = (inner + step as f64 / 40.0, step as f64 / 4.0);
            [radius * angle.cos(), radius * angle.sin()]
        })
    };
    let outline = Vec::from_iter(side(1.0).chain(side(0.8).rev()));
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let area: f64 = edges.map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum();
    let vertices = String::from_iter(outline.iter().map(|[x, y]| format!("v {x} {y} 0\n")));
    let face = String::from_iter((1..=outline.len()).map(|number| format!(" {number}")));
    let folder = Folder::new();
    let mesh = read_mesh(folder.put("spiral.obj", bytes![vertices, "f", face, "\n"])).unwrap().mesh;
    assert_relative_eq!(mesh.area(), area, max_relative = 1e-9);
}
