//! Segmented tumours and vessels as regions of their organ.

use std::f64::consts::PI;
use std::path::Path;
use std::sync::LazyLock;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use nalgebra::Point3;
use viscera_core::{Grid, Progress, Volume};
use viscera_mesh::{Topology, shapes, weld};
use viscera_scene::{Case, Organ, Scene};
use viscera_texture::procedural::Tissue;

use crate::{egg_case, without_preview};

const LIVER_VOLUME: f64 = 4.0 / 3.0 * PI * 40.0 * 40.0 * 40.0;
const TUMOUR: Point3<f64> = Point3::new(0.0, 18.0, 0.0);

/// Labels on cubes of this `spacing` that span a liver 80 mm wide and what runs out of it.
fn labels(spacing: f64, label: impl Fn(Point3<f64>) -> u32) -> Volume<u32> {
    let grid = Grid::cubic([(120.0 / spacing) as usize; 3], [-59.3; 3].into(), spacing).unwrap();
    Volume::from_fn(grid, |at| label(grid.centre(at)))
}

fn in_liver(point: Point3<f64>) -> bool {
    point.coords.norm() < 40.0
}

fn in_tumour(point: Point3<f64>) -> bool {
    (point - TUMOUR).norm() < 12.0
}

/// It passes through the liver along x, and runs on for 15 mm at each end.
fn in_vein(point: Point3<f64>) -> bool {
    (point.y + 10.0).hypot(point.z) < 5.0 && point.x.abs() < 55.0
}

fn liver_mask(is_cut_out: bool) -> Volume<u32> {
    labels(2.0, |p| u32::from(in_liver(p) && !(is_cut_out && (in_tumour(p) || in_vein(p)))))
}

/// The liver with its tumour and its vein, each on a grid of its own.
fn liver(is_cut_out: bool) -> Scene {
    let text = "quality = 'draft'\n[[organ]]\nname = 'liver'\nsource = 'liver'
        part = [{ name = 'lesion', source = 'tumour', young = 55000 }, { name = 'portalVein', source = 'vein' }]";
    let case = text.parse::<Case>().unwrap().with_input("liver", liver_mask(is_cut_out));
    let case = case.with_input("tumour", labels(1.5, |point| in_tumour(point).into()));
    without_preview(&case.with_input("vein", labels(1.7, |point| in_vein(point).into()))).unwrap()
}

static CUT_OUT: LazyLock<Scene> = LazyLock::new(|| liver(true));

/// The volume in mm³ that the body gives to a `region`.
fn volume_in_body(organ: &Organ, region: usize) -> f64 {
    let mesh = organ.body().unwrap().mesh();
    (0..mesh.tets().len())
        .filter(|&tet| mesh.regions()[tet] == region)
        .map(|tet| mesh.tet_volume(tet))
        .sum()
}

#[test]
fn it_makes_no_difference_whether_parts_were_cut_out_of_the_organ() {
    for scene in [&*CUT_OUT, &liver(false)] {
        let organ = &scene.organs()[0];
        let surface = weld(organ.surface().mesh());
        assert_eq!(Topology::new(&surface).euler_characteristic(), 2);
        assert_relative_eq!(surface.volume(), LIVER_VOLUME, max_relative = 0.015);
        assert!(surface.vertices().iter().all(|point| (point.coords.norm() - 40.0).abs() < 2.0));

        let regions = organ.report().regions.iter().map(|region| (region.tissue, region.part));
        let expected = [(Tissue::Liver, None), (Tissue::Tumour, Some(0)), (Tissue::Vein, Some(1))];
        assert_eq!(Vec::from_iter(regions), expected);
        assert!(organ.body().unwrap().materials().iter().any(|it| it.young() == 55_000.0));
    }
}

