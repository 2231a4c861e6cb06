//! Where the sites of an output lie, at one scale.

use nalgebra::Vector3;
use viscera_core::Seed;

use crate::search::RADIUS;

/// What a cell holds in place of a site.
pub(crate) const EMPTY: u32 = u32::MAX;
/// A step of one cell, in the fixed point of a [`Frame`].
pub(super) const UNIT: i32 = 256;
/// The phases of anchors repeat after this many, which every stride divides.
pub(super) const PHASES: usize = 12;

/// The sites of a solid or a surface, numbered from 0.
pub(crate) struct Layout {
    pub(crate) site_count: usize,
    /// Each site belongs to exactly one.
    pub(crate) tiles: Vec<Tile>,
    /// One for each site, except at the coarsest scale.
    pub(crate) parents: Vec<Parent>,
    /// The size of the box that the sites fill, x running fastest, if each of its slices should stand
    /// for the whole exemplar.
    pub(crate) block: Option<[usize; 3]>,
}

/// The site of the next coarser scale from which a site descends.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Parent {
    pub(super) site: u32,
    /// Along each axis of the frame, whether the child lies beyond it.
    pub(super) beyond: [bool; 3],
}

impl Parent {
    /// The parent `site` of the child that has `frame` and lies in the given `corner` of it: 0 or 1
    /// along each axis of the cells.
    pub(crate) fn new(site: u32, corner: [usize; 3], frame: &Frame) -> Self {
        let offset = Vector3::from(corner.map(|x| x as f32 - 0.5));
        Self { site, beyond: [0, 1, 2].map(|axis| frame.step(axis).dot(&offset) > 0.0) }
    }
}

/// For each axis of a material, the step in cells that one pixel of the exemplar stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Frame(pub(super) [[i16; 3]; 3]);

impl Frame {
    /// Windows are stretched and shrunk by no more than this.
    const MOST_STRETCH: f64 = 4.0;

    /// The stretch that is nearest to the `wanted` one.
    pub(crate) fn stretch(wanted: f64) -> f64 {
        wanted.clamp(1.0 / Self::MOST_STRETCH, Self::MOST_STRETCH)
    }

    pub(crate) fn new(steps: [Vector3<f64>; 3]) -> Self {
        let most = Self::MOST_STRETCH;
        Self(steps.map(|step| {
            let step = step.cap_magnitude(most);
            [step.x, step.y, step.z].map(|x| (x * f64::from(UNIT)).round() as i16)
        }))
    }

    pub(super) fn step(&self, axis: usize) -> Vector3<f32> {
        Vector3::from(self.0[axis].map(f32::from)) / UNIT as f32
    }

    /// How far, in [`UNIT`]s of a pixel, the taps along `axis` stray to each side. Taps that are
    /// stretched skip cells, and would never tie those to the others.
    #[inline]
    pub(super) fn scatter(&self, axis: usize) -> i32 {
        let longest = self.0[axis].iter().map(|&x| i32::from(x).abs()).max().unwrap_or(0);
        if longest > UNIT { UNIT * (longest - UNIT) / (2 * longest) } else { 0 }
    }

    /// How many cells a window reaches along each axis of its tile.
    pub(crate) fn reach(&self) -> [usize; 3] {
        let pixels = [0, 1, 2].map(|axis| RADIUS as i32 * UNIT + self.scatter(axis));
        [0, 1, 2].map(|x| {
            let [a, b, c] = [0, 1, 2].map(|axis| i32::from(self.0[axis][x]).abs() * pixels[axis]);
            (((a + b).max(a + c).max(b + c) + UNIT * UNIT / 2) / (UNIT * UNIT)) as usize
        })
    }
}

/// A box of cells that is worked on alone: some sites, and around them all that their windows reach.
pub(crate) struct Tile {
    pub(crate) size: [usize; 3],
    /// The site of each cell, x running fastest.
    pub(crate) cells: Vec<u32>,
    /// The tile's own sites, one streamline of the first axis after another.
    pub(super) anchors: Vec<Anchor>,
}

/// A site on which windows can be centred.
#[derive(Debug, Clone, Copy)]
pub(super) struct Anchor {
    pub(super) cell: u32,
    pub(super) frame: Frame,
    /// It counts up along a streamline, and decides in which rounds the anchor has a window.
    pub(super) phase: u8,
}

impl Tile {
    /// A tile whose `own` cells each lie at least their frame's reach from its sides.
    pub(crate) fn new(
        size: [usize; 3],
        cells: Vec<u32>,
        own: &[([usize; 3], Frame)],
        seed: Seed,
    ) -> Self {
        let index = |[x, y, z]: [usize; 3]| (z * size[1] + y) * size[0] + x;
        let mut unvisited = vec![EMPTY; cells.len()];
        (0..).zip(own).for_each(|(member, &(place, _))| unvisited[index(place)] = member);

        let (mut anchors, mut line) = (Vec::with_capacity(own.len()), Vec::new());
        for (start, &(place, frame)) in own.iter().enumerate() {
            if std::mem::replace(&mut unvisited[index(place)], EMPTY) == EMPTY {
                continue;
            }
            line.clear();
            line.push(start);
            for sense in [-1.0, 1.0] {
                line.reverse();
                let mut point = Vector3::from(place.map(|x| x as f32 + 0.5));
                let mut heading = sense * frame.step(0);
                loop {
                    point += heading / heading.amax().max(f32::MIN_POSITIVE);
                    let next = [0, 1, 2].map(|axis| (point[axis] as usize).min(size[axis] - 1));
                    let member = std::mem::replace(&mut unvisited[index(next)], EMPTY) as usize;
                    let Some((_, frame)) = own.get(member) else { break };
                    line.push(member);
                    heading = frame.step(0) * frame.step(0).dot(&heading).signum();
                }
            }
            let first = (seed.index(start).uniform() * PHASES as f64) as usize;
            anchors.extend((first..).zip(&line).map(|(phase, &member)| {
                let (place, frame) = own[member];
                Anchor { cell: index(place) as u32, frame, phase: (phase % PHASES) as u8 }
            }));
        }
        Self { size, cells, anchors }
    }

    /// For each cell the value of its site, or `absent`.
    #[inline]
    pub(super) fn gather<T: Copy>(&self, values: &[T], absent: T) -> Vec<T> {
        self.cells.iter().map(|&site| *values.get(site as usize).unwrap_or(&absent)).collect()
    }

    /// What a step along each axis adds to the index of a cell.
    #[inline]
    pub(super) fn strides(&self) -> [i32; 3] {
        [1, self.size[0] as i32, (self.size[0] * self.size[1]) as i32]
    }
}
