use nalgebra::{Matrix3, Point3, Vector3};
use viscera_core::internal::DisjointSets;
use viscera_core::{Grid, Image, Rgb, Seed, Volume};
use viscera_texture::solid::{
    BlockOptions, Guidance, Material, SynthesizeOptions, synthesize, synthesize_block,
};

use crate::fixtures::*;

fn block(material: &Material, size: [usize; 3]) -> Volume<Rgb> {
    synthesize_block(material, &BlockOptions::default().size(size)).unwrap()
}

fn guided(materials: &[Material], guidance: &Guidance) -> Volume<Rgb> {
    synthesize(materials, guidance, &SynthesizeOptions::default()).unwrap()
}

fn full(size: [usize; 3]) -> Guidance {
    Guidance::new(Volume::filled(Grid::cubic(size, Point3::origin(), 1.0).unwrap(), true))
}

fn field<T>(guidance: &Guidance, value: impl Fn(Vector3<f32>) -> T) -> Option<Volume<T>> {
    let grid = *guidance.inside.grid();
    Some(Volume::from_fn(grid, |voxel| value(grid.centre(voxel).coords.cast())))
}

/// The mean step in red along `axis` from the voxels that are `wanted`, across the edge too.
fn step(solid: &Volume<Rgb>, axis: usize, wanted: impl Fn([usize; 3]) -> bool) -> f32 {
    let voxels = (0..solid.values().len()).map(|offset| solid.grid().voxel(offset));
    mean(voxels.filter(|&voxel| wanted(voxel)).map(|voxel| {
        let mut next = voxel;
        next[axis] = (voxel[axis] + 1) % solid.size()[axis];
        (solid[next][0] - solid[voxel][0]).abs()
    }))
}

/// A quarter of a ring about the z axis, with fibres along it.
fn bent_muscle() -> Guidance {
    let mut guidance = full([48, 48, 20]);
    guidance.inside = field(&guidance, |p| (p.xy().norm() - 36.0).hypot(p.z - 9.5) < 10.0).unwrap();
    guidance.along = field(&guidance, |p| Vector3::z().cross(&p));
    guidance
}

fn cells(marked: bool) -> Material {
    let discs = Image::from_fn(60, 60, is_in_disc);
    let section = raw(&discs.map(|&is| [if is { 0.9 } else { 0.3 }; 3]));
    Material::isotropic(if marked { section.with_textons(discs).unwrap() } else { section })
}

/// The light regions of more than three voxels in every slice across z.
fn profiles(solid: &Volume<Rgb>) -> Vec<Vec<usize>> {
    let (grid, count) = (solid.grid(), solid.values().len());
    let mut regions = DisjointSets::new(count);
    for (voxel, axis) in (0..2 * count).map(|i| (grid.voxel(i / 2), i % 2)) {
        let mut next = voxel;
        next[axis] += 1;
        if next[axis] < solid.size()[axis] && solid[voxel][0] > 0.6 && solid[next][0] > 0.6 {
            regions.join(grid.offset(voxel), grid.offset(next));
        }
    }
    regions.into_lists().into_iter().filter(|region| region.len() > 3).collect()
}

#[test]
fn block_tiles_and_has_the_colours_of_the_usable_pixels() {
    let exemplar = holed();
    let solid = block(&Material::isotropic(exemplar.clone()), [25, 24, 27]);
    for axis in 0..3 {
        let edge = step(&solid, axis, |voxel| voxel[axis] + 1 == solid.size()[axis]);
        assert!(edge < 1.25 * step(&solid, axis, |_| true), "axis {axis}");
    }
    let usable: Vec<_> = usable_colours(&exemplar).collect();
    assert!(solid.values().iter().step_by(7).all(|colour| usable.contains(colour)));
    let [found, wanted] = [solid.values(), &usable].map(red_moments);
    assert!((found.0 - wanted.0).abs() < 0.01 && (found.1 / wanted.1 - 1.0).abs() < 0.15);
}

#[test]
fn fibres_follow_a_bent_muscle() {
    let guidance = bent_muscle();
    let solid = guided(&[muscle()], &guidance);
    let is_clear = |voxel: [usize; 3]| (0..3).all(|i| (4..solid.size()[i] - 4).contains(&voxel[i]));
    let depths = guidance.inside.signed_distance();
    let gradient = |voxel: [usize; 3]| {
        [0, 1, 2].map(|axis| {
            let (mut before, mut after) = (voxel, voxel);
            (before[axis], after[axis]) = (voxel[axis] - 1, voxel[axis] + 1);
            solid[after][0] - solid[before][0]
        })
    };
    let voxels = (0..solid.values().len()).step_by(37).map(|offset| solid.grid().voxel(offset));
    let angle = mean(voxels.filter(|&v| depths[v] < -4.0 && is_clear(v)).map(|[x, y, z]| {
        let around = (0..343).map(|i| [x + i % 7 - 3, y + i / 7 % 7 - 3, z + i / 49 - 3]);
        let wanted = Vector3::new(-(y as f32), x as f32, 0.0).normalize();
        Vector3::from(grain(around.map(gradient))).dot(&wanted).abs().min(1.0).acos().to_degrees()
    }));
    println!("{angle} degrees");
    assert!(angle < 15.0, "{angle} degrees");
}

