//! Repair, label surfaces and tetrahedra, on real organs.

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use viscera_core::Volume;
use viscera_io::{read_mesh, read_volume};
use viscera_mesh::{
    DecimateOptions, LabelSurfaceOptions, Mesher, RemeshOptions, RepairOptions, SurfaceIndex,
    TetrahedralizeOptions, Topology, TriMesh, decimate, label_surface, remesh, repair,
    self_intersections, tetrahedralize, tetrahedralize_regions,
};
use viscera_tests::data;

const CLOSED: [&str; 8] = [
    "femur_distal.vtk",
    "gallbladder_ascii.stl",
    "insula.vtk",
    "liver_genus2.stl",
    "liver_sofa.obj",
    "portal_vein.vtk",
    "spleen.off",
    "tumour_phantom.ply",
];
const OPEN: [&str; 5] =
    ["colon.glb", "heart.glb", "kidney_left.glb", "stanford_bunny.obj", "uterus.glb"];
const VOLUMES: [&str; 6] = [
    "abdomen_3mm.nii.gz",
    "abdomen_slab_las.nii.gz",
    "brain1_label.nrrd",
    "heart.nii.gz",
    "lung2_label.nrrd",
    "prostate_oblique.nii",
];

fn surface(name: &str) -> TriMesh {
    read_mesh(data(&format!("meshes/{name}"))).expect("the mesh loads").mesh
}

fn repaired(name: &str) -> TriMesh {
    repair(&surface(name), &RepairOptions::default()).expect("the mesh has an area").0
}

