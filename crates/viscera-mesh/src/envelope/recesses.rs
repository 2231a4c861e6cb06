//! The recesses that wind into an organ from a mouth as wide as they are, such as a kidney's sinus.

use viscera_core::internal::DisjointSets;
use viscera_core::{Border, Volume};

use super::basins::Space;
use super::walls::Walls;

/// A voxel is hidden if the way out is free in fewer than this many of the 26 directions of the grid.
const OPEN_DIRECTIONS: f32 = 7.5;
/// That number is averaged over this many voxels, or a mouth would be fluted along the directions.
const VIEW_SMOOTHING: f64 = 2.5;
/// Hidden voxels are a recess if less than this share of their border is open. A groove, and the
/// space among loops of bowel, have more.
const MAX_MOUTH: f64 = 0.25;

/// Turns each recess of the outside into a cavity.
pub(super) fn shut_off(spaces: &mut Volume<Space>, walls: &Walls<'_>) {
    let outside = spaces.map(|&space| f32::from(space == Space::Outside));
    let [views, weights] =
        [views_out(spaces), outside].map(|it| it.blurred([VIEW_SMOOTHING; 3], Border::Clamp));
    let (views, weights, spaces) = (views.values(), weights.values(), spaces.values_mut());
    let is_hidden = |voxel: usize| {
        spaces[voxel] == Space::Outside && views[voxel] < OPEN_DIRECTIONS * weights[voxel]
    };
    let hidden: Vec<_> = (0..spaces.len()).filter(|&voxel| is_hidden(voxel)).collect();
    let neighbours = |voxel: usize| walls.neighbours(voxel).into_iter().flatten();
    let mut pockets = DisjointSets::new(hidden.len());
    for (number, &voxel) in hidden.iter().enumerate() {
        let joined = neighbours(voxel).filter_map(|other| hidden.binary_search(&other).ok());
        joined.for_each(|other| pockets.join(number, other));
    }
    let mut pockets = pockets.into_lists();
    pockets.retain(|pocket| {
        let around = pocket.iter().flat_map(|&number| neighbours(hidden[number]));
        let border: Vec<_> = around.filter(|&voxel| !is_hidden(voxel)).collect();
        let mouth = border.iter().filter(|&&voxel| spaces[voxel] == Space::Outside).count();
        (mouth as f64) < MAX_MOUTH * border.len() as f64
    });
    pockets.into_iter().flatten().for_each(|number| spaces[hidden[number]] = Space::Cavity);
}

/// For each voxel, the number of directions in which only the outside lies between it and the border.
fn views_out(spaces: &Volume<Space>) -> Volume<f32> {
    let mut views = spaces.map(|_| 0.0);
    let ([width, height, _], spaces) = (spaces.size(), spaces.values());
    // The steps to those of the 26 neighbours that come later among the voxels.
    let steps = (14..27).map(|k| {
        (k % 3 + k / 3 % 3 * width + k / 9 * width * height) - (1 + width + width * height)
    });
    let is_border = |voxel: usize| {
        let (x, y) = (voxel % width, voxel / width % height);
        x == 0 || y == 0 || x + 1 == width || y + 1 == height
    };
    let border: Vec<bool> = (0..spaces.len()).map(is_border).collect();
    for step in steps {
        for backward in [false, true] {
            let mut is_free = vec![true; spaces.len()];
            for turn in 0..spaces.len() {
                let voxel = if backward { spaces.len() - 1 - turn } else { turn };
                let is_open = turn < step || border[voxel] || is_free[turn - step];
                is_free[turn] = is_open && spaces[voxel] == Space::Outside;
                views.values_mut()[voxel] += f32::from(is_free[turn]);
            }
        }
    }
    views
}
