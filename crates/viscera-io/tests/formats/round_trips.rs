//! What is written is read back.

use approx::assert_relative_eq;
use nalgebra::{Matrix3, Point2, Point3};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use viscera_core::colour::{from_bytes, to_bytes};
use viscera_core::{Grid, Image, SurfaceMaps, Volume};
use viscera_io::{
    GlbPart, TetArrays, Voxel, encode_tets, read_glb, read_image, read_mesh, read_table, read_tets,
    read_volume, safe_file_name, write_glb, write_image, write_mesh, write_tets, write_volume,
};
use viscera_mesh::{TexturedMesh, TriMesh, shapes};

use crate::Folder;

pub(crate) fn textured_part(name: &str, subdivisions: usize) -> GlbPart {
    let mesh = shapes::ellipsoid([10.0, 20.0, 30.0], subdivisions);
    let uvs =
        mesh.vertices().iter().map(|p| Point2::new(0.5 + p.x / 32.0, 0.25 + p.z / 128.0)).collect();
    let normals = mesh.vertex_normals();
    let map = |blue| Image::from_fn(3, 2, |x, y| [x as u8, y as u8, blue]);
    let maps = SurfaceMaps::new(map(1), map(2), Image::from_fn(2, 2, |x, y| (9 * x + y) as u8));
    GlbPart::new(name, TexturedMesh::new(mesh, uvs, normals).unwrap(), maps)
}

fn meshes() -> impl Strategy<Value = TriMesh> {
    let coordinate = prop_oneof![-1e3..1e3, -1e-7..1e-7, Just(0.0)];
    let points = vec(prop::array::uniform3(coordinate).prop_map(Point3::from), 12);
    (points, vec(prop::array::uniform3(0..12_usize), 1..20))
        .prop_map(|(points, triangles)| TriMesh::new(points, triangles).unwrap())
}

/// Tilted, sheared, and of either hand.
fn grids() -> impl Strategy<Value = Grid> {
    let axes = prop::array::uniform9(-3.0..3.0)
        .prop_map(|entries: [f64; 9]| Matrix3::from_row_slice(&entries));
    let axes = axes.prop_filter("the axes span space", |axes| axes.determinant().abs() > 0.1);
    (prop::array::uniform3(1..5_usize), prop::array::uniform3(-500.0..500.0), axes)
        .prop_map(|(size, origin, axes)| Grid::new(size, origin.into(), axes).unwrap())
}