#[test]
fn parts_show_in_probes_and_on_the_surface_where_they_reach_it() {
    let probe = CUT_OUT.organs()[0].probe();
    let tissue = |x: f64, y: f64| probe.region(&Point3::new(x, y, 0.0)).map(|region| region.tissue);
    assert_eq!([tissue(0.0, 29.0), tissue(0.0, 31.5)], [Some(Tissue::Tumour), Some(Tissue::Liver)]);
    assert_eq!([tissue(30.0, -10.0), tissue(50.0, -10.0)], [Some(Tissue::Vein), None]);

    let [mouth, capsule] =
        [-10.0, 10.0].map(|y| probe.nearest_surface(&Point3::new(39.0, y, 0.0)).unwrap());
    assert_eq!([mouth.region.tissue, capsule.region.tissue], [Tissue::Vein, Tissue::Liver]);
    let blueness = |[red, _, blue]: [f32; 3]| blue / red;
    assert!(blueness(mouth.colour) > 1.5 * blueness(capsule.colour));
}

#[test]
fn a_cut_vein_has_a_pale_wall_thinner_than_a_voxel_also_after_loading() {
    let folder = tempfile::tempdir().unwrap();
    CUT_OUT.save(folder.path()).unwrap();
    let loaded = Scene::load(folder.path()).unwrap();
    let [before, after] = [&*CUT_OUT, &loaded].map(|scene| {
        let probe = scene.organs()[0].probe();
        let green =
            |step: u8| probe.colour(&Point3::new(0.0, -10.0, f64::from(step) / 10.0)).unwrap()[1];
        Vec::from_iter((0..70).map(green))
    });
    assert_abs_diff_eq!(before[..], after[..], epsilon = 0.01);
    let wall: Vec<usize> = (0..55).filter(|&step| after[step] > 0.6).collect();
    assert!(after[0] < 0.1 && (3..=8).contains(&wall.len()) && wall[0] > 40, "{after:?}");
    assert!(loaded.organs()[0].solid().grid().spacing()[0] > 1.5);
}

#[test]
fn a_damaged_section_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    CUT_OUT.save(folder.path()).unwrap();
    let file = folder.path().join("liver/section.json");
    let sound: serde_json::Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    for (key, value) in
        [("vessels", "99999999"), ("inclusions", "[7]"), ("patterns", "[]"), ("lining", "[9, 1]")]
    {
        let mut damaged = sound.clone();
        damaged[key] = serde_json::from_str(value).unwrap();
        std::fs::write(&file, damaged.to_string()).unwrap();
        assert!(
            Scene::load(folder.path()).unwrap_err().to_string().contains("section.json"),
            "{key}"
        );
    }
}

#[test]
fn a_tumour_that_stands_out_is_taken_in_whole_and_a_distant_one_is_reported() {
    let ball = |x: f64| {
        shapes::sphere(8.0, 3).map_vertices(|p| p + nalgebra::vector![x, 0.0, 0.0]).unwrap()
    };
    let case = egg_case(
        "part = [{ name = 'tumour', source = 'near' }, { name = 'cyst', source = 'far' }]",
    );
    let scene = without_preview(&case.with_input("near", ball(30.0)).with_input("far", ball(90.0)))
        .unwrap();
    let organ = &scene.organs()[0];
    assert_abs_diff_eq!(organ.surface().mesh().bounds().max.x, 38.0, epsilon = 0.3);
    assert_eq!(
        organ.probe().nearest_surface(&Point3::new(40.0, 0.0, 0.0)).unwrap().region.part,
        Some(0)
    );
    let apart =
        Vec::from_iter(scene.warnings().iter().filter(|it| it.contains("lies outside the organ")));
    assert!(apart.len() == 1 && apart[0].contains("\"cyst\""), "{apart:?}");
}

