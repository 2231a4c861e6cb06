//! The forms and the linings of the uterine cavity, measured on the mesh.

use nalgebra::{Point2, Point3, Vector3};
use viscera_core::Seed;
use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn, Malformation, Phase, Version};
use viscera_geometry::shape::{Organ, SampleOptions, sample};
use viscera_mesh::SurfaceIndex;

use crate::anatomy::assert_sound;

/// The uterus of a woman of 32, whose cavity and size are both of this `seed`.
fn patient(options: AnatomyOptions, seed: u64) -> Organ {
    let model = BuiltIn::Uterus.model(&options.cavity(Seed::new(seed))).unwrap();
    let age = [("age".into(), 32.0)].into();
    sample(&model, &SampleOptions::default().seed(Seed::new(seed)).covariates(age)).unwrap()
}

/// The lumen holds the centre line, and from there a scope reaches each cornu and sees its ostium.
fn assert_passable(organ: &Organ) {
    let index = SurfaceIndex::new(&organ.mesh);
    let sees = |from: &Point3<f64>, to: &Point3<f64>| !index.is_occluded(from, &(to - from), 1.0);
    let line = &organ.centre_line;
    assert!(line.iter().all(|p| index.signed_distance(p) > 0.4));
    assert!(line.windows(2).all(|pair| sees(&pair[0], &pair[1])));
    for side in ["left", "right"] {
        let [cornu, ostium] =
            ["cornu", "ostium"].map(|it| organ.landmarks[&format!("{side}_{it}")]);
        assert!(index.signed_distance(&cornu) > 0.4 && sees(&cornu, &ostium), "{side}");
        assert!((5.5..12.0).contains(&(ostium - cornu).norm()), "{}", (ostium - cornu).norm());
        assert!((0.25..1.0).contains(&index.signed_distance(&ostium)), "{side}");
    }
}

fn assert_cornua_are_in_sight_of_the_centre_line(organ: &Organ) {
    let (index, end) = (SurfaceIndex::new(&organ.mesh), organ.centre_line.last().unwrap());
    for cornu in ["left_cornu", "right_cornu"] {
        assert!(!index.is_occluded(end, &(organ.landmarks[cornu] - end), 1.0), "{cornu}");
    }
}

/// The measurements of a coronal ultrasound image, in mm and degrees.
#[derive(Debug)]
struct Coronal {
    /// How far the fundus reaches below the line between the ostia, and the wall above that line.
    indentation: f64,
    wall: f64,
    /// The angle at the tip of the indentation, between its outline's points halfway up.
    edge_angle: f64,
    /// For each side wall: how far it reaches within the line from the internal os to the ostium, the
    /// angle at that point, and the angle that the point makes with the other ostium at its own.
    lateral_depth: [f64; 2],
    lateral_angle: [f64; 2],
    t_angle: [f64; 2],
}

