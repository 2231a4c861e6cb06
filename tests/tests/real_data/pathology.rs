//! Tumours and vessels on real organs, and the sweep over the built-in uterus.

use viscera_core::Seed;
use viscera_geometry::anatomy::BuiltIn;
use viscera_geometry::pathology::{
    Attachment, Growth, Kind, Pathology, PathologyError, PathologyOptions, Place, grow,
};
use viscera_geometry::shape::{SampleOptions, sample};
use viscera_geometry::vessels::{VesselIndex, VesselOptions, in_volume, on_surface};
use viscera_io::{Unit, read_mesh};
use viscera_mesh::{RepairOptions, SurfaceIndex, Topology, TriMesh, repair, self_intersections};
use viscera_tests::data;

const METHODS: [Growth; 3] = [Growth::Skeleton, Growth::Automaton, Growth::Particles];

fn organ(file: &str, unit: Option<Unit>) -> TriMesh {
    let mesh = read_mesh(data(file)).expect("the file is there").into_millimetres(unit);
    repair(&mesh, &RepairOptions::default()).expect("it has a surface").0
}

/// Grows `request` and checks the result. Returns the relative error of the diameter.
fn grow_and_check(organ: &TriMesh, request: &Pathology, seed: u64) -> Result<f64, PathologyError> {
    let mut options = PathologyOptions::default();
    options.seed = Seed::new(seed);
    let grown = grow(organ, std::slice::from_ref(request), &options)?;
    let (tumour, topology) = (&grown.tumours[0], Topology::new(&grown.mesh));
    let case =
        format!("seed {seed}: {:?} {} of {} mm", request.growth, request.kind, request.diameter);
    assert!(topology.is_closed() && topology.is_manifold(), "{case}");
    let crossings = self_intersections(&grown.mesh).len();
    assert!(crossings == 0 || crossings <= self_intersections(organ).len(), "{case}");

    // The protrusion again, by counting random points.
    let (healthy, mut rng) = (SurfaceIndex::new(organ), options.seed.rng());
    let points = (0..6000)
        .map(|_| tumour.centre + rng.direction() * (0.7 * tumour.diameter * rng.uniform().cbrt()));
    let buried: Vec<bool> = points
        .filter(|point| tumour.contains(point))
        .map(|point| healthy.contains(&point))
        .collect();
    let buried = buried.iter().filter(|&&buried| buried).count() as f64 / buried.len() as f64;
    let expected =
        [0.0..0.05, 0.05..0.5, 0.5..0.9][usize::from(u8::from(request.attachment))].clone();
    assert!(expected.contains(&buried), "{case}: {buried} is buried");
    let error = (tumour.diameter / request.diameter - 1.0).abs();
    assert!(error < 0.1, "{case}: {}", tumour.diameter);
    Ok(error)
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn both_kinds_grow_anywhere_on_real_organs() {
    let organs = [
        (organ("meshes/spleen.off", Some(Unit::M)), &METHODS[..]),
        (organ("meshes/gallbladder_ascii.stl", Some(Unit::M)), &METHODS[..1]),
        (organ("meshes/liver_genus2.stl", None), &METHODS[..1]),
        (organ("meshes/femur_distal.vtk", None), &METHODS[..1]),
    ];
    for (seed, (organ, methods)) in (0..).zip(organs) {
        for (&growth, kind) in
            methods.iter().flat_map(|growth| [(growth, Kind::Myoma), (growth, Kind::Polyp)])
        {
            let mut request = Pathology::new(kind, 15.0);
            request.growth = growth;
            grow_and_check(&organ, &request, seed).unwrap();
        }
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn vessels_cover_a_liver_and_stay_inside_it() {
    let liver = organ("meshes/liver_genus2.stl", None);
    let index = SurfaceIndex::new(&liver);
    let mut options = VesselOptions::default();
    options.spacing = Some(2.0);
    let surface = on_surface(&liver, &options).unwrap();
    let nearest = VesselIndex::new(&surface);
    let starved = liver
        .vertices()
        .iter()
        .filter(|vertex| nearest.nearest(vertex).unwrap().distance > 4.0)
        .count();
    assert!(starved < liver.vertices().len() / 100, "{starved}");
    let volume = in_volume(&liver, &VesselOptions::default()).unwrap();
    assert!(
        volume.nodes().len() > 5000
            && volume.nodes().iter().all(|node| index.contains(&node.position))
    );
}

/// Both kinds on a new uterus for each seed, over the sites, the types and the sizes from 5 to 30 mm. What is refused
/// must grow at the size offered. `VISCERA_SEEDS` sets the seeds: 0..5 by default, and 0..50 in full.
fn sweep(growth: Growth) {
    const SITES: [&str; 7] =
        ["fundus", "anterior", "posterior", "left", "right", "cornua", "cervix"];
    let range = std::env::var("VISCERA_SEEDS").unwrap_or_else(|_| "0..5".into());
    let (first, end) = range.split_once("..").expect("a range such as 0..50");
    let [first, end]: [u64; 2] = [first, end].map(|seed| seed.parse().expect("a number"));
    let model = BuiltIn::Uterus.model(&Default::default()).expect("the model is built in");
    let (mut worst, mut refused) = (0.0_f64, 0);
    for seed in first..end {
        let mut options = SampleOptions::default();
        options.seed = Seed::new(seed);
        let uterus = sample(&model, &options).expect("nothing is asked of it");
        let site = SITES[seed as usize % SITES.len()];
        for kind in [Kind::Myoma, Kind::Polyp] {
            let mut request = Pathology::new(kind, 5.0 + 25.0 * (seed * 19 % 50) as f64 / 49.0);
            request.growth = growth;
            request.place = Place::Among(
                uterus.sites[site].iter().map(|&vertex| uterus.mesh.vertices()[vertex]).collect(),
            );
            if kind == Kind::Myoma {
                request.attachment = Attachment::try_from((seed % 3) as u8).expect("a type");
            }
            let error = grow_and_check(&uterus.mesh, &request, seed).or_else(|error| {
                let PathologyError::TooLarge { largest, .. } = error else { return Err(error) };
                println!("seed {seed}, {site}, {:?}: {error}", request.attachment);
                assert!(
                    ["cornua", "cervix"].contains(&site) || largest > 20.0,
                    "the cavity has room for 20 mm"
                );
                (request.diameter, refused) = (largest, refused + 1);
                grow_and_check(&uterus.mesh, &request, seed)
            });
            worst = worst.max(error.expect("it grows at the size offered"));
        }
    }
    println!(
        "{growth:?}: {refused} of {} refused; diameters within {:.1} %",
        2 * (end - first),
        100.0 * worst
    );
}

#[test]
#[ignore = "slow"]
fn sweep_of_the_skeleton() {
    sweep(Growth::Skeleton);
}

#[test]
#[ignore = "slow"]
fn sweep_of_the_automaton() {
    sweep(Growth::Automaton);
}

#[test]
#[ignore = "slow"]
fn sweep_of_particles() {
    sweep(Growth::Particles);
}
