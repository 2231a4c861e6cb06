use std::f64::consts::TAU;

use nalgebra::{Point2, Point3, Vector2, Vector3};
use viscera_core::{Image, Rgb};
use viscera_mesh::{TexturedMesh, TriMesh};
use viscera_texture::solid::Material;
use viscera_texture::surface::{
    Guidance, Layer, SynthesizeError, SynthesizeOptions, synthesize, synthesize_layers,
};

use crate::fixtures::*;

const RESOLUTION: usize = 160;
const RING: f64 = 26.0;
const TUBE: f64 = 12.0;

/// The point of a torus at texture coordinates that run round the ring and round the tube.
fn on_torus(uv: Point2<f64>, tube: f64) -> Point3<f64> {
    let [ring_angle, tube_angle] = [uv.x, uv.y].map(|turns| TAU * turns.rem_euclid(1.0));
    let radius = RING + tube * tube_angle.cos();
    Point3::new(radius * ring_angle.cos(), radius * ring_angle.sin(), tube * tube_angle.sin())
}

/// The steps in space for a unit of each texture coordinate.
fn tangents(uv: Point2<f64>) -> [Vector3<f64>; 2] {
    [Vector2::x(), Vector2::y()]
        .map(|step| (on_torus(uv + 1e-6 * step, TUBE) - on_torus(uv, TUBE)) / 1e-6)
}

/// A torus in one chart that fills the atlas, and is stretched almost threefold.
fn torus() -> TexturedMesh {
    let uvs: Vec<_> = (0..41 * 21)
        .map(|i| Point2::new(f64::from(i / 21) / 40.0, f64::from(i % 21) / 20.0))
        .collect();
    let quads = (0..40 * 21).filter(|i| i % 21 < 20);
    let triangles = quads.flat_map(|i| [[i, i + 21, i + 22], [i, i + 22, i + 1]]).collect();
    let mesh = TriMesh::new(uvs.iter().map(|&uv| on_torus(uv, TUBE)).collect(), triangles).unwrap();
    TexturedMesh::new(mesh.clone(), uvs, mesh.vertex_normals()).unwrap()
}

/// Directions at an angle to the ring.
fn helix(uv: Point2<f64>, degrees: f64) -> Vector3<f64> {
    let [ring, tube] = tangents(uv).map(|tangent| tangent.normalize());
    ring * degrees.to_radians().cos() + tube * degrees.to_radians().sin()
}

fn helical(mesh: &TexturedMesh, degrees: f64) -> Guidance {
    Guidance::default().along(Vec::from_iter(mesh.uvs().iter().map(|&uv| helix(uv, degrees))))
}

fn options() -> SynthesizeOptions {
    SynthesizeOptions::default().resolution(RESOLUTION)
}

fn sized(mut material: Material) -> Material {
    material.pixel_size = Some(1.0);
    material
}

fn blotches() -> Material {
    sized(Material::isotropic(raw(&mottle(48, 48, 1))))
}

/// The mean angle in degrees between the fibres of a map of the torus and a helix.
fn deviation(map: &Image<Rgb>, degrees: f64) -> f32 {
    let red = |x: isize, y: isize| map.wrapped(x, y)[0];
    let places = (0..400).map(|i| (i % 20 * 8, i / 20 * 8));
    mean(places.map(|(x, y): (isize, isize)| {
        let around = (0..121).map(|i| (x + i % 11 - 5, y + i / 11 - 5));
        let [u, v] = grain(
            around.map(|(x, y)| [red(x + 1, y) - red(x - 1, y), red(x, y - 1) - red(x, y + 1)]),
        );
        let uv = Point2::new(x as f64, -y as f64) / RESOLUTION as f64;
        let [ring, tube] = tangents(uv);
        let found = (ring * f64::from(u) + tube * f64::from(v)).normalize();
        found.dot(&helix(uv, degrees)).abs().min(1.0).acos().to_degrees() as f32
    }))
}

#[test]
fn fibres_follow_the_field_even_if_its_signs_are_mixed() {
    let mesh = torus();
    let mut guidance = helical(&mesh, 35.0);
    for flips in [false, true] {
        let directions = guidance.along.iter_mut().flatten();
        directions.step_by(3).filter(|_| flips).for_each(|direction| *direction *= -1.0);
        let map = synthesize(&mesh, &[sized(muscle())], &guidance, &options()).unwrap();
        println!("{} degrees", deviation(&map, 35.0));
        assert!(deviation(&map, 35.0) < 15.0, "{} degrees", deviation(&map, 35.0));
    }
}

