//! Tumours and vessels on real organs, and the sweep over the built-in uterus.

use viscera_core::Seed;
use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn};
use viscera_geometry::pathology::{
    Attachment, Form, Growth, Kind, Pathology, PathologyError, PathologyOptions, Place, grow,
};
use viscera_geometry::shape::{SampleOptions, sample};
use viscera_geometry::vessels::{VesselIndex, VesselOptions, in_volume, on_surface};
use viscera_io::{Unit, read_mesh};
use viscera_mesh::{
    RepairOptions, SurfaceIndex, Topology, TriMesh, repair, self_intersections, shapes,
};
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

/// A myoma on a new uterus for each seed, over the types, the sites, the sizes from 5 to 60 mm and three distensions,
/// and a polyp of 5 to 30 mm in the distended ones. `VISCERA_SEEDS` sets the seeds: 0..5 by default, and 0..56 in full.
fn sweep(growth: Growth) {
    const SITES: [&str; 7] =
        ["fundus", "anterior", "posterior", "left", "right", "cornua", "cervix"];
    let range = std::env::var("VISCERA_SEEDS").unwrap_or_else(|_| "0..5".into());
    let (first, end) = range.split_once("..").expect("a range such as 0..56");
    let [first, end]: [usize; 2] = [first, end].map(|seed| seed.parse().expect("a number"));
    let models = [1.0, 0.5, 0.0].map(|distension| {
        BuiltIn::Uterus
            .model(&AnatomyOptions::default().distension(distension))
            .expect("it is built in")
    });
    let (mut worst_diameter, mut least_kept, mut least_margin) = (0.0_f64, f64::MAX, f64::MAX);
    for seed in first..end {
        let options = SampleOptions::default().seed(Seed::new(seed as u64));
        let uterus = sample(&models[seed % 3], &options).expect("nothing is asked of it");
        let lining = uterus.lining.iter().map(|&share| (share > 0.5).then_some(3.0)).collect();
        let options = PathologyOptions::default().seed(options.seed).gives_way(true).passage(2.5);
        let site =
            uterus.sites[SITES[seed % 7]].iter().map(|&vertex| uterus.mesh.vertices()[vertex]);
        let (place, size) = (Place::Among(site.collect()), (seed * 19 % 56) as f64 / 55.0);
        let attachment = Attachment::try_from((seed % 8) as u8).expect("a type");
        let myoma =
            Pathology::new(Kind::Myoma, 5.0 + 55.0 * size).attachment(attachment).growth(growth);
        let myoma = myoma.form((growth == Growth::Skeleton).then_some(Form::Round));
        let polyp = Pathology::new(Kind::Polyp, 5.0 + 25.0 * size).growth(growth).may_shrink(true);
        let requests = [myoma.clone().margin(3.0), polyp].map(|it| it.place(place.clone()));
        let requests = &requests[..if seed % 3 == 0 { 2 } else { 1 }];
        let grown = grow(&uterus.mesh, requests, &options.clone().lining(lining))
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let topology = Topology::new(&grown.mesh);
        assert!(topology.is_closed() && topology.is_manifold(), "seed {seed}");
        assert!(self_intersections(&grown.mesh).is_empty(), "seed {seed}");

        // The same myoma, where nothing is in its way.
        let free =
            grow(&shapes::sphere(5.0 * myoma.diameter, 3), std::slice::from_ref(&myoma), &options);
        let free = free.expect("it has room").tumours[0].surface();
        let solid = grown.tumours[0].surface();
        let is_far = |&triangle: &usize| {
            let corners = grown.mesh.triangles()[triangle];
            corners.iter().all(|&it| (uterus.lining[grown.origins[it]] > 0.5) == (seed % 8 > 4))
        };
        let far = Vec::from_iter((0..grown.mesh.triangles().len()).filter(is_far));
        let far = SurfaceIndex::new(&grown.mesh.submesh(&far));
        let margin = solid
            .vertices()
            .iter()
            .filter_map(|it| Some((far.closest_point(it)?.position - it).norm()));
        let (margin, kept) = (margin.fold(f64::MAX, f64::min), solid.volume() / free.volume());
        // A simulation grows another shape in another wall.
        assert!(
            margin > 3.0 && (kept > 0.85 || growth != Growth::Skeleton),
            "seed {seed}: {margin} mm, {kept}"
        );
        if !attachment.is_stalked() {
            let points = || solid.vertices().iter();
            let width =
                points().flat_map(|a| points().map(move |b| (a - b).norm())).fold(0.0, f64::max);
            worst_diameter = worst_diameter.max((width / myoma.diameter - 1.0).abs());
        }
        (least_kept, least_margin) = (least_kept.min(kept), least_margin.min(margin));
    }
    println!(
        "{growth:?}: diameters within {worst_diameter:.3}, least volume {least_kept:.3}, least margin {least_margin:.1} mm"
    );
    assert!(worst_diameter < 0.06);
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
