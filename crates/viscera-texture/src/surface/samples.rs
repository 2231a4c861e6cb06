//! The sites of a surface at one scale: a square grid on the plane of each patch, whose margin
//! refers to the sites of the patches around.

use nalgebra::{Point2, Vector2, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Image, Seed};

use super::guided_surface::{GuidedSurface, MeshPoint};
use super::patches::{Patch, Patches};
use super::scan::{Corners, bounds, scan, weights};
use crate::optimize::{EMPTY, Frame, Layout, Parent, Tile};

/// A point on a side belongs to both triangles, by this many cells.
const ON_SIDE: f64 = 1e-6;

/// A sample of the surface.
pub(super) struct Site {
    pub(super) location: MeshPoint,
    pub(super) patch: usize,
    /// In the grid of its patch, counted from the patch's origin.
    pub(super) place: [isize; 2],
    /// The size of the texture here, over its mean.
    pub(super) stretch: f64,
    frame: Frame,
}

/// The sites on the plane of a patch.
pub(super) struct Net {
    /// The place of the first cell.
    corner: [isize; 2],
    cells: Image<u32>,
}

pub(super) struct Samples {
    /// The distance between neighbouring cells.
    pub(super) pitch: f64,
    /// One patch after another. Each patch has at least one.
    pub(super) sites: Vec<Site>,
    pub(super) nets: Vec<Net>,
}

impl Net {
    fn new([low, high]: [[isize; 2]; 2]) -> Self {
        let [width, height] = [0, 1].map(|axis| high[axis].abs_diff(low[axis]) + 1);
        Self { corner: low, cells: Image::filled(width, height, EMPTY) }
    }

    #[inline]
    fn cell(&self, place: [isize; 2]) -> (usize, usize) {
        (
            place[0].wrapping_sub(self.corner[0]) as usize,
            place[1].wrapping_sub(self.corner[1]) as usize,
        )
    }

    #[inline]
    pub(super) fn site(&self, place: [isize; 2]) -> Option<usize> {
        let (x, y) = self.cell(place);
        let site = (x < self.cells.width() && y < self.cells.height()).then(|| self.cells[(x, y)]);
        site.filter(|&site| site != EMPTY).map(|site| site as usize)
    }

    /// The nearest site at a corner of the square in which `point` lies.
    fn site_near(&self, point: Point2<f64>) -> Option<usize> {
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
            .map(|step| point.map(f64::floor) + Vector2::from(step));
        let found = corners.iter().filter_map(|corner| {
            Some((
                (corner - point).norm_squared(),
                self.site([corner.x as isize, corner.y as isize])?,
            ))
        });
        found.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| site)
    }

    /// Offers each empty cell within a `triangle`, whose corners are in cells, to `choose`.
    fn fill(
        &mut self,
        triangle: usize,
        corners: Corners,
        mut choose: impl FnMut([isize; 2], MeshPoint) -> Option<usize>,
    ) {
        let corners = corners.map(|point| point - Vector2::from(self.corner.map(|x| x as f64)));
        scan(&corners, self.cells.size(), ON_SIDE, |x, y, _| {
            if self.cells[(x, y)] == EMPTY {
                let location = MeshPoint {
                    triangle,
                    weights: weights(&corners, Point2::new(x as f64, y as f64)),
                };
                let place = [self.corner[0] + x as isize, self.corner[1] + y as isize];
                self.cells[(x, y)] = choose(place, location).map_or(EMPTY, |site| site as u32);
            }
        });
    }
}

impl Samples {
    /// Samples `patches` at intervals of `pitch`, which stands for a pixel at `mean_scale`.
    pub(super) fn new(
        surface: &GuidedSurface,
        patches: &Patches,
        pitch: f64,
        mean_scale: f64,
    ) -> Self {
        let sample = |(index, patch)| sample(surface, patch, index, pitch, mean_scale);
        let parts: Vec<_> = patches.list.par_iter().enumerate().map(sample).collect();
        let mut own = Self { pitch, sites: Vec::new(), nets: Vec::new() };
        for (mut net, sites) in parts {
            let numbers = net.cells.pixels_mut().iter_mut().filter(|site| **site != EMPTY);
            numbers.for_each(|site| *site += own.sites.len() as u32);
            own.nets.push(net);
            own.sites.extend(sites);
        }
        let nets = own
            .by_patch()
            .par_iter()
            .map(|&(first, sites)| own.surround(surface, patches, first, sites))
            .collect();
        Self { nets, ..own }
    }