fn is_closed_manifold(mesh: &TriMesh) -> bool {
    let topology = Topology::new(mesh);
    topology.is_closed() && topology.is_manifold()
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn every_surface_is_repaired_to_a_manifold_and_can_be_closed() {
    let mut filling = RepairOptions::default();
    filling.fill_holes = true;
    for name in CLOSED.into_iter().chain(OPEN) {
        let (mesh, report) = repair(&surface(name), &RepairOptions::default()).unwrap();
        println!("{name}: {report}; {} holes", report.open_holes);
        assert!(Topology::new(&mesh).is_manifold(), "{name}");
        assert_eq!(is_closed_manifold(&mesh), CLOSED.contains(&name), "{name}");
        let (closed, _) = repair(&surface(name), &filling).unwrap();
        assert!(is_closed_manifold(&closed) && closed.volume() > 0.0, "{name}");
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn remeshing_and_decimation_keep_topology_and_shape() {
    for name in CLOSED {
        let mesh = repaired(name);
        let (index, euler) =
            (SurfaceIndex::new(&mesh), Topology::new(&mesh).euler_characteristic());
        let remeshed = remesh(&mesh, &RemeshOptions::default()).unwrap().mesh;
        let decimated =
            decimate(&mesh, mesh.triangles().len() / 4, &DecimateOptions::default()).unwrap();
        for new in [remeshed, decimated] {
            let distances = new.vertices().iter().map(|vertex| index.signed_distance(vertex).abs());
            let distance = distances.fold(0.0, f64::max) / mesh.bounds().diagonal();
            let (volume, crossings) =
                (new.volume() / mesh.volume(), self_intersections(&new).len());
            println!("{name}: volume {volume:.4}, distance {distance:.4}, {crossings} crossings");
            assert!(
                is_closed_manifold(&new) && Topology::new(&new).euler_characteristic() == euler,
                "{name}"
            );
            assert!(distance < 0.01 && (volume - 1.0).abs() < 0.03, "{name}");
        }
    }
}

/// The errors of a label's surface: of its volume, of its centroid in voxels, and the share of the
/// label's voxels whose centres are over half a slice outside it.
fn label_errors(volume: &Volume<u32>, label: u32, centres: &[Point3<f64>]) -> [f64; 3] {
    let mesh =
        label_surface(volume, label, &LabelSurfaceOptions::default()).expect("the label is there");
    assert!(is_closed_manifold(&mesh), "label {label}");
    let (grid, count) = (volume.grid(), centres.len() as f64);
    let cones = (0..mesh.triangles().len()).map(|t| {
        let [a, b, c] = mesh.corners(t).map(|corner| corner.coords);
        (a + b + c) / 4.0 * a.dot(&b.cross(&c)) / 6.0
    });
    let expected = centres.iter().map(|centre| centre.coords).sum::<Vector3<f64>>() / count;
    let drift =
        grid.to_index(&(grid.origin() + cones.sum::<Vector3<f64>>() / mesh.volume() - expected));
    let index = SurfaceIndex::new(&mesh);
    let voxel = grid.spacing().into_iter().fold(0.0, f64::max);
    let outside = centres
        .iter()
        .filter(|centre| !index.contains(centre) && index.signed_distance(centre) > voxel / 2.0)
        .count();
    [
        (mesh.volume() / (count * grid.voxel_volume()) - 1.0).abs(),
        Vector3::from(drift).norm(),
        outside as f64 / count,
    ]
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn every_label_keeps_its_volume_its_centroid_and_its_voxels() {
    let mut failed = Vec::new();
    for name in VOLUMES {
        let volume = read_volume::<u32>(data(&format!("volumes/{name}"))).unwrap();
        let mut labels = std::collections::BTreeMap::<u32, Vec<_>>::new();
        for (offset, &label) in volume.values().iter().enumerate().filter(|(_, label)| **label > 0)
        {
            labels
                .entry(label)
                .or_default()
                .push(volume.grid().centre(volume.grid().voxel(offset)));
        }
        let measured = labels
            .par_iter()
            .map(|(&label, centres)| (centres.len(), label_errors(&volume, label, centres)));
        let large: Vec<_> =
            measured.filter(|&(voxels, _)| voxels >= 1000).map(|(_, errors)| errors).collect();
        let worst = [0, 1, 2].map(|k| large.iter().map(|errors| errors[k]).fold(0.0, f64::max));
        println!(
            "{name}: {} labels, {} large; volume, centroid, outside {worst:.6?}",
            labels.len(),
            large.len()
        );
        // The slab was enlarged from voxels of 3 mm, whose corners reach well over half its slice.
        let outside = if name == "abdomen_slab_las.nii.gz" { 0.1 } else { 0.01 };
        failed.extend((worst[0] > 0.03 || worst[1] > 0.5 || worst[2] > outside).then_some(name));
    }
    assert_eq!(failed, [""; 0]);
}

/// Whether 8,000 tetrahedra fill `mesh` within every bound, and have its `volume` if that is known.
#[expect(clippy::print_stdout, reason = "the figures of the manual come from here")]
fn fills(name: &str, mesh: &TriMesh, method: Mesher, volume: Option<f64>) -> bool {
    let mut options = TetrahedralizeOptions::default();
    options.method = method;
    let filled = tetrahedralize(mesh, &options);
    println!("{name}, {method:?}: {:.4?}", filled.as_ref().map(|(_, report)| report));
    filled.is_ok_and(|(tets, report)| {
        let quality = report.quality;
        let volume_error =
            volume.map_or(report.volume_error, |volume| tets.volume() / volume - 1.0);
        quality.inverted == 0
            && quality.min_dihedral >= 15.0
            && quality.max_dihedral <= 155.0
            && (6000..=10_000).contains(&tets.tets().len())
            && volume_error.abs() < 0.01
            && is_closed_manifold(&tets.boundary())
    })
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn closed_organs_are_filled_with_good_tetrahedra_by_both_methods() {
    let cases =
        CLOSED.into_iter().flat_map(|name| [(name, Mesher::Lattice), (name, Mesher::Particles)]);
    let failed = cases.filter(|&(name, method)| {
        !fills(name, &surface(name), method, Some(repaired(name).volume()))
    });
    assert_eq!(failed.collect::<Vec<_>>(), []);
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn open_organs_of_many_parts_and_a_ragged_label_are_filled_too() {
    let prostate = read_volume::<u32>(data("volumes/prostate_oblique.nii")).unwrap();
    let zone = label_surface(&prostate, 1, &LabelSurfaceOptions::default()).unwrap();
    let cases =
        OPEN.into_iter().map(|name| (name, surface(name))).chain([("peripheral zone", zone)]);
    let failed = cases.filter(|(name, mesh)| !fills(name, mesh, Mesher::Lattice, None));
    assert_eq!(failed.map(|(name, _)| name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn the_tumours_of_a_liver_have_the_volume_of_their_voxels() {
    let mask = |name: &str| {
        read_volume::<u8>(data(&format!("patients/livers/Patient2/{name}.nii.gz"))).unwrap()
    };
    let liver = mask("liver").map(|&label| label > 0);
    let surface = label_surface(&liver, true, &LabelSurfaceOptions::default()).unwrap();
    let tumours = ["nodule1", "nodule2"].map(mask);
    let holds = |tumour: &Volume<u8>, point: &Point3<f64>| {
        let (index, size) = (tumour.grid().to_index(point), tumour.size());
        tumour[[0, 1, 2].map(|k| (index[k].round() as usize).min(size[k] - 1))] > 0
    };
    let region_at = |point: &_| tumours.iter().position(|it| holds(it, point)).map_or(0, |k| k + 1);
    let index = SurfaceIndex::new(&surface);
    for count in [2000, 8000] {
        let mut options = TetrahedralizeOptions::default();
        options.tets = count;
        let (mesh, report) = tetrahedralize_regions(&surface, region_at, &options).unwrap();
        assert!(report.quality.min_dihedral >= 15.0 && report.quality.max_dihedral <= 155.0);
        for (tumour, region) in tumours.iter().zip(1..) {
            let grid = tumour.grid();
            let voxels = (0..grid.voxel_count()).filter(|&offset| {
                tumour.values()[offset] > 0 && index.contains(&grid.centre(grid.voxel(offset)))
            });
            let tets = (0..mesh.tets().len()).filter(|&tet| mesh.regions()[tet] == region);
            let volume: f64 = tets.map(|tet| mesh.tet_volume(tet)).sum();
            let share = volume / (voxels.count() as f64 * grid.voxel_volume());
            println!("{count} asked, {} made: tumour {region} has {share:.4}", report.tets);
            assert!((share - 1.0).abs() < 0.05);
        }
    }
}
