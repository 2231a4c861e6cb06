use approx::assert_relative_eq;
use nalgebra::Point3;
use viscera_core::{Image, Rgb, Seed};
use viscera_texture::aggregate::{
    AggregateError, AnalyseOptions, PackOptions, Profiles, SegmentOptions, analyse, pack, segment,
    synthesize,
};

const SIDE: usize = 200;

/// Centre and radius.
type Disc = ([f64; 2], f64);

/// One disc in each cell of an 8 by 8 lattice, of a radius from 4 to 10.
fn discs() -> Vec<Disc> {
    let mut rng = Seed::new(1).rng();
    let disc =
        |i: usize| ([i % 8, i / 8].map(|cell| 12.0 + 25.0 * cell as f64), rng.range(4.0..10.0));
    (0..64).map(disc).collect()
}

/// The number of the disc at each pixel, from 1.
fn labels(discs: &[Disc]) -> Image<u32> {
    Image::from_fn(SIDE, SIDE, |x, y| {
        let holds =
            |(centre, radius): &Disc| (x as f64 - centre[0]).hypot(y as f64 - centre[1]) < *radius;
        discs.iter().position(holds).map_or(0, |index| index as u32 + 1)
    })
}

fn photograph(discs: &[Disc], matrix: Rgb, particle: impl Fn(&Disc) -> Rgb) -> Image<Rgb> {
    let mut rng = Seed::new(2).rng();
    labels(discs).map(|&label| {
        let colour = if label == 0 { matrix } else { particle(&discs[label as usize - 1]) };
        colour.map(|channel| channel + 0.02 * rng.normal() as f32)
    })
}

fn count(profiles: &Profiles) -> u32 {
    profiles.labels().pixels().iter().copied().max().unwrap()
}

#[test]
fn particles_are_found_whatever_their_colours_and_the_lighting() {
    let (discs, grey) = (discs(), |level: f32| [level; 3]);
    let truth = Profiles::from_labels(&labels(&discs)).area_fraction();
    let dark = photograph(&discs, grey(0.8), |_| grey(0.4));
    let vignetted = Image::from_fn(SIDE, SIDE, |x, y| {
        dark[(x, y)].map(|channel| {
            channel * (1.0 - ((x as f32 - 60.0).hypot(y as f32 - 100.0) / 240.0).powi(2))
        })
    });
    let light = photograph(&discs, grey(0.1), |_| grey(0.7));
    let both = photograph(&discs, grey(0.5), |disc| grey(if disc.1 > 7.0 { 0.1 } else { 0.9 }));
    let hue_alone = photograph(&discs, [0.6, 0.4, 0.5], |_| [0.3, 0.5, 0.6]);
    for (case, image) in [dark, vignetted, light, both, hue_alone].iter().enumerate() {
        let profiles = segment(image, &SegmentOptions::default()).unwrap();
        assert_eq!(count(&profiles), 64, "case {case}");
        assert_relative_eq!(profiles.area_fraction(), truth, epsilon = 0.01);
    }
}

#[test]
fn sparse_angular_particles_are_not_taken_for_holes() {
    let is_triangle = |x: usize, y: usize| x % 40 >= 15 && y % 40 >= 15 && x % 40 + y % 40 < 40;
    let image = Image::from_fn(SIDE, SIDE, |x, y| [if is_triangle(x, y) { 0.2 } else { 0.8 }; 3]);
    assert_eq!(count(&segment(&image, &SegmentOptions::default()).unwrap()), 25);
}

#[test]
fn touching_particles_are_parted_and_a_long_one_is_not() {
    let mut discs = vec![([40.0, 40.0], 15.0), ([62.0, 45.0], 11.0), ([40.0, 66.0], 14.0)];
    discs
        .extend((0..60).map(|step| ([60.0 + f64::from(step), 120.0 + 0.4 * f64::from(step)], 9.0)));
    assert_eq!(count(&Profiles::from_mask(&labels(&discs).map(|&label| label != 0))), 4);
}

#[test]
fn outlines_drawn_between_particles_are_not_particles() {
    let classes = Image::from_fn(SIDE, SIDE, |x, y| if x % 20 < 2 || y % 20 < 2 { 2 } else { 1 });
    let profiles = Profiles::from_labels(&classes);
    assert_eq!(count(&profiles), 100);
    assert_relative_eq!(profiles.area_fraction(), 0.81);
}

#[test]
fn border_rule_counts_the_profiles_centred_inside_it() {
    // The widest is 39 pixels, so the border is 20. The last is whole, but centred in the border.
    let profiles = Profiles::from_labels(&labels(&[
        ([100.0, 100.0], 20.0),
        ([21.0, 50.0], 5.0),
        ([10.0, 150.0], 5.0),
    ]));
    assert_eq!(profiles.areas().len(), 2);
    assert_eq!(profiles.field_area(), 160.0 * 160.0);
}