    /// The index of the first site of each patch, and its sites.
    fn by_patch(&self) -> Vec<(usize, &[Site])> {
        let mut count = 0;
        let runs = self.sites.chunk_by(|a, b| a.patch == b.patch);
        runs.map(|sites| {
            count += sites.len();
            (count - sites.len(), sites)
        })
        .collect()
    }

    /// The net of the `sites` of a patch, with as wide a margin as their windows reach.
    fn surround(
        &self,
        surface: &GuidedSurface,
        patches: &Patches,
        first: usize,
        sites: &[Site],
    ) -> Net {
        let own = &self.nets[sites[0].patch];
        let margin = sites.iter().flat_map(|site| site.frame.reach()).fold(2, usize::max) as isize;
        let low = own.corner.map(|x| x - margin);
        let high = [0, 1].map(|axis| own.corner[axis] + own.cells.size()[axis] as isize + margin);
        let mut net = Net::new([low, high]);
        for (index, site) in (first as u32..).zip(sites) {
            let cell = net.cell(site.place);
            net.cells[cell] = index;
        }
        let in_cells = |corners: &Corners| corners.map(|corner| corner / self.pitch);
        let overlaps = |corners: &Corners| {
            let [least, most] = bounds(in_cells(corners));
            (0..2).all(|axis| least[axis] <= high[axis] as f64 && most[axis] >= low[axis] as f64)
        };
        for (triangle, corners) in patches.list[sites[0].patch].unfolded(surface, overlaps) {
            let Some(owner) = patches.owners[triangle] else { continue };
            net.fill(triangle, in_cells(&corners), |_, location| {
                self.nets[owner]
                    .site_near(patches.list[owner].project(&surface.point(location)) / self.pitch)
            });
        }
        net
    }

    /// A tile for each patch, and the parents among the `coarser` samples.
    pub(super) fn layout(&self, coarser: Option<&Self>, seed: Seed) -> Layout {
        let tile = |(net, &(first, sites)): (&Net, &(usize, &[Site]))| {
            let own = sites.iter().map(|site| {
                let (x, y) = net.cell(site.place);
                ([x, y, 0], site.frame)
            });
            let size = [net.cells.width(), net.cells.height(), 1];
            Tile::new(
                size,
                net.cells.pixels().to_vec(),
                &own.collect::<Vec<_>>(),
                seed.index(first),
            )
        };
        let parent = |coarser: &Self, site: &Site| {
            let net = &coarser.nets[site.patch];
            let half = site.place.map(|x| x.div_euclid(2));
            let parent = net
                .site(half)
                .or_else(|| net.site_near(Point2::from(site.place.map(|x| x as f64 / 2.0))));
            let [x, y] = site.place.map(|x| x.rem_euclid(2) as usize);
            Parent::new(parent.or(net.site([0, 0])).unwrap_or(0) as u32, [x, y, 0], &site.frame)
        };
        Layout {
            site_count: self.sites.len(),
            block: None,
            tiles: self.nets.par_iter().zip(&self.by_patch()).map(tile).collect(),
            parents: coarser
                .iter()
                .flat_map(|coarser| self.sites.iter().map(move |site| parent(coarser, site)))
                .collect(),
        }
    }
}

/// The sites within one patch, numbered from 0.
fn sample(
    surface: &GuidedSurface,
    patch: &Patch,
    index: usize,
    pitch: f64,
    mean_scale: f64,
) -> (Net, Vec<Site>) {
    let corners = |triangle: usize| patch.corners(surface, triangle).map(|corner| corner / pitch);
    let extent = bounds(patch.triangles.iter().flat_map(|&triangle| corners(triangle)));
    let mut net = Net::new(extent.map(|point| [point.x, point.y].map(|x| x.round() as isize)));
    let mut sites = Vec::new();
    let mut add = |place: [isize; 2], location: MeshPoint| {
        let stretch = Frame::stretch(surface.scale(location) / mean_scale);
        let [right, down] =
            surface.axes(location).map(|axis| patch.project_vector(&axis).push(0.0) * stretch);
        let frame = Frame::new([right, down, Vector3::zeros()]);
        sites.push(Site { location, patch: index, place, stretch, frame });
        sites.len() - 1
    };
    let origin = net.cell([0, 0]);
    net.cells[origin] =
        add([0, 0], MeshPoint { triangle: patch.triangles[0], weights: [1.0 / 3.0; 3] }) as u32;
    for &triangle in &patch.triangles {
        net.fill(triangle, corners(triangle), |place, location| Some(add(place, location)));
    }
    (net, sites)
}
