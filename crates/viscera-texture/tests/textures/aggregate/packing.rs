use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_core::{Progress, Seed};
use viscera_mesh::shapes::{cuboid, ellipsoid, sphere, torus};
use viscera_mesh::{Topology, TriMesh, self_intersections};
use viscera_texture::aggregate::{
    Aggregate, AggregateError, Contact, Material, Orientation, PackOptions, PackReport, Packing,
    Palette, Preset, SizeDistribution, pack,
};

use super::shape;

const SAMPLE: &str = include_str!("format_1.json");

fn material(mesh: &TriMesh, deviation: f64, fraction: f64) -> Material {
    Material::new(vec![shape(mesh)], SizeDistribution::lognormal(2.0, deviation, fraction).unwrap())
}

fn packed(material: &Material, particles: usize, packing: Packing) -> (Aggregate, PackReport) {
    let mut options = PackOptions::default();
    (options.particles, options.packing) = (particles, packing);
    pack(material, &options).unwrap()
}

/// Whether any triangles cross, by exact tests, with the box's copies along each axis.
fn overlaps(aggregate: &Aggregate) -> bool {
    let mut all = TriMesh::default();
    for (mesh, particle) in aggregate.particle_meshes().iter().zip(aggregate.particles()) {
        all.append(mesh);
        for axis in (0..3).filter(|&axis| particle.centre[axis] < 0.3 * aggregate.side()) {
            let moved =
                mesh.vertices().iter().map(|vertex| vertex + Vector3::ith(axis, aggregate.side()));
            all.append(&mesh.with_vertices(moved.collect()).unwrap());
        }
    }
    !self_intersections(&all).is_empty()
}

fn voxel_fraction(aggregate: &Aggregate) -> f64 {
    let labels = aggregate.voxelize_labels(32).unwrap();
    labels.values().iter().filter(|&&label| label != 0).count() as f64
        / labels.values().len() as f64
}

fn points() -> impl Iterator<Item = Point3<f64>> {
    let mut rng = Seed::new(5).rng();
    (0..300).map(move |_| Point3::from(rng.direction() * rng.range(0.0..40.0)))
}

#[test]
fn round_sharp_and_hollow_particles_pack_without_overlap() {
    for (mesh, fraction) in [
        (ellipsoid([1.0, 1.4, 2.2], 1), 0.5),
        (cuboid([1.0; 3]), 0.5),
        (torus(1.0, 0.4, 12, 6), 0.2),
    ] {
        let (aggregate, report) = packed(&material(&mesh, 1.25, fraction), 120, Packing::Annealing);
        assert_eq!(report.shortfall(), None);
        assert!(!overlaps(&aggregate));
        assert_relative_eq!(voxel_fraction(&aggregate), fraction, max_relative = 0.04);
    }
}

#[test]
fn equal_spheres_jam_near_random_close_packing_and_say_so() {
    let (aggregate, report) = packed(&material(&sphere(1.0, 2), 1.0, 0.8), 60, Packing::Annealing);
    assert!((0.55..0.68).contains(&report.volume_fraction), "{report:?}");
    assert!(report.shortfall().unwrap().contains("80.0 % could not be reached"));
    assert!(!overlaps(&aggregate));
}

#[test]
fn bombing_fills_a_sparse_box_but_not_a_dense_one() {
    let bombed =
        |fraction| packed(&material(&sphere(1.0, 1), 1.0, fraction), 100, Packing::Bombing);
    assert_eq!(bombed(0.2).1.shortfall(), None);
    // Random sequential addition of spheres saturates at 38 %.
    let (aggregate, report) = bombed(0.5);
    assert!((0.28..0.39).contains(&report.volume_fraction), "{report:?}");
    assert!(!overlaps(&aggregate));
}

#[test]
fn spacing_is_kept() {
    let mut material = material(&sphere(1.0, 2), 1.0, 0.2);
    material.spacing = 0.2;
    for packing in [Packing::Annealing, Packing::Bombing] {
        let (aggregate, _) = packed(&material, 60, packing);
        let side = aggregate.side();
        for (index, a) in aggregate.particles().iter().enumerate() {
            for b in &aggregate.particles()[..index] {
                let between =
                    (a.centre - b.centre).map(|apart| apart - side * (apart / side).round());
                assert!(between.norm() - a.diameter > 0.39, "{packing:?}");
            }
        }
    }
}

#[test]
fn aligned_particles_stay_in_their_cone() {
    let mut material = material(&ellipsoid([1.0, 1.0, 3.0], 1), 1.1, 0.3);
    material.orientation = Orientation::Aligned { axis: Vector3::x(), spread: 10.0 };
    let (aggregate, _) = packed(&material, 100, Packing::Annealing);
    let tilts =
        aggregate.particles().iter().map(|particle| (particle.rotation * Vector3::z()).x.acos());
    assert!((8.0..=10.0).contains(&tilts.fold(0.0, f64::max).to_degrees()));
    assert!(!overlaps(&aggregate));
}

#[test]
fn pressed_particles_pass_the_density_at_which_rigid_ones_jam() {
    let mut material = material(&sphere(1.0, 2), 1.2, 0.85);
    material.spacing = 0.02;
    for contact in [Contact::Flattened, Contact::Indented, Contact::Fused] {
        material.contact = contact;
        let (aggregate, report) = packed(&material, 40, Packing::Annealing);
        assert_eq!((report.contact, report.shortfall()), (contact, None));
        assert_relative_eq!(voxel_fraction(&aggregate), 0.85, epsilon = 0.015);
        if contact == Contact::Flattened {
            let volume: f64 = aggregate.particle_meshes().iter().map(TriMesh::volume).sum();
            assert_relative_eq!(volume / aggregate.side().powi(3), 0.85, epsilon = 0.04);
        }
    }
}

