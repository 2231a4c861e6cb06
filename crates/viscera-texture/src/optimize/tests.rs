use nalgebra::Vector3;
use viscera_core::Image;

use super::*;
use crate::test_images::{mean, raw};

/// A cube of 20 sites a side, in one tile.
fn cube() -> Layout {
    let frame = Frame::new([0, 1, 2].map(|axis| Vector3::ith(axis, 1.0)));
    let own: Vec<_> =
        (0..8000).map(|i| ([i % 20, i / 20 % 20, i / 400].map(|x| x + 3), frame)).collect();
    let mut cells = vec![EMPTY; 26 * 26 * 26];
    (0..).zip(&own).for_each(|(site, ([x, y, z], _))| cells[(z * 26 + y) * 26 + x] = site);
    let tiles = vec![Tile::new([26; 3], cells, &own, Seed::default())];
    Layout { site_count: own.len(), tiles, parents: Vec::new(), block: None }
}

#[test]
fn medial_weight_makes_two_sections_agree_on_their_place_in_a_texton() {
    // Bars 20 pixels long, and 3, 5 or 7 wide.
    let bars =
        Image::from_fn(72, 72, |x, y| [f32::from(x % 24 < 20 && y % 12 < 3 + y / 12 % 3 * 2); 3]);
    let [free, bound] = [1e-6, 1.0].map(|weight| {
        let mut material = Material::isotropic(raw(&bars));
        material.medial_weight = weight;
        let (sections, layouts) = (Sections::new(&material, 1.0), [cube()]);
        let (seed, progress) = Default::default();
        let task = Task {
            sections: &sections,
            layouts: &layouts,
            hints: Vec::new(),
            effort: 1.0,
            seed,
            progress,
        };
        let Canvas { sections, places, .. } = task.run().unwrap().canvas;
        let medial = |source: Source| sections[0].medial[source.index()];
        mean(
            places
                .iter()
                .filter_map(|places| Some(medial(places[0])?.distance(medial(places[1])?))),
        )
    });
    println!("{free} without, {bound} with");
    assert!(bound < 0.85 * free, "{free} without, {bound} with");
}