#[test]
fn directions_are_in_space_whatever_the_axes_of_the_grid() {
    let axes = Matrix3::new(0.0, 0.0, 0.5, -0.6, 0.0, 0.0, 0.0, 0.4, 0.0);
    let mut guidance =
        Guidance::new(Volume::filled(Grid::new([16; 3], Point3::origin(), axes).unwrap(), true));
    guidance.along = field(&guidance, |_| Vector3::x());
    let solid = guided(&[muscle()], &guidance);
    let [x, y, z] = [0, 1, 2].map(|axis| step(&solid, axis, |voxel| voxel[axis] < 15));
    assert!(3.0 * z < x.min(y), "{x} {y} {z}");
}

#[test]
fn thin_layers_each_keep_their_own_fibres() {
    let mut guidance = full([32, 32, 7]);
    guidance.material = field(&guidance, |p| f32::from(p.z >= 3.0));
    guidance.along = field(&guidance, |p| if p.z >= 3.0 { Vector3::y() } else { Vector3::x() });
    let solid = guided(&[muscle(), muscle()], &guidance);
    for (layer, along, across) in [(0..3, 0, 1), (3..7, 1, 0)] {
        let step = |axis: usize| step(&solid, axis, |v| layer.contains(&v[2]) && v[axis] < 31);
        assert!(3.0 * step(along) < step(across), "{} {}", step(along), step(across));
    }
}

#[test]
fn materials_blend_by_their_index_and_fibres_run_through_the_transition() {
    let mut guidance = full([40, 20, 20]);
    guidance.material = field(&guidance, |p| 1.0 + ((p.x - 14.0) / 12.0).clamp(0.0, 1.0));
    let tendon = |image: Image<bool>| raw(&image.map(|&is| [if is { 0.9 } else { 0.5 }, 1.0, 1.0]));
    let sections = [Image::from_fn(48, 48, |_, y| y % 11 < 3), Image::from_fn(48, 48, is_in_disc)];
    let [along, across] = sections.map(tendon);
    let solid = guided(&[cells(false), muscle(), Material::fibrous(along, across)], &guidance);

    let slice = |x: usize| (0..400).map(move |i| [x, i % 20, i / 20]);
    let [start, middle, end] = [5, 20, 35].map(|x| mean(slice(x).map(|voxel| solid[voxel][1])));
    assert!(start < 0.3 && end > 0.999 && (middle - start.midpoint(end)).abs() < 0.05);
    let both = slice(12).zip(slice(28)).filter(|&(a, _)| solid[a][0] > 0.7);
    let continued = mean(both.map(|(_, b)| f32::from(solid[b][0] > 0.7)));
    assert!(continued > 0.55, "{continued}, where chance gives a quarter");
}

#[test]
fn scale_and_pixel_size_set_the_size_of_the_grain() {
    let mut material = Material::isotropic(raw(&mottle(48, 48, 1)));
    let mut guidance = full([48, 24, 24]);
    guidance.scale = field(&guidance, |p| if p.x < 24.0 { 1.0 } else { 2.0 });
    let solid = guided(&[material.clone()], &guidance);
    // Over the contrast, which may differ between the halves, a step goes as one over the size.
    let [fine, coarse] = [0..20, 28..48].map(|xs| {
        let colours: Vec<_> =
            solid.values().chunks(48).flat_map(|row| &row[xs.clone()]).copied().collect();
        step(&solid, 1, |v| xs.contains(&v[0]) && v[1] < 23) / red_moments(&colours).1
    });
    println!("{fine} at a scale of 1, {coarse} at 2");
    assert!((1.4..2.4).contains(&(fine / coarse)), "{fine} {coarse}");

    let fine = step(&block(&material, [24; 3]), 0, |_| true);
    material.pixel_size = Some(2.0);
    let coarse = step(&block(&material, [24; 3]), 0, |_| true);
    assert!((1.6..2.4).contains(&(fine / coarse)), "{fine} {coarse}");
}