impl Coronal {
    /// Projects the lining of the body onto the plane of the ostia and the internal os.
    fn of(organ: &Organ) -> Self {
        let [left, right, os] =
            ["left_ostium", "right_ostium", "internal_os"].map(|it| organ.landmarks[it]);
        let (origin, across) = (left.lerp(&right, 0.5), (right - left).normalize());
        let up = (origin - os - across * across.dot(&(origin - os))).normalize();
        let flat = |p: &Point3<f64>| Point2::new((p - origin).dot(&across), (p - origin).dot(&up));
        let lined = organ.mesh.vertices().iter().zip(&organ.lining).filter(|it| *it.1 == 1.0);
        let cavity: Vec<_> = lined.map(|(p, _)| flat(p)).filter(|p| p.y > flat(&os).y).collect();
        let greatest = |of: &dyn Fn(&Point2<f64>) -> Option<f64>| {
            cavity.iter().filter_map(of).fold(f64::MIN, f64::max)
        };
        let roof = |x: f64| Point2::new(x, greatest(&|p| ((p.x - x).abs() < 0.4).then_some(p.y)));
        let angle = |at: Point2<f64>, a: Point2<f64>, b: Point2<f64>| {
            (a - at).angle(&(b - at)).to_degrees()
        };

        let roofs: Vec<_> = (-48..=48).map(|i| roof(0.25 * f64::from(i))).collect();
        let tip = (24..=72).min_by(|&a, &b| roofs[a].y.total_cmp(&roofs[b].y)).unwrap();
        let is_halfway = |p: &&Point2<f64>| p.y > 0.5 * roofs[tip].y;
        let flanks =
            [roofs[..tip].iter().rfind(is_halfway), roofs[tip + 1..].iter().find(is_halfway)];
        let sides = [(-1.0, flat(&left)), (1.0, flat(&right))].map(|(side, ostium)| {
            let wall = |y: f64| {
                Point2::new(side * greatest(&|p| ((p.y - y).abs() < 0.4).then_some(side * p.x)), y)
            };
            let foot = wall(flat(&os).y + 0.4);
            let depth = |p: &Point2<f64>| side * (ostium - foot).normalize().perp(&(p - foot));
            let walls = (0..80).map(|i| wall(foot.y * (1.0 - f64::from(i) / 85.0)));
            let deepest = walls.max_by(|a, b| depth(a).total_cmp(&depth(b))).unwrap();
            [
                depth(&deepest),
                angle(deepest, foot, ostium),
                angle(ostium, deepest, Point2::origin()),
            ]
        });
        Self {
            indentation: -roofs[tip].y,
            wall: flat(&organ.landmarks["fundus"]).y,
            edge_angle: angle(
                roofs[tip],
                *flanks[0].unwrap_or(&roofs[0]),
                *flanks[1].unwrap_or(&roofs[96]),
            ),
            lateral_depth: sides.map(|it| it[0]),
            lateral_angle: sides.map(|it| it[1]),
            t_angle: sides.map(|it| it[2]),
        }
    }

    /// Septate by ASRM 2021, CUME 2018 and ESHRE/ESGE 2013 at once; T-shaped by all three criteria of
    /// CUME 2020; normal by ESHRE/ESGE; and arcuate if it is indented, but not septate by ASRM or CUME.
    fn meets_criteria_of(&self, malformation: Malformation) -> bool {
        let is_t_shaped = (0..2).all(|side| {
            self.lateral_depth[side] >= 7.0
                && self.lateral_angle[side] <= 130.0
                && self.t_angle[side] <= 40.0
        });
        let Self { indentation, wall, edge_angle, .. } = *self;
        match malformation {
            Malformation::Septate => {
                indentation > 10.0 && edge_angle < 90.0 && indentation > 1.1 * wall
            }
            Malformation::Arcuate => (4.0..10.0).contains(&indentation) && edge_angle > 90.0,
            Malformation::TShaped => is_t_shaped && indentation < 0.5 * wall,
            _ => indentation < 0.5 * wall && !is_t_shaped,
        }
    }
}

#[test]
fn each_malformation_meets_its_published_criteria_and_lets_a_scope_reach_both_ostia() {
    for (seed, &malformation) in (0..).zip(Malformation::ALL) {
        let organ = patient(AnatomyOptions::default().malformation(malformation), seed);
        assert_sound(&organ, BuiltIn::Uterus);
        assert_passable(&organ);
        assert_cornua_are_in_sight_of_the_centre_line(&organ);
        let image = Coronal::of(&organ);
        let met = Malformation::ALL.iter().filter(|&&it| image.meets_criteria_of(it));
        assert!(met.eq([&malformation]), "{malformation:?}: {image:?}");
    }
}

/// The width and the depth of the cavity, three quarters of the way from the internal os to the fundus.
fn width_and_depth(organ: &Organ) -> [f64; 2] {
    let (index, at) = (SurfaceIndex::new(&organ.mesh), |name: &str| organ.landmarks[name]);
    let across = (at("right_ostium") - at("left_ostium")).normalize();
    let forward = across.cross(&(at("cavity_fundus") - at("internal_os"))).normalize();
    let middle = at("internal_os").lerp(&at("cavity_fundus"), 0.75);
    let reach = |way: Vector3<f64>| index.cast_ray(&middle, &way, f64::INFINITY).unwrap().distance;
    [across, forward].map(|way| reach(way) + reach(-way))
}

