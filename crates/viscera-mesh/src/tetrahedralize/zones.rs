//! Choosing the borders between regions that the tetrahedra can afford to follow.
//!
//! A zone is a connected piece of a region that is thick enough for tetrahedra of its own, such as
//! a tumour or the trunk of a vein. The largest region is the bulk, and is followed wherever it is.
//! Thin branches and layers go to the zone next to them.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use nalgebra::Point3;
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress};

use super::solid::Solid;
use super::survey::{RegionAt, Survey};
use super::thickness::Narrow;

/// The number of the zone that holds the largest region.
pub(super) const BULK: usize = 0;

/// The survey has this many samples along an average edge, of at least this many tetrahedra.
const SURVEY: (f64, usize) = (4.0, 8000);
/// A region is thick where it has this share of a ball of this many average edges in radius: a
/// layer of a third of an edge, or a tube of that radius.
const THICK: (f64, f64) = (0.45, 0.55);
/// For a small piece, that ball shrinks to this share of its own radius.
const OWN_REACH: f64 = 0.7;
/// A piece with fewer samples has no shape that the survey can tell.
const FEW_SAMPLES: usize = 30;
/// A piece with the volume of fewer average tetrahedra is not followed, unless it is to be kept.
const LEAST_TETS: f64 = 1.5;
/// A piece of a region that is to be kept is followed if it has this share of the region.
const KEPT_SHARE: f64 = 0.04;
/// A cell of the lattice is at most this share of the radius of a zone in it.
const CELL_PER_RADIUS: f64 = 0.7;
/// A zone with less than this share of the ball of a cell's radius could slip through the lattice.
const SLENDER_SHARE: f64 = 0.22;
/// Regions are looked up this many samples below the surface, where they are no longer in doubt.
const DEPTH: f64 = 0.3;
/// A thick part is a patch of a piece that has over this many times its volume.
const PATCH_RATIO: usize = 3;
/// About how many tetrahedra a small zone takes, with those that grade down to it.
const TETS_PER_ZONE: usize = 160;

#[derive(Clone, Copy)]
pub(super) struct Zone {
    pub(super) region: usize,
    pub(super) volume: f64,
}

impl Zone {
    /// The radius of a ball of the zone's volume.
    pub(super) fn radius(&self) -> f64 {
        ball_radius(self.volume)
    }
}

fn ball_radius(volume: f64) -> f64 {
    (0.75 / PI * volume).cbrt()
}

pub(super) struct Zones<'a> {
    /// The bulk, and then the others from the largest to the smallest.
    pub(super) list: Vec<Zone>,
    /// The volume of each region that the survey found.
    pub(super) volumes: BTreeMap<usize, f64>,
    survey: Survey,
    /// The zone of each sample, unless its region is too thin there.
    of_samples: Vec<Option<usize>>,
    solid: &'a Solid,
    region_at: RegionAt<'a>,
}

impl<'a> Zones<'a> {
    /// Finds the zones for about `target` tetrahedra, with even the small pieces of `kept` regions.
    pub(super) fn new(
        solid: &'a Solid,
        region_at: RegionAt<'a>,
        target: usize,
        kept: &[usize],
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let spacing = solid.uniform_edge(target.max(SURVEY.1) as f64) / SURVEY.0;
        let survey = Survey::new(solid, region_at, spacing, progress)?;
        let mut volumes = BTreeMap::new();
        for &region in &survey.regions {
            *volumes.entry(region).or_default() += solid.volume / survey.regions.len() as f64;
        }
        let largest = volumes.iter().max_by(|a, b| f64::total_cmp(a.1, b.1));
        let bulk = largest.map_or(0, |(&region, _)| region);

        let is_worthwhile = |piece: &Vec<usize>| {
            let (region, volume) =
                (survey.regions[piece[0]], piece.len() as f64 * survey.cell_volume());
            volume >= LEAST_TETS * solid.volume / target as f64
                || kept.contains(&region) && volume >= KEPT_SHARE * volumes[&region]
        };
        let is_other: Vec<_> = survey.regions.iter().map(|&region| region != bulk).collect();
        let pieces: Vec<_> =
            survey.components(&is_other).into_iter().filter(is_worthwhile).collect();
        let is_thick = thick_samples(&survey, &pieces, solid.uniform_edge(target as f64), kept);
        let thick = survey.components(&is_thick).into_iter().filter(is_worthwhile).collect();
        let pieces = with_few_patches(thick, &pieces, target);

        let mut list = vec![Zone { region: bulk, volume: solid.volume }];
        let mut of_samples: Vec<_> =
            is_other.iter().map(|other| (!other).then_some(BULK)).collect();
        for piece in pieces {
            progress.check()?;
            let region = survey.regions[piece[0]];
            let (volume, counted) = survey.measure(&piece, solid, region_at);
            if volume > 0.0 {
                *volumes.entry(region).or_default() += volume - counted;
                *volumes.entry(bulk).or_default() -= volume - counted;
                piece.into_iter().for_each(|sample| of_samples[sample] = Some(list.len()));
                list.push(Zone { region, volume });
            }
        }
        Ok(Self { list, volumes, survey, of_samples, solid, region_at })
    }

