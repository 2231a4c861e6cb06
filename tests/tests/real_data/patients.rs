//! Vessel trees, cavities, neighbours and envelopes, on segmentations and an atlas.

use approx::assert_relative_eq;
use viscera_geometry::anatomy::hollow;
use viscera_geometry::vessels::{VesselIndex, trace};
use viscera_mesh::{SurfaceIndex, Topology, TriMesh, envelope, self_intersections, separate};
use viscera_scene::read_surface;
use viscera_tests::data;

fn surface(path: &str) -> TriMesh {
    read_surface(data(path), &Default::default()).unwrap().mesh
}

fn mask(name: &str) -> TriMesh {
    surface(&format!("patients/abdomen_ct/masks/{name}.nii.gz"))
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn a_traced_portal_vein_lies_within_its_surface_and_near_all_of_it() {
    let vein = surface("meshes/portal_vein.vtk").largest_piece().unwrap();
    let (tree, wall) = (trace(&vein, &Default::default()).unwrap(), SurfaceIndex::new(&vein));
    assert!(tree.nodes().iter().all(|node| wall.contains(&node.position)));
    let index = VesselIndex::new(&tree);
    let near = vein.vertices().iter().filter(|it| index.nearest(it).unwrap().distance < 3.0);
    assert!(near.count() as f64 > 0.95 * vein.vertices().len() as f64);
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn the_centre_line_of_a_colon_runs_through_its_cavity_for_over_half_a_metre() {
    let colon = hollow(&mask("colon"), 3.0, &Default::default()).unwrap();
    assert!(self_intersections(&colon.mesh).is_empty());
    let (wall, mut length) = (SurfaceIndex::new(&colon.mesh), 0.0);
    for pair in colon.centre_line.windows(2) {
        assert!(!wall.contains(&pair[0]) && !wall.is_occluded(&pair[0], &(pair[1] - pair[0]), 1.0));
        length += (pair[1] - pair[0]).norm();
    }
    assert!(length > 500.0, "{length}");
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn the_masks_of_an_abdomen_come_apart_and_keep_their_volumes() {
    let organs = ["liver", "gallbladder", "kidney_right", "stomach", "spleen", "colon"].map(mask);
    let mut all = TriMesh::default();
    for (old, new) in organs.iter().zip(separate(&organs, &Default::default()).unwrap().surfaces) {
        assert_relative_eq!(new.volume(), old.volume(), max_relative = 1e-3);
        all.append(&new);
    }
    assert!(self_intersections(&all).is_empty());
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn the_nodes_of_a_kidney_have_one_closed_envelope_without_a_sinus() {
    let kidney = envelope(&surface("meshes/kidney_left.glb"), &Default::default()).unwrap();
    let topology = Topology::new(&kidney);
    assert!(topology.is_closed() && topology.components().len() == 1);
    assert!(SurfaceIndex::new(&kidney).contains(&kidney.bounds().centre()));
}
