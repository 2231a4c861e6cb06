//! The voxels of one material at each scale, in tiles.

use viscera_core::Seed;
use viscera_core::internal::parallel::*;

use crate::optimize::{EMPTY, Frame, Layout, Parent, Tile};

/// The coarsest scale spans at least this many voxels, so that a window does not meet itself.
const COARSEST_SPAN: usize = 12;
/// The sides of a tile without its margin: small ones share the work of a small scale among
/// threads, and large ones waste less on margins.
const TILE_SIDES: std::ops::RangeInclusive<usize> = 8..=24;

/// A voxel that is synthesized.
#[derive(Debug, Clone, Copy)]
pub(super) struct Voxel {
    pub(super) place: [u32; 3],
    pub(super) frame: Frame,
}

/// A box of voxels, of which some are synthesized.
struct Scale {
    size: [usize; 3],
    voxels: Vec<Voxel>,
    /// For each place in the box, one more than the index of its voxel, or 0. Pages of zeros that
    /// are never written take no memory.
    numbers: Vec<u32>,
}

/// The layouts of `voxels`, of which there is at least one, at up to `most` scales, finest first.
/// If they are `periodic` they fill a box, whose opposite sides are joined.
pub(super) fn layouts(
    mut voxels: Vec<Voxel>,
    periodic: bool,
    most: usize,
    seed: Seed,
) -> Vec<Layout> {
    let (low, high) = bounds(voxels.iter());
    for voxel in &mut voxels {
        voxel.place = [0, 1, 2].map(|axis| voxel.place[axis] - low[axis] as u32);
    }
    let mut scale = Scale::new([0, 1, 2].map(|axis| high[axis] - low[axis] + 1));
    voxels.into_iter().for_each(|voxel| _ = scale.insert(voxel));

    let mut layouts = Vec::new();
    loop {
        let tiles = scale.tiles(periodic, seed.index(layouts.len()));
        let (site_count, block) = (scale.voxels.len(), periodic.then_some(scale.size));
        layouts.push(Layout { site_count, tiles, parents: Vec::new(), block });
        let mut sides = scale.size;
        sides.sort_unstable();
        let span = if periodic { sides[1] } else { sides[2] };
        if layouts.len() == most || span.div_ceil(2) < COARSEST_SPAN {
            return layouts;
        }
        let last = layouts.len() - 1;
        (scale, layouts[last].parents) = scale.halved();
    }
}

/// The least and the greatest place along each axis.
fn bounds<'a>(voxels: impl Iterator<Item = &'a Voxel>) -> ([usize; 3], [usize; 3]) {
    voxels.fold(([usize::MAX; 3], [0; 3]), |(low, high), voxel| {
        let place = voxel.place.map(|x| x as usize);
        ([0, 1, 2].map(|i| low[i].min(place[i])), [0, 1, 2].map(|i| high[i].max(place[i])))
    })
}

impl Scale {
    fn new(size: [usize; 3]) -> Self {
        Self { size, voxels: Vec::new(), numbers: vec![0; size.iter().product()] }
    }

    #[inline]
    fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.size[1] + y) * self.size[0] + x
    }

    /// The site at the place of `voxel`, which it takes if that is free.
    #[inline]
    fn insert(&mut self, voxel: Voxel) -> u32 {
        let index = self.index(voxel.place.map(|x| x as usize));
        if self.numbers[index] == 0 {
            self.voxels.push(voxel);
            self.numbers[index] = self.voxels.len() as u32;
        }
        self.numbers[index] - 1
    }

    /// The scale that has a voxel wherever this has any, so that no thin layer is lost.
    fn halved(&self) -> (Self, Vec<Parent>) {
        let mut coarser = Self::new(self.size.map(|side| side.div_ceil(2)));
        let parents = self.voxels.iter().map(|&Voxel { place, frame }| {
            let site = coarser.insert(Voxel { place: place.map(|x| x / 2), frame });
            Parent::new(site, place.map(|x| x as usize % 2), &frame)
        });
        let parents = parents.collect();
        (coarser, parents)
    }

    fn tiles(&self, periodic: bool, seed: Seed) -> Vec<Tile> {
        let side = ((self.voxels.len() as f64).cbrt() / 2.0).round() as usize;
        let counts = self
            .size
            .map(|length| length.div_ceil(side.clamp(*TILE_SIDES.start(), *TILE_SIDES.end())));
        let mut members = vec![Vec::new(); counts.iter().product()];
        for voxel in &self.voxels {
            let [x, y, z] = [0, 1, 2].map(|i| voxel.place[i] as usize * counts[i] / self.size[i]);
            members[(z * counts[1] + y) * counts[0] + x].push(voxel);
        }
        members.retain(|members| !members.is_empty());
        let tiles = members.par_iter().enumerate();
        tiles.map(|(i, members)| self.tile(members, periodic, seed.index(i))).collect()
    }

    fn tile(&self, members: &[&Voxel], periodic: bool, seed: Seed) -> Tile {
        let (low, high) = bounds(members.iter().copied());
        let reaches = members.iter().map(|voxel| voxel.frame.reach());
        let margin = reaches.fold([1; 3], |most, reach| [0, 1, 2].map(|i| most[i].max(reach[i])));
        let places = [0, 1, 2].map(|axis| -> Vec<_> {
            let (length, margin) = (self.size[axis] as isize, margin[axis] as isize);
            let within = |x: isize| {
                (periodic || (0..length).contains(&x)).then(|| x.rem_euclid(length) as usize)
            };
            (low[axis] as isize - margin..=high[axis] as isize + margin).map(within).collect()
        });
        let size = places.each_ref().map(Vec::len);
        let mut cells = Vec::with_capacity(size.iter().product());
        for (&z, &y) in places[2].iter().flat_map(|z| places[1].iter().map(move |y| (z, y))) {
            let site = |x: Option<usize>| self.numbers[self.index([x?, y?, z?])].checked_sub(1);
            cells.extend(places[0].iter().map(|&x| site(x).unwrap_or(EMPTY)));
        }
        let own = members.iter().map(|voxel| {
            ([0, 1, 2].map(|i| voxel.place[i] as usize - low[i] + margin[i]), voxel.frame)
        });
        Tile::new(size, cells, &own.collect::<Vec<_>>(), seed)
    }
}