    /// The fewest tetrahedra that leave half of `target` beside those of the small zones.
    pub(super) fn fewest_tets(&self, target: usize) -> usize {
        let edge = self.solid.uniform_edge(target as f64);
        target / 2
            + TETS_PER_ZONE * self.list[1..].iter().filter(|zone| zone.radius() < edge).count()
    }

    /// The places where cells of side `cell` are too large for a zone.
    pub(super) fn narrows(&self, cell: f64) -> Vec<Narrow> {
        let Self { list, survey, of_samples, .. } = self;
        let narrow = |sample: usize| {
            let zone = of_samples[sample].filter(|&zone| zone != BULK)?;
            let for_size = (cell / (CELL_PER_RADIUS * list[zone].radius())).log2().ceil() as u32;
            let level = for_size.max((survey.share(sample, cell) < SLENDER_SHARE).into());
            let (middle, area) = (survey.position(sample), survey.spacing.powi(2));
            (level > 0).then_some(Narrow { middle, level, area })
        };
        (0..of_samples.len()).into_par_iter().filter_map(narrow).collect()
    }

    /// The zone that `point` is in, or else next to.
    pub(super) fn at(&self, point: &Point3<f64>) -> usize {
        let point = self.solid.sunk(point, DEPTH * self.survey.spacing);
        let region = (self.region_at)(&point);
        if region == self.list[BULK].region {
            return BULK;
        }
        let nearest = self.survey.at(&point).and_then(|sample| self.of_samples[sample]);
        if let Some(zone) = nearest.filter(|&zone| self.list[zone].region == region) {
            return zone;
        }
        let rated = self.survey.around(&point).filter_map(|sample| {
            let (zone, offset) = (self.of_samples[sample]?, self.survey.position(sample) - point);
            Some((self.list[zone].region != region, offset.norm_squared(), zone))
        });
        rated.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map_or(BULK, |best| best.2)
    }

    /// Whether every sample is in a zone.
    pub(super) fn is_all_followed(&self) -> bool {
        self.of_samples.iter().all(Option::is_some)
    }

    /// The region at `point`, if it is too thin there to be followed.
    pub(super) fn thin_region_at(&self, point: &Point3<f64>) -> Option<usize> {
        let is_thin = |&region: &usize| {
            let mut zones = self.survey.around(point).filter_map(|sample| self.of_samples[sample]);
            region != self.list[BULK].region && zones.all(|zone| self.list[zone].region != region)
        };
        Some((self.region_at)(point)).filter(is_thin)
    }
}

/// The `thick` parts of `pieces`, the largest first. Of those that are only a patch of their piece,
/// as in a layer that is barely thick enough, only as many as a quarter of `target` can follow.
fn with_few_patches(
    mut thick: Vec<Vec<usize>>,
    pieces: &[Vec<usize>],
    target: usize,
) -> Vec<Vec<usize>> {
    thick.sort_by_key(|part| std::cmp::Reverse(part.len()));
    let mut patches = 0;
    thick.retain(|part| {
        let is_patch = |piece: &Vec<usize>| {
            piece.len() > PATCH_RATIO * part.len() && piece.binary_search(&part[0]).is_ok()
        };
        let is_patch = pieces.iter().any(is_patch);
        patches += usize::from(is_patch);
        !is_patch || patches <= (target / 4).div_ceil(TETS_PER_ZONE)
    });
    thick
}

/// The samples of `pieces` that are in or next to a thick part of them: a morphological opening,
/// but with a ball that need only be partly filled, so that layers fare better than tubes.
fn thick_samples(survey: &Survey, pieces: &[Vec<usize>], edge: f64, kept: &[usize]) -> Vec<bool> {
    let mut reaches = vec![None; survey.regions.len()];
    for piece in pieces {
        let own = OWN_REACH * ball_radius(piece.len() as f64 * survey.cell_volume());
        let is_shapeless = piece.len() < FEW_SAMPLES && kept.contains(&survey.regions[piece[0]]);
        let reach =
            if is_shapeless { 0.0 } else { own.min(THICK.1 * edge).max(2.0 * survey.spacing) };
        piece.iter().for_each(|&sample| reaches[sample] = Some(reach));
    }
    let samples_where = |test: &(dyn Fn(usize, f64) -> bool + Sync)| -> Vec<bool> {
        let samples = reaches.par_iter().enumerate();
        samples.map(|(sample, reach)| reach.is_some_and(|reach| test(sample, reach))).collect()
    };
    let is_core = samples_where(&|sample, reach| survey.share(sample, reach) >= THICK.0);
    samples_where(&|sample, reach| survey.is_near(sample, reach, &is_core))
}