#[test]
fn the_regions_of_tetrahedra_are_kept_and_can_be_named() {
    let block = shapes::tet_block([60.0, 30.0, 30.0], [6, 3, 3]);
    let start = block.bounds().min.x;
    let region =
        |tet: usize| if block.corners(tet).iter().all(|it| it.x < start + 20.1) { 7 } else { 3 };
    let block = block.clone().with_regions((0..block.tets().len()).map(region).collect()).unwrap();
    for (keys, part, label) in
        [("", None, Some(7)), ("part = [{ label = 7, tissue = 'fat' }]", Some(0), None)]
    {
        let mut case = egg_case(keys).with_input("egg", block.clone());
        case.organs[0].tets = Some(1000.0.into());
        let scene = without_preview(&case).unwrap();
        let organ = &scene.organs()[0];
        let [_, second] = organ.report().regions[..] else {
            panic!("{:?}", organ.report().regions)
        };
        assert_eq!((second.part, second.label), (part, label));
        assert_relative_eq!(volume_in_body(organ, 1), 18_000.0, max_relative = 0.1);
    }
}

#[test]
fn a_kidney_that_is_only_an_outline_has_pyramids_under_a_cortex() {
    let mut case = egg_case("").with_input("egg", shapes::ellipsoid([30.0, 22.0, 55.0], 3));
    case.organs[0].name = "kidney_left".into();
    let scene = without_preview(&case).unwrap();
    let probe = scene.organs()[0].probe();
    let around = |share: f64| {
        let point = |step: i32| {
            let (sin, cos) = (f64::from(step) * PI / 180.0).sin_cos();
            Point3::new(30.0 * cos, 0.0, 55.0 * sin) * share
        };
        Vec::from_iter(
            (0..360).map(|step| probe.region(&point(step)).unwrap().tissue == Tissue::RenalMedulla),
        )
    };
    let pyramids = around(0.65).chunk_by(|a, b| a == b).filter(|run| run[0]).count();
    assert!((5..=9).contains(&pyramids), "{pyramids}");
    assert!(!around(0.94).contains(&true));
}

fn template(path: &Path) -> (String, Case) {
    let text = Case::template(path, &Progress::default()).unwrap();
    (text.clone(), text.parse::<Case>().unwrap().resolved().unwrap())
}

#[test]
fn a_template_finds_the_parts_among_the_masks_of_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let ball =
        |centre: [f64; 3]| labels(2.0, move |p| u32::from((p - Point3::from(centre)).norm() < 9.0));
    for (name, mask) in [
        ("Liver", liver_mask(true)),
        ("nodule", labels(1.5, |point| in_tumour(point).into())),
        ("nodule_again", labels(1.5, |point| in_tumour(point).into())),
        ("hepaticVein", labels(1.7, |point| in_vein(point).into())),
        ("gallbladder", ball([0.0, 0.0, -49.0])),
        ("aorta", labels(2.0, |p| u32::from((p.y - 46.0).hypot(p.x) < 6.0))),
        ("brain", labels(2.0, |_| 0)),
    ] {
        viscera_io::write_volume(folder.path().join(format!("{name}.nii.gz")), &mask).unwrap();
    }
    std::fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    let (text, case) = template(folder.path());
    let organs = case.organs.iter().map(|organ| (organ.name.as_str(), organ.tissue.unwrap()));
    let expected =
        [("Liver", Tissue::Liver), ("aorta", Tissue::Artery), ("gallbladder", Tissue::Gallbladder)];
    assert_eq!(Vec::from_iter(organs), expected);
    let parts = case.organs[0]
        .parts
        .iter()
        .map(|part| (part.name.as_str(), part.tissue.as_deref().unwrap()));
    assert_eq!(Vec::from_iter(parts), [("hepaticVein", "vein"), ("nodule", "tumour")]);
    assert!(
        text.contains("nodule_again, which is the same as nodule")
            && text.contains("brain, which is empty")
    );
    assert_eq!(text.matches("\nwall = ").count(), 1);
}

