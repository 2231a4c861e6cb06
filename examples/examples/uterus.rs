//! The forms and linings of the built-in uterus, without textures, and its blood supply.
//!
//! `cargo run --release -p viscera-examples --example uterus -- docs/images`

use std::f64::consts::TAU;

use viscera::core::{Image, Rgb};
use viscera::geometry::anatomy::{AnatomyOptions, BuiltIn, Malformation, Phase};
use viscera::geometry::shape::{self, SampleOptions, sample};
use viscera::geometry::vessels::{Segment, VesselKind, Vessels};
use viscera::io::write_image;
use viscera::nalgebra::{Point3, Rotation3, Vector3};
use viscera::prelude::*;
use viscera::render::{Camera, Lens, Object, RenderOptions, Renderer};
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

const LINING: Rgb = [0.85, 0.58, 0.54];
const MUSCLE: Rgb = [0.62, 0.3, 0.3];
/// The sides of the tube that is drawn for a vessel.
const SIDES: usize = 6;

const CASE: &str = r#"
    seed = 3
    quality = "draft"

    [[organ]]
    name = "uterus"
    model = "uterus"
    phase = "secretory"
    tets = 0
    pathology = [
        { kind = "myoma", site = "posterior", type = 1, diameter = 16 },
        { kind = "polyp", site = "fundus", type = 0, diameter = 8 },
    ]
"#;

fn main() -> Outcome<()> {
    let mut pictures = Vec::new();
    for (seed, &malformation) in (0..).zip(Malformation::ALL) {
        pictures
            .push(opened(&uterus(AnatomyOptions::default().malformation(malformation), seed)?)?);
    }
    for (seed, (&phase, thickness)) in (4..).zip(Phase::ALL.iter().zip([1.5, 3.0, 6.0, 1.0])) {
        let options = AnatomyOptions::default().phase(phase).endometrium(thickness);
        pictures.push(from_the_isthmus(&uterus(options, seed)?)?);
    }
    write_image(picture_folder()?.join("uterus.jpg"), &sheet(&pictures, 4))?;

    let scene = scene_of(&CASE.parse()?)?;
    let shown: [fn(VesselKind) -> bool; 3] = [
        |kind| !matches!(kind, VesselKind::Artery | VesselKind::Vein | VesselKind::Superficial),
        |kind| kind != VesselKind::Superficial,
        |kind| matches!(kind, VesselKind::Uterine | VesselKind::Superficial),
    ];
    let pictures = shown.map(|is_shown| supply(&scene.organs()[0], is_shown));
    let pictures = pictures.into_iter().collect::<Outcome<Vec<_>>>()?;
    Ok(write_image(picture_folder()?.join("vessels.jpg"), &sheet(&pictures, 3))?)
}

fn uterus(options: AnatomyOptions, seed: u64) -> Outcome<shape::Organ> {
    let model = BuiltIn::Uterus.model(&options.cavity(Seed::new(seed)))?;
    Ok(sample(&model, &SampleOptions::default().seed(Seed::new(seed)).spread(0.5))?)
}

/// The directions to the fundus and to the front, in the plane of the ostia and the internal os.
fn axes(at: impl Fn(&str) -> Point3<f64>) -> [Vector3<f64>; 2] {
    let [left, right] = ["left_ostium", "right_ostium"].map(|name| at(name) - at("internal_os"));
    [(left + right).normalize(), left.cross(&right).normalize()]
}

fn opened(uterus: &shape::Organ) -> Outcome<Image<Rgb>> {
    let [up, front] = axes(|name| uterus.landmarks[name]);
    let cut = Plane { point: uterus.landmarks["internal_os"], normal: front };
    let object = Object::plain(&uterus.mesh, LINING).with_inside(|_| MUSCLE);
    picture(
        object,
        &facing(&uterus.mesh, [up, front]),
        RenderOptions::default().size([400; 2]).cut(cut),
    )
}

fn from_the_isthmus(uterus: &shape::Organ) -> Outcome<Image<Rgb>> {
    let [up, front] = axes(|name| uterus.landmarks[name]);
    let eye = uterus.centre_line[uterus.centre_line.len() * 3 / 5];
    let mut camera = Camera::new(eye, eye + up);
    (camera.up, camera.lens, camera.field_of_view) = (front, Lens::Endoscope, 90.0);
    picture(Object::plain(&uterus.mesh, LINING), &camera, RenderOptions::default().size([400; 2]))
}

fn supply(uterus: &Organ, is_shown: fn(VesselKind) -> bool) -> Outcome<Image<Rgb>> {
    let (mut vertices, mut triangles, mut colours) = (Vec::new(), Vec::new(), Vec::new());
    let segments = uterus.vessels().segments().iter();
    for segment in segments.filter(|it| it.kind != VesselKind::Capillaries && is_shown(it.kind)) {
        let corner = |end: usize, side: usize| vertices.len() + 2 * (side % SIDES) + end;
        for side in 0..SIDES {
            triangles.push([corner(0, side), corner(0, side + 1), corner(1, side)]);
            triangles.push([corner(0, side + 1), corner(1, side + 1), corner(1, side)]);
        }
        vertices.extend(tube(uterus.vessels(), segment));
        colours.resize(vertices.len(), colour(segment.kind));
    }
    let camera = facing(uterus.surface().mesh(), axes(|name| uterus.report().landmarks[name]));
    let tubes = TriMesh::new(vertices, triangles)?;
    picture(Object::coloured(&tubes, &colours), &camera, RenderOptions::default().size([600; 2]))
}

/// The corners of a segment's tube, at its start and its end in turn.
fn tube(vessels: &Vessels, segment: &Segment) -> impl Iterator<Item = Point3<f64>> {
    let ends = segment.nodes.map(|node| vessels.nodes()[node].position);
    let turn = Rotation3::rotation_between(&Vector3::z(), &(ends[1] - ends[0])).unwrap_or_default();
    (0..SIDES).flat_map(move |side| {
        let (sin, cos) = (TAU * side as f64 / SIDES as f64).sin_cos();
        ends.map(|end| end + turn * Vector3::new(cos, sin, 0.0) * segment.radius.max(0.06))
    })
}

fn colour(kind: VesselKind) -> Rgb {
    match kind {
        VesselKind::Vein => [0.3, 0.4, 0.85],
        VesselKind::Basal | VesselKind::Spiral => [0.95, 0.75, 0.3],
        VesselKind::Feeder | VesselKind::Plexus => [0.35, 0.85, 0.5],
        _ => [0.85, 0.2, 0.2],
    }
}

/// A camera before the `organ`, which sees its fundus at the top.
fn facing(organ: &TriMesh, [up, front]: [Vector3<f64>; 2]) -> Camera {
    let middle = organ.bounds().centre();
    let mut camera = Camera::new(middle + front * 200.0, middle);
    (camera.up, camera.field_of_view) = (up, 28.0);
    camera
}

fn picture(object: Object<'_>, camera: &Camera, options: RenderOptions) -> Outcome<Image<Rgb>> {
    Ok(Renderer::new(vec![object]).render(camera, &options)?)
}
