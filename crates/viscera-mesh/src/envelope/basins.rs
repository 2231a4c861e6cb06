//! The spaces among surfaces, as the basins of a watershed of the distance to them.
//!
//! Voxels are taken from the widest places to the narrowest, so two spaces first meet at the widest
//! opening between them. That opening decides whether they are one.

use std::cmp::Reverse;

use rayon::slice::ParallelSliceMut;
use viscera_core::internal::DisjointSets;
use viscera_core::{Cancelled, Progress, Volume};

use super::walls::Walls;

/// A space is shut off if it is this many times wider than its widest opening, and a voxel more.
const CHAMBER_RATIO: f32 = 1.2;
/// An empty space is a gap between nested surfaces, and no cavity, if its radius is under this share
/// of the diagonal.
const LEAST_CAVITY: f32 = 0.015;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    /// Next to a surface, or not yet reached.
    Wall,
    Outside,
    /// The surfaces around it face away from it, or it is only a gap.
    Solid,
    Cavity,
}

/// The kind of space that each voxel belongs to.
pub(super) fn spaces(walls: &Walls<'_>, progress: &Progress) -> Result<Volume<Space>, Cancelled> {
    let grid = *walls.barred.grid();
    let (room, spacing) =
        (walls.barred.map(|&bits| bits != 0).distance_transform(), grid.spacing()[0] as f32);
    let room = room.values();
    // A basin is named by its widest voxel, and the outside by the first of the grid.
    let mut basins = DisjointSets::new(room.len());
    let mut kinds = vec![Space::Wall; room.len()];
    for border in (0..room.len()).filter(|&offset| walls.neighbours(offset).is_none()) {
        basins.merge(0, border);
        kinds[border] = Space::Outside;
    }
    let inner = (0..room.len()).filter(|&it| room[it] > 0.0 && kinds[it] == Space::Wall);
    // The bits of positive floats sort as the floats do.
    let mut order: Vec<_> = inner.map(|it| (Reverse(room[it].to_bits()), it as u32)).collect();
    order.par_sort_unstable();

    for (done, voxel) in order.iter().map(|&(_, voxel)| voxel as usize).enumerate() {
        if done.is_multiple_of(1 << 18) {
            progress.report("envelope", done as f64 / order.len() as f64)?;
        }
        let neighbours = walls.neighbours(voxel).unwrap_or([0; 6]);
        let reached = neighbours.map(|other| (kinds[other] != Space::Wall).then_some(other));
        let Some(widest) =
            reached.into_iter().flatten().max_by(|&a, &b| room[a].total_cmp(&room[b]))
        else {
            let is_solid = walls.index.winding_number(&grid.centre(grid.voxel(voxel))) > 0.5;
            kinds[voxel] = if is_solid { Space::Solid } else { Space::Cavity };
            continue;
        };
        basins.merge(widest, voxel);
        kinds[voxel] = kinds[widest];
        for other in reached.into_iter().flatten() {
            let [a, b] = [voxel, other].map(|member| basins.find(member));
            let [major, minor] =
                if a == 0 || (b != 0 && room[a] > room[b]) { [a, b] } else { [b, a] };
            let is_recess = room[minor] < CHAMBER_RATIO * room[voxel] + spacing;
            if kinds[minor] == kinds[major] || (kinds[minor] == Space::Cavity && is_recess) {
                basins.merge(major, minor);
            }
        }
    }

    let least = LEAST_CAVITY * walls.index.mesh().bounds().diagonal() as f32;
    Ok(Volume::from_fn(grid, |voxel| {
        let basin = basins.find(grid.offset(voxel));
        if kinds[basin] == Space::Cavity && room[basin] < least {
            Space::Solid
        } else {
            kinds[basin]
        }
    }))
}