#[test]
fn a_template_of_nameless_labels_makes_the_one_within_a_part_and_runs() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("liver \"7\".nrrd");
    viscera_io::write_volume(
        &file,
        &labels(3.0, |p| if in_tumour(p) { 2 } else { in_liver(p).into() }),
    )
    .unwrap();
    let (text, case) = template(&file);
    assert_eq!(
        (case.organs.len(), case.organs[0].label, case.organs[0].parts[0].label),
        (1, Some(1), Some(2))
    );
    assert_eq!(case.organs[0].tissue, Some(Tissue::Liver));
    let scene = without_preview(&format!("quality = 'draft'\n{text}").parse().unwrap()).unwrap();
    assert_eq!(scene.organs()[0].probe().region(&TUMOUR).unwrap().part, Some(0));
}

#[test]
fn a_template_gives_a_wall_only_to_a_mesh_that_has_none() {
    let folder = tempfile::tempdir().unwrap();
    let mut hollow = shapes::sphere(30.0, 2);
    hollow.append(&shapes::sphere(27.0, 2).flipped());
    let solid = shapes::sphere(30.0, 2).map_vertices(|p| p + nalgebra::vector![80.0, 0.0, 0.0]);
    viscera_io::write_mesh(folder.path().join("bladder.stl"), &hollow).unwrap();
    viscera_io::write_mesh(folder.path().join("stomach.stl"), &solid.unwrap()).unwrap();
    let (_, case) = template(folder.path());
    assert_eq!(Vec::from_iter(case.organs.iter().map(|organ| organ.wall.is_some())), [false, true]);
}

#[test]
fn a_template_of_nothing_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let error = Case::template(folder.path(), &Progress::default()).unwrap_err().to_string();
    assert!(error.contains("no mesh and no label"), "{error}");
}

#[test]
fn named_nodes_become_an_organ_and_its_parts() {
    let folder = tempfile::tempdir().unwrap();
    let (egg, file) = (without_preview(&egg_case("")).unwrap(), folder.path().join("atlas.glb"));
    let (surface, maps) = (egg.organs()[0].surface(), egg.organs()[0].maps());
    let node = |name: &str, scale: f64, x: f64| {
        let mesh =
            surface.mesh().map_vertices(|p| p * scale + nalgebra::vector![x, 0.0, 0.0]).unwrap();
        let mesh = viscera_mesh::TexturedMesh::new(
            mesh,
            surface.uvs().to_vec(),
            surface.normals().to_vec(),
        );
        viscera_io::GlbPart::new(name, mesh.unwrap(), maps.clone())
    };
    let nodes = [
        node("Spleen", 1.0, 0.0),
        node("cyst_a", 0.25, -12.0),
        node("cyst_b", 0.25, 12.0),
        node("liver", 1.0, 90.0),
    ];
    viscera_io::write_glb(&file, &nodes).unwrap();
    let (_, found) = template(&file);
    let organs = found.organs.iter().map(|organ| (organ.name.as_str(), organ.parts.len()));
    assert_eq!(Vec::from_iter(organs), [("Spleen", 2), ("liver", 0)]);

    let atlas = viscera_io::read_any(&file).unwrap();
    let case = |pattern: &str| {
        let keys =
            format!("nodes = ['spleen']\npart = [{{ name = 'cysts', nodes = ['{pattern}'] }}]");
        egg_case(&keys).with_input("egg", atlas.clone())
    };
    let scene = without_preview(&case("cyst_*")).unwrap();
    let probe = scene.organs()[0].probe();
    let part = |x: f64| probe.region(&Point3::new(x, 0.0, 0.0)).map(|region| region.part);
    assert_eq!(
        [-12.0, 0.0, 12.0, 90.0].map(part),
        [Some(Some(0)), Some(None), Some(Some(0)), None]
    );
    assert!(
        without_preview(&case("cist*"))
            .unwrap_err()
            .to_string()
            .contains("choose among \"Spleen\"")
    );
}