fn assert_volume_returns<V: Voxel + PartialEq + std::fmt::Debug>(grid: Grid, values: &[V]) {
    let folder = Folder::new();
    let volume = Volume::new(grid, values[..grid.voxel_count()].to_vec()).unwrap();
    for name in ["a.nii", "a.nii.gz", "a.nrrd", "a.mha", "a.ktx2"] {
        write_volume(folder.path(name), &volume).unwrap();
        let back = read_volume::<V>(folder.path(name)).unwrap();
        assert_eq!((back.size(), back.values()), (volume.size(), volume.values()), "{name}");
        assert_relative_eq!(back.grid().axes(), grid.axes(), max_relative = 1e-7);
        assert_relative_eq!(back.grid().origin(), grid.origin(), max_relative = 1e-7);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn surfaces_return(mesh in meshes()) {
        let folder = Folder::new();
        let through = |extension: &str| {
            let path = folder.path(&format!("a.{extension}"));
            write_mesh(&path, &mesh).unwrap();
            read_mesh(path).unwrap().mesh
        };
        for exact in ["obj", "PLY", "off", "vtk", "vtp", "vtu"] {
            prop_assert_eq!(&through(exact), &mesh, "{}", exact);
        }
        for single_precision in ["stl", "glb", "gltf"].map(through) {
            prop_assert_eq!(single_precision.triangles().len(), mesh.triangles().len());
            for t in 0..mesh.triangles().len() {
                let (back, corners) = (single_precision.corners(t), mesh.corners(t));
                assert_relative_eq!(back[..], corners[..], max_relative = 1e-7);
            }
        }
    }

    #[test]
    fn tetrahedra_return_with_regions_and_arrays_of_any_name(
        size in prop::array::uniform3(1e-3..1e3),
        regions in vec(0..4_usize, 12),
        per_node in btree_map("[ -~é肝]{1,12}", vec(-1e9..1e9, 12), 0..3),
        per_tet in btree_map("[<>&\"'% a]{1,12}", vec(-1e-9..1e-9, 12), 0..3),
    ) {
        let folder = Folder::new();
        let mesh = shapes::tet_block(size, [2, 1, 1]).with_regions(regions).unwrap();
        let mut arrays = TetArrays::default();
        (arrays.per_node, arrays.per_tet) = (per_node, per_tet);
        for extension in ["vtk", "vtu", "msh", "node", "ELE"] {
            let path = folder.path(&format!("a.{extension}"));
            write_tets(&path, &mesh, &arrays).unwrap();
            let back = read_tets(&path).unwrap();
            prop_assert_eq!(&back.mesh, &mesh);
            if extension.starts_with('v') {
                prop_assert_eq!(&back.arrays, &arrays);
                let bytes = encode_tets(extension, &mesh, &arrays).unwrap();
                prop_assert_eq!(bytes, std::fs::read(path).unwrap());
            }
        }
    }

    #[test]
    fn volumes_return(
        grid in grids(),
        labels in vec(any::<u32>(), 64),
        shift in 0..32_u32,
        intensities in vec(-1e6..1e6_f32, 64),
        colours in vec(any::<[u8; 3]>().prop_map(from_bytes), 64),
    ) {
        assert_volume_returns(grid, &Vec::from_iter(labels.iter().map(|label| label >> shift)));
        assert_volume_returns(grid, &intensities);
        assert_volume_returns(grid, &colours);
    }

    #[test]
    fn images_return(width in 1..8_usize, height in 1..8_usize, pixels in vec(any::<[u8; 3]>(), 64)) {
        let folder = Folder::new();
        let image = Image::from_fn(width, height, |x, y| pixels[8 * y + x]);
        for name in ["a.png", "a.tiff", "a.bmp", "a.webp"] {
            write_image(folder.path(name), &image).unwrap();
            let back = read_image(folder.path(name)).unwrap().colour;
            prop_assert_eq!(&back.map(|&colour| to_bytes(colour)), &image);
        }
    }

    #[test]
    fn tables_return(areas in vec(-1e6..1e6_f64, 1..20), dialect in 0..4_usize) {
        let (delimiter, mark) = [(",", "."), (";", ","), ("\t", ","), (" ", ".")][dialect];
        let rows = areas.iter().map(|area| format!("grain{delimiter}{area}\n").replace('.', mark));
        let text = format!("Label{delimiter}Area\n{}", String::from_iter(rows));
        let table = read_table(Folder::new().put("a.csv", text)).unwrap();
        prop_assert_eq!(table.numbers("Area").unwrap(), areas);
    }

    #[test]
    fn any_name_gives_one_plain_file_name(name in "[./\\\\: a\0é]{0,8}|.{0,300}") {
        let safe = safe_file_name(&name);
        prop_assert_eq!(std::path::Path::new(&safe).file_name(), Some(safe.as_ref()));
        prop_assert!(!safe.contains(['\\', ':', '\0']) && !safe.starts_with('.'));
    }
}

#[test]
fn textured_parts_return_in_their_order() {
    let folder = Folder::new();
    let mut parts = [textured_part("\"liver\" </a> ../é\n", 1), textured_part("spleen", 0)];
    (parts[0].wet, parts[0].double_sided) = (true, true);
    write_glb(folder.path("scene.glb"), &parts).unwrap();
    let returned = read_glb(folder.path("scene.glb")).unwrap();
    assert_eq!(returned.len(), 2);
    for (mut back, part) in returned.into_iter().zip(&parts) {
        let (found, expected) = (&back.mesh, &part.mesh);
        assert_eq!(found.mesh().triangles(), expected.mesh().triangles());
        assert_relative_eq!(found.mesh().vertices(), expected.mesh().vertices(), epsilon = 1e-5);
        assert_relative_eq!(found.uvs(), expected.uvs(), epsilon = 1e-6);
        assert_relative_eq!(found.normals(), expected.normals(), epsilon = 1e-6);
        back.mesh = part.mesh.clone();
        assert_eq!(&back, part);
    }
}

#[test]
fn a_wet_part_has_no_clearcoat_where_it_is_matt() {
    let folder = Folder::new();
    let mut part = textured_part("uterus", 1);
    part.wet = true;
    part.maps.roughness = viscera_core::Image::from_fn(2, 1, |x, _| [40, 255][x]);
    write_glb(folder.path("scene.glb"), &[part]).unwrap();
    let file = gltf::Gltf::from_slice(&std::fs::read(folder.path("scene.glb")).unwrap()).unwrap();
    let material = file.materials().next().unwrap();
    let texture = &material.extensions().unwrap()["KHR_materials_clearcoat"]["clearcoatTexture"];
    let texture = file.textures().nth(texture["index"].as_u64().unwrap() as usize).unwrap();
    let gltf::image::Source::View { view, .. } = texture.source().source() else { panic!() };
    let png = &file.blob.as_ref().unwrap()[view.offset()..][..view.length()];
    std::fs::write(folder.path("film.png"), png).unwrap();
    let film = viscera_io::read_image(folder.path("film.png")).unwrap().colour;
    assert_eq!([film[(0, 0)][0], film[(1, 0)][0]], [1.0, 0.0]);
}

#[test]
fn the_gltf_crate_finds_metres_with_y_up_and_an_optional_clearcoat() {
    let folder = Folder::new();
    let mut part = textured_part("liver", 1);
    part.wet = true;
    write_glb(folder.path("scene.glb"), std::slice::from_ref(&part)).unwrap();
    let file = gltf::Gltf::from_slice(&std::fs::read(folder.path("scene.glb")).unwrap()).unwrap();
    assert_eq!((file.extensions_used().len(), file.extensions_required().len()), (2, 0));
    let material = file.materials().next().unwrap();
    let (normal, film) = (material.normal_texture().unwrap(), material.extensions().unwrap());
    let film = &film["KHR_materials_clearcoat"]["clearcoatNormalTexture"];
    assert_eq!(
        (normal.scale(), film),
        (0.35, &serde_json::json!({"index": normal.texture().index()}))
    );
    let primitive = file.meshes().next().unwrap().primitives().next().unwrap();
    let reader = primitive.reader(|_| file.blob.as_deref());
    let stored =
        reader.read_positions().unwrap().zip(reader.read_tex_coords(0).unwrap().into_f32());
    for ((position, [_, v]), vertex) in stored.zip(part.mesh.mesh().vertices()) {
        let metres = [-vertex.x, vertex.z, vertex.y].map(|mm| (mm / 1000.0) as f32);
        assert_eq!((position, v), (metres, (0.75 - vertex.z / 128.0) as f32));
    }
}