#[test]
fn unusable_pixels_are_neither_matrix_nor_particle() {
    let mut image = photograph(&discs(), [0.8; 3], |_| [0.4; 3]);
    image.pixels_mut()[..SIDE * SIDE / 2].fill([0.0; 3]);
    let mut options = SegmentOptions::default();
    options.usable = Some(Image::from_fn(SIDE, SIDE, |_, y| y >= SIDE / 2));
    let profiles = segment(&image, &options).unwrap();
    assert_eq!(count(&profiles), 32);
    let truth = 2.0 * Profiles::from_labels(&labels(&discs()[32..])).area_fraction();
    assert_relative_eq!(profiles.area_fraction(), truth, epsilon = 0.01);
}

#[test]
fn solid_has_the_fraction_colours_and_scale_of_its_photograph() {
    let (red, blue) = ([0.7, 0.1, 0.1], [0.1, 0.1, 0.6]);
    let image = photograph(&discs(), [0.9; 3], |disc| if disc.1 > 7.5 { red } else { blue });
    let mut options = AnalyseOptions::default();
    options.pixel_size = 0.1;
    let mut packing = PackOptions::default();
    packing.particles = 300;
    let (aggregate, report) = pack(&analyse(&image, &options).unwrap(), &packing).unwrap();
    assert_relative_eq!(
        report.volume_fraction,
        Profiles::from_labels(&labels(&discs())).area_fraction(),
        epsilon = 0.01
    );
    assert!((1.4..2.0).contains(&aggregate.mean_diameter()), "{}", aggregate.mean_diameter());

    let mean = |colours: &[Rgb]| {
        [0, 1, 2]
            .map(|c| colours.iter().map(|colour| colour[c]).sum::<f32>() / colours.len() as f32)
    };
    assert_relative_eq!(
        mean(aggregate.voxelize(32).unwrap().values())[..],
        mean(image.pixels())[..],
        epsilon = 0.03
    );
    let diameter = |is_red: bool| {
        let class =
            aggregate.particles().iter().filter(|particle| (particle.colour[0] > 0.4) == is_red);
        class.clone().map(|particle| particle.diameter).sum::<f64>() / class.count() as f64
    };
    assert!(diameter(true) > 1.1 * diameter(false));
    let first = &aggregate.particles()[0];
    assert_eq!(
        aggregate.particle_at(&Point3::from(first.centre.coords.add_scalar(aggregate.side()))),
        Some(0)
    );
}

#[test]
fn specks_among_large_particles_do_not_swell_the_box() {
    let mut discs: Vec<_> =
        (0..4).map(|i| ([i % 2, i / 2].map(|cell| 65.0 + 70.0 * f64::from(cell)), 30.0)).collect();
    discs
        .extend((0..900).map(|i| ([i % 30, i / 30].map(|cell| 12.0 + 6.0 * f64::from(cell)), 1.5)));
    let mut options = AnalyseOptions::default();
    options.profiles = Some(Profiles::from_labels(&labels(&discs)));
    let material = analyse(&photograph(&discs, [0.8; 3], |_| [0.2; 3]), &options).unwrap();
    let mut packing = PackOptions::default();
    packing.particles = 100;
    let (_, report) = pack(&material, &packing).unwrap();
    assert!(report.particles < 5000 && report.shortfall().is_none(), "{report:?}");
}

#[test]
fn images_without_enough_particles_are_refused_by_cause() {
    let refusal = |image: &Image<Rgb>| synthesize(image, &PackOptions::default()).unwrap_err();
    let mut rng = Seed::new(3).rng();
    let noise = Image::from_fn(SIDE, SIDE, |_, _| [rng.uniform() as f32; 3]);
    let plain = |side| Image::filled(side, side, [0.5; 3]);
    for image in [noise, plain(64), plain(1), plain(0), photograph(&[], [0.5; 3], |_| [0.0; 3])] {
        assert!(matches!(refusal(&image), AggregateError::NoParticles), "{:?}", image.size());
    }
    let few = refusal(&photograph(&discs()[9..14], [0.8; 3], |_| [0.2; 3]));
    assert!(matches!(few, AggregateError::TooFewProfiles { found: 5, .. }), "{few}");
    let mut outsized = vec![([0.0, 0.0], 60.0), ([200.0, 0.0], 60.0), ([0.0, 200.0], 60.0)];
    outsized.extend(discs().into_iter().map(|(centre, _)| (centre, 3.0)));
    assert!(matches!(
        refusal(&photograph(&outsized, [0.8; 3], |_| [0.2; 3])),
        AggregateError::ViewTooNarrow
    ));
    assert!(matches!(refusal(&Image::filled(9, 9, [f32::NAN; 3])), AggregateError::OutOfRange(_)));
}