#[test]
fn distended_cavities_are_flattened_and_differ_widely() {
    let sizes =
        [1, 2, 3, 4, 5].map(|seed| width_and_depth(&patient(AnatomyOptions::default(), seed)));
    assert!(sizes.iter().all(|[width, depth]| *width > 1.1 * depth && *depth > 8.0), "{sizes:?}");
    let aspects = sizes.map(|[width, depth]| width / depth);
    let [least, most] = [f64::min, f64::max].map(|pick| aspects.into_iter().reduce(pick).unwrap());
    assert!(most > 1.3 * least, "{sizes:?}");
}

/// The root mean square of the angles between neighbouring vertices' normals at a `site`, in degrees.
fn roughness(organ: &Organ, site: &str) -> f64 {
    let normals = organ.mesh.vertex_normals();
    let is_there = |corners: &&[usize; 3]| organ.sites[site].binary_search(&corners[0]).is_ok();
    let squares: Vec<f64> = (organ.mesh.triangles().iter().filter(is_there))
        .map(|&[a, b, _]| normals[a].angle(&normals[b]).to_degrees().powi(2))
        .collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

#[test]
fn the_phase_decides_the_relief_of_the_body_and_the_canal_is_folded() {
    let phases = [
        (Phase::Proliferative, 3.0),
        (Phase::Atrophic, 1.0),
        (Phase::Secretory, 6.0),
        (Phase::Menstrual, 1.5),
    ];
    let organs = phases.map(|(phase, thickness)| {
        patient(AnatomyOptions::default().phase(phase).endometrium(thickness), 7)
    });
    organs.iter().for_each(|organ| assert_sound(organ, BuiltIn::Uterus));
    let [smooth, ridged, pillowy, ragged] = organs.each_ref().map(|it| roughness(it, "anterior"));
    let all = [smooth, ridged, pillowy, ragged];
    assert!(all.is_sorted() && pillowy > 2.0 * smooth && ragged > 3.0 * smooth, "{all:?}");
    // A smooth tube of 3.5 mm radius turns by 7 degrees from one vertex to the next.
    assert!(roughness(&organs[0], "cervix") > 10.0, "{}", roughness(&organs[0], "cervix"));
    assert!(BuiltIn::Uterus.model(&AnatomyOptions::default().endometrium(f64::NAN)).is_err());
}

#[test]
fn a_retroverted_uterus_leans_and_bends_backward() {
    let organ = patient(AnatomyOptions::default().version(Version::Retroverted), 0);
    assert_sound(&organ, BuiltIn::Uterus);
    let at = |name: &str| organ.landmarks[name];
    let (cervix, body) = (at("internal_os") - at("external_os"), at("fundus") - at("internal_os"));
    assert!(body.y < 0.0 && body.normalize().y < cervix.normalize().y, "{cervix} {body}");
    assert!(at("left_ostium").x < at("right_ostium").x);
    assert!(at("fundus_anterior").z > at("fundus_posterior").z);
}

#[test]
#[ignore = "builds 224 models"]
fn every_form_and_phase_is_sound_at_any_distension() {
    let check = |seed: u64| {
        let of = |count: usize, stride: u64| (seed / stride) as usize % count;
        let malformation = Malformation::ALL[of(4, 1)];
        let distension = [1.0, 0.0, 0.15, 0.35, 0.55, 0.8, 1.0][of(7, 32)];
        let options = AnatomyOptions::default()
            .malformation(malformation)
            .phase(Phase::ALL[of(4, 4)])
            .version(Version::ALL[of(2, 16)])
            .endometrium(0.1 + 11.9 * Seed::new(seed).uniform())
            .distension(distension);
        let organ = patient(options, seed);
        assert_sound(&organ, BuiltIn::Uterus);
        assert_passable(&organ);
        if distension == 1.0 {
            assert_cornua_are_in_sight_of_the_centre_line(&organ);
        }
        let image = Coronal::of(&organ);
        assert!(image.meets_criteria_of(malformation), "{seed}: {malformation:?}, {image:?}");
    };
    let failed = (0..224).filter(|&seed| std::panic::catch_unwind(|| check(seed)).is_err());
    assert_eq!(Vec::from_iter(failed), [0_u64; 0]);
}