#[test]
fn texture_runs_across_seams_and_patches_and_keeps_its_size_in_a_stretched_atlas() {
    let map = synthesize(&torus(), &[blotches()], &Guidance::default(), &options()).unwrap();
    let along_ring = |rows: std::ops::Range<isize>| {
        mean(
            rows.flat_map(|y| (0..160).map(move |x| (x, y)))
                .map(|(x, y)| (map.wrapped(x + 1, y)[0] - map.wrapped(x, y)[0]).abs()),
        )
    };
    for steps in [column_steps(&map), column_steps(&transposed(&map))] {
        // Two unrelated pieces would meet with three times the usual step.
        let ratio = steps[RESOLUTION - 1] / mean(steps.into_iter());
        assert!(ratio < 1.5, "{ratio}");
    }
    // A texel is 38 / 14 times as long outside the ring as within it.
    let ratio = along_ring(-12..12) / along_ring(68..92);
    assert!((1.8..3.2).contains(&ratio), "{ratio}");

    // Where patches failed to meet there would be steps that the exemplar does not have.
    let steepest = |image: &Image<Rgb>| {
        let pairs = image.pixels().iter().zip(&image.pixels()[image.width()..]);
        pairs.map(|(a, b)| (a[0] - b[0]).abs()).fold(0.0, f32::max)
    };
    assert!(steepest(&map) < steepest(&mottle(48, 48, 1)), "{}", steepest(&map));
}

#[test]
fn materials_and_scales_go_by_the_vertices() {
    let mesh = torus();
    let by_side = |left: f64, right: f64| {
        Some(mesh.mesh().vertices().iter().map(|p| if p.x < 0.0 { left } else { right }).collect())
    };
    let green = Material::isotropic(raw(&Image::filled(4, 4, GREEN)));
    let guidance = Guidance::default().material(by_side(0.0, 1.0));
    let map = synthesize(&mesh, &[blotches(), green], &guidance, &options()).unwrap();
    assert!((0..160).all(|y| map[(10, y)][1] > 0.999 && map[(80, y)][1] < 0.6));

    let guidance = Guidance::default().scale(by_side(1.0, 2.0));
    let steps = column_steps(&synthesize(&mesh, &[blotches()], &guidance, &options()).unwrap());
    let ratio = mean(steps[50..110].iter().copied())
        / mean(steps[..30].iter().chain(&steps[130..]).copied());
    assert!((1.4..2.5).contains(&ratio), "{ratio}");
}

#[test]
fn each_layer_has_its_own_direction_at_any_number_of_threads() {
    let mesh = torus();
    let layer = |tube: f64, degrees: f64| {
        let positions = mesh.uvs().iter().map(|&uv| on_torus(uv, tube)).collect();
        Layer::new(positions, vec![sized(muscle())], helical(&mesh, degrees))
    };
    let layers = [layer(TUBE, 0.0), layer(0.8 * TUBE, 90.0)];
    let [maps, again] = [1, 2].map(|threads| {
        on_threads(threads, || synthesize_layers(&mesh, &layers, &options()).unwrap())
    });
    assert!(maps == again && deviation(&maps[0], 0.0) < 15.0 && deviation(&maps[1], 90.0) < 15.0);
}

#[test]
fn charts_are_padded_even_on_a_broken_mesh() {
    // A triangle, its reverse, one with no area, and a needle, in the middle of the atlas.
    let points =
        [[0.0, 0.0, 0.0], [9.0, 0.0, 0.0], [0.0, 9.0, 0.0], [1e4, 1e4, 1e4]].map(Point3::from);
    let mesh =
        TriMesh::new(points.to_vec(), vec![[0, 1, 2], [2, 1, 0], [0, 0, 1], [1, 0, 3]]).unwrap();
    let uvs = [[0.4, 0.4], [0.6, 0.4], [0.4, 0.6], [0.5, 0.39]].map(Point2::from).to_vec();
    let mesh = TexturedMesh::new(mesh, uvs, vec![Vector3::z(); 4]).unwrap();
    for exemplar in degenerate().into_iter().chain([holed()]) {
        let options = options().resolution(32);
        let map =
            synthesize(&mesh, &[Material::isotropic(exemplar)], &Guidance::default(), &options);
        assert!(map.unwrap().pixels().iter().all(|colour| (0.3..1.0).contains(&colour[0])));
    }
}

#[test]
fn bad_meshes_and_guidance_are_named() {
    let mesh = torus();
    let error = |mesh: &TexturedMesh, guidance: Guidance| {
        synthesize(mesh, &[blotches()], &guidance, &options()).unwrap_err().to_string()
    };
    let with_uvs = |factor: f64| {
        let uvs = mesh.uvs().iter().map(|uv| uv * factor).collect();
        TexturedMesh::new(mesh.mesh().clone(), uvs, mesh.normals().to_vec()).unwrap()
    };
    assert!(error(&with_uvs(0.0), Guidance::default()).contains("no area"));
    assert!(error(&with_uvs(2.0), Guidance::default()).contains("texture coordinate"));
    let short = Guidance::default().scale(vec![1.0]);
    assert!(error(&mesh, short).contains("1 scales for 861 vertices"));
    let beyond = Guidance::default().material(vec![1.0; 861]);
    assert!(error(&mesh, beyond).contains("material index"));
    let layer = Layer::new(Vec::new(), vec![blotches()], Guidance::default());
    assert!(matches!(
        synthesize_layers(&mesh, &[layer], &options()),
        Err(SynthesizeError::Layer(_))
    ));
}