#[test]
fn soft_borders_keep_the_apparent_size_and_voids_leave_the_rest() {
    let mut material = material(&sphere(1.0, 2), 1.1, 0.3);
    material.palette = Palette::plain([0.0; 3], [1.0; 3], 0.15);
    let (aggregate, _) = packed(&material, 20, Packing::Annealing);
    let greys: Vec<_> =
        aggregate.voxelize(32).unwrap().values().iter().map(|colour| colour[0]).collect();
    let share = |low: f32, high: f32| {
        greys.iter().filter(|&&grey| low < grey && grey < high).count() as f64 / 32768.0
    };
    assert!(share(0.1, 0.9) > 0.1);
    assert_relative_eq!(share(0.5, 2.0), 0.3, epsilon = 0.01);

    let sponge = aggregate.matrix_mesh(24).unwrap();
    assert!(Topology::new(&sponge).is_closed());
    assert_relative_eq!(sponge.volume() / aggregate.side().powi(3), 0.7, epsilon = 0.03);
}

#[test]
fn presets_tile_scale_and_survive_saving() {
    for &preset in Preset::ALL {
        let aggregate = preset.aggregate(Seed::new(1));
        let doubled = aggregate.with_mean_diameter(2.0 * aggregate.mean_diameter()).unwrap();
        let loaded = Aggregate::from_json(&aggregate.to_json()).unwrap();
        let period = Vector3::new(1.0, -2.0, 3.0) * aggregate.side();
        for point in points() {
            let colour = aggregate.colour_at(&point);
            for other in [
                aggregate.colour_at(&(point + period)),
                doubled.colour_at(&(point * 2.0)),
                loaded.colour_at(&point),
            ] {
                assert_relative_eq!(colour[..], other[..], epsilon = 1e-3);
            }
        }
        // Opposite faces of the box meet without a seam.
        let step = |point: Point3<f64>| {
            let [before, after] =
                [-1e-7, 1e-7].map(|x| aggregate.colour_at(&Point3::new(x, point.y, point.z)));
            (before[0] - after[0]).abs()
        };
        assert!(points().map(step).fold(0.0, f32::max) < 1e-3);
        assert!(aggregate.colour_at(&Point3::new(f64::NAN, 0.0, f64::INFINITY))[0].is_finite());
    }
}

#[test]
fn seed_alone_decides_the_result() {
    let made = |threads: usize, seed: u64| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Preset::Follicles.aggregate(Seed::new(seed)).to_json())
    };
    let first = made(1, 3);
    assert!(first == made(2, 3) && first != made(2, 4));
}

#[test]
fn file_of_format_1_is_read() {
    let aggregate = Aggregate::from_json(SAMPLE).unwrap();
    assert_eq!(aggregate.colour_at(&Point3::new(15.0, 5.0, 5.0)), [1.0, 0.5, 0.25]);
    assert_eq!(aggregate.colour_at(&Point3::origin()), [0.0, 0.0, 0.5]);
    assert_eq!([aggregate.side(), aggregate.mean_diameter()], [10.0, 2.0]);
    let ([shape], [particle]) = (aggregate.shapes(), aggregate.particles()) else { panic!() };
    assert_eq!([shape.mesh().vertices().len(), shape.mesh().triangles().len()], [6, 8]);
    assert_eq!((particle.centre, particle.rotation.angle()), (Point3::new(5.0, 5.0, 5.0), 0.0));
    assert_eq!((particle.diameter, particle.roughness), (2.0, 1.0));

    // What has no accessor shows in the file that is written again.
    let [given, written] = [SAMPLE, &aggregate.to_json()]
        .map(|text| serde_json::from_str::<serde_json::Value>(text).unwrap());
    assert_eq!(
        [&given["contact"], &given["residual"]["matrix"]],
        [&written["contact"], &written["residual"]["matrix"]]
    );
    for key in ["/spacing", "/residual/voxel", "/layers/0/depth", "/layers/1/roughness"] {
        let [given, written] = [&given, &written].map(|file| file.pointer(key).unwrap().as_f64());
        assert_eq!(given, written, "{key}");
    }
}

#[test]
fn damaged_files_are_refused_by_cause() {
    for (from, to, cause) in [
        ("\"format\": 1", "\"format\": 2", "format 2"),
        ("\"side\": 10", "\"side\": 0", "side is 0"),
        ("[[0, [5", "[[1, [5", "a particle's shape is 1"),
        ("[0, 0, 0, 1], 2", "[0, 0, 0, 1], 2000", "a particle's diameter is 2000"),
        ("AAAA", "AA==", "do not fill"),
        ("[0, 2, 4]", "[0, 2, 9]", "9"),
        ("\"contact\"", "\"touch\"", "touch"),
    ] {
        let error = Aggregate::from_json(&SAMPLE.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn outsized_boxes_and_cancellation_are_errors() {
    let (material, mut options) = (material(&sphere(1.0, 1), 1.0, 0.3), PackOptions::default());
    options.side = Some(1e5);
    assert!(matches!(pack(&material, &options), Err(AggregateError::TooManyParticles { .. })));
    (options.side, options.progress) = (None, Progress::default());
    options.progress.cancel();
    assert!(matches!(pack(&material, &options), Err(AggregateError::Cancelled(_))));
}