#[test]
fn more_texton_weight_gives_more_textons() {
    for marked in [false, true] {
        let counts = [0.25, 1.0, 2.0].map(|texton_weight| {
            let mut material = cells(marked);
            material.texton_weight = texton_weight;
            profiles(&block(&material, [32; 3])).len()
        });
        println!("{counts:?} profiles");
        assert!(counts.is_sorted_by(|a, b| 11 * a < 10 * b), "{counts:?}");
    }
}

#[test]
fn sections_take_the_colours_of_the_first_unless_told_not_to() {
    let blue = mottle(32, 32, 2).map(|&[red, green, blue]| [blue, green, red]);
    let mut material = Material::fibrous(raw(&mottle(32, 32, 1)), raw(&blue));
    let is_red = |colour: &Rgb| colour[0] > colour[2];
    assert!(block(&material, [12; 3]).values().iter().all(is_red));
    material.match_colours = false;
    assert!(!block(&material, [12; 3]).values().iter().all(is_red));
}

#[test]
fn each_axis_shows_its_own_section() {
    // Rods along y, which run to the right in the section across x, and down in that across z.
    let ends = Image::from_fn(48, 48, |x, y| [if is_in_disc(x, y) { 0.8 } else { 0.2 }; 3]);
    let sections = [stripes(32), ends, transposed(&stripes(32))];
    let solid = block(&Material::per_axis(sections.each_ref().map(raw)), [16; 3]);
    let [x, y, z] = [0, 1, 2].map(|axis| step(&solid, axis, |_| true));
    assert!(2.0 * y < x.min(z), "{x} {y} {z}");
}

#[test]
fn only_the_inside_is_read_and_its_colours_pad_it() {
    let mut guidance = full([12; 3]);
    guidance.inside = field(&guidance, |p| p.amax() < 4.0).unwrap();
    guidance.scale = field(&guidance, |p| if p.amax() < 4.0 { 1.0 } else { f32::NAN });
    let solid = guided(&[Material::isotropic(raw(&mottle(32, 32, 1)))], &guidance);
    assert_eq!(solid[[5, 5, 5]], solid[[3, 3, 3]]);
    assert_eq!(solid[[6, 0, 0]], solid[[11, 11, 11]]);
    guidance.inside = guidance.inside.map(|_| false);
    assert_eq!(step(&guided(&[muscle()], &guidance), 0, |_| true), 0.0);
}

#[test]
fn result_depends_on_the_seed_but_not_on_the_threads() {
    let mut guidance = bent_muscle();
    guidance.material = field(&guidance, |p| (p.x / 40.0).min(1.0));
    let mut glands = cells(true);
    glands.medial_weight = 1.0;
    let make = |threads, seed| {
        let options = SynthesizeOptions::default().effort(0.2).seed(Seed::new(seed));
        on_threads(threads, || {
            synthesize(&[muscle(), glands.clone()], &guidance, &options).unwrap()
        })
    };
    let first = make(1, 0);
    assert!(first == make(2, 0) && first != make(2, 1));
}

#[test]
fn degenerate_exemplars_and_sizes_give_colours_in_range() {
    for exemplar in degenerate() {
        for (size, pixel_size) in [([1; 3], None), ([2, 9, 1], Some(1e-30)), ([5; 3], Some(1.7))] {
            let mut material = Material::fibrous(exemplar.clone(), raw(&mottle(3, 2, 1)));
            (material.pixel_size, material.medial_weight) = (pixel_size, 1.0);
            let solid = block(&material, size);
            assert!(solid.values().as_flattened().iter().all(|c| (0.0..=1.0).contains(c)));
        }
    }
}

#[test]
fn bad_guidance_and_options_are_named() {
    let error = |change: &dyn Fn(&mut Guidance, &mut Vec<Material>, &mut SynthesizeOptions)| {
        let (mut guidance, mut materials, mut options) =
            (full([4; 3]), vec![muscle()], Default::default());
        change(&mut guidance, &mut materials, &mut options);
        synthesize(&materials, &guidance, &options).unwrap_err().to_string()
    };
    assert!(
        error(&|g, _, _| g.scale = field(&full([3; 3]), |_| 1.0)).contains("scale field has 3x3x3")
    );
    assert!(error(&|g, _, _| g.scale = field(g, |_| 0.0)).contains("a scale of the guidance is 0"));
    assert!(
        error(&|g, _, _| g.material = field(g, |_| 0.5)).contains("index of the guidance is 0.5")
    );
    assert!(error(&|g, _, _| g.around = field(g, |p| p / 0.0)).contains("direction"));
    assert!(error(&|_, m, _| m.clear()).contains("number of materials"));
    assert!(error(&|_, m, _| m[0].texton_weight = f64::NAN).contains("texton weight"));
    assert!(error(&|_, _, o| o.effort = 0.0).contains("effort"));
    assert_eq!(error(&|_, _, o| o.progress.cancel()), "cancelled");
}
