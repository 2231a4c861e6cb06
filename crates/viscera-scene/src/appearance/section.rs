//! What a cut shows at any point, in detail finer than the voxels of the solid texture.
//!
//! Lesions and parts are told by their surfaces, vessels by their centre lines, and each tissue is
//! computed at the point. Only layers, fibres, aggregates and photographed sections are read from voxels.

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::{Rgb, Sample, Seed, colour};
use viscera_geometry::vessels::Vessels;
use viscera_mesh::{Bounds, TriMesh};
use viscera_texture::procedural::{Tissue, TissueTexture};
use viscera_tissue::internal::{Lumen, Role};

use super::Subject;
use super::cut_vessels::{CutVessels, lumen_colour};
use super::look::{Filling, Look, tinted};
use crate::anatomy::vessels::DeepVessels;
use crate::anatomy::{Inclusion, Lining, LiningPlan, OrganKind, RegionKind};
use crate::tissue::record;
use crate::{FORMAT, Region};

/// A lesion parts from its organ along a cleft of this many millimetres, which is this much darker.
const CLEFT_WIDTH: f64 = 0.45;
const CLEFT_SHADE: Rgb = [0.78, 0.58, 0.58];
/// Tubules that radiate are this many times longer than the grain of their tissue, and as wide as it
/// at this share of the organ's diagonal from its middle.
const RAY_LENGTH: f64 = 14.0;
const RAY_RADIUS: f64 = 0.16;

/// `section.json`: what a [`Section`] needs beside the organ's surface, vessels and `region_N.ply`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct SectionFile {
    format: u64,
    /// For each region, its pattern, unless only the voxels have it.
    patterns: Vec<Option<Pattern>>,
    /// The regions that have a surface of their own. Where they overlap, the first counts.
    pub(crate) inclusions: Vec<usize>,
    #[serde(flatten)]
    lining: LiningPlan,
    /// How many segments at the end of the organ's vessels are drawn.
    vessels: usize,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Pattern {
    tissue: Tissue,
    seed: Seed,
    colour: Option<Rgb>,
}

/// The inside of an organ. By default it knows nothing that the voxels do not.
#[derive(Debug, Default)]
pub(crate) struct Section {
    file: SectionFile,
    textures: Vec<Option<TissueTexture>>,
    inclusions: Vec<Inclusion>,
    lining: Option<Lining>,
    vessels: CutVessels,
    bounds: Option<Bounds>,
}

impl Section {
    pub(super) fn new(
        Subject { shape, regions, looks, .. }: Subject<'_>,
        vessels: &DeepVessels,
    ) -> Self {
        let pattern = |(look, kind): (&Look<'_>, &RegionKind)| {
            let is_laid_out =
                matches!(kind, RegionKind::Bulk | RegionKind::Layer(_) | RegionKind::End(_));
            let is_in_voxels = is_laid_out && regions.structure.is_some()
                || !matches!(look.filling, Filling::Tissue);
            (!is_in_voxels).then_some(Pattern {
                tissue: look.tissue,
                seed: look.seed,
                colour: look.colour,
            })
        };
        let patterns: Vec<_> = looks.iter().zip(&regions.list).map(pattern).collect();

        let bounds = shape.mesh.bounds();
        let lesions = shape.tumours.iter().enumerate().map(|(i, tumour)| {
            Inclusion::new(regions.number(RegionKind::Lesion(i)), &tumour.surface(), &bounds)
        });
        // A solid organ that is itself a vessel has a wall and a lumen too.
        let is_vessel =
            |it: Pattern| record(it.tissue).role == Role::Vessel && shape.kind == OrganKind::Solid;
        let whole = patterns[Region::BULK]
            .is_some_and(is_vessel)
            .then(|| Inclusion::new(Region::BULK, &shape.mesh, &bounds));
        let inclusions: Vec<_> =
            lesions.chain(regions.parts.iter().cloned()).chain(whole).collect();
        let file = SectionFile {
            format: FORMAT,
            patterns,
            inclusions: inclusions.iter().map(|inclusion| inclusion.region).collect(),
            lining: regions.lining.as_ref().map(|lining| lining.plan.clone()).unwrap_or_default(),
            vessels: vessels.grown,
        };
        Self::assemble(file, inclusions, regions.lining.clone(), &vessels.trees, bounds)
    }

    /// The section that was stored as `file` and the `surfaces` of its inclusions, unless it does not
    /// fit the `organ`, whose vertices show these `regions`, or its `vessels`.
    pub(crate) fn restore(
        file: SectionFile,
        surfaces: &[TriMesh],
        (organ, regions): (&TriMesh, &[usize]),
        vessels: &Vessels,
    ) -> Option<Self> {
        let has_pattern = |region: usize| file.patterns.get(region).is_some_and(Option::is_some);
        let is_sound = file.inclusions.iter().copied().all(has_pattern)
            && file
                .lining
                .regions()
                .all(|(region, thickness)| has_pattern(region) && thickness >= 0.0)
            && file.vessels <= vessels.segments().len();
        let bounds = is_sound.then(|| organ.bounds())?;
        let inclusions = file.inclusions.iter().zip(surfaces);
        let inclusions =
            inclusions.map(|(&region, surface)| Inclusion::new(region, surface, &bounds)).collect();
        let region_of = |triangle: usize| regions[organ.triangles()[triangle][0]];
        let is_outside = |triangle: usize| {
            let lined = file.lining.regions().map(|it| it.0);
            !lined.chain(file.inclusions.iter().copied()).any(|it| it == region_of(triangle))
        };
        let lining = (file.lining.regions().count() > 0)
            .then(|| Lining::new(file.lining.clone(), organ, |t| Some(region_of(t)), is_outside));
        Some(Self::assemble(file, inclusions, lining, vessels, bounds))
    }

    fn assemble(
        file: SectionFile,
        inclusions: Vec<Inclusion>,
        lining: Option<Lining>,
        vessels: &Vessels,
        bounds: Bounds,
    ) -> Self {
        let texture = |it: Pattern| tinted(TissueTexture::section(it.tissue, it.seed), it.colour);
        Self {
            textures: file.patterns.iter().map(|pattern| pattern.map(texture)).collect(),
            vessels: CutVessels::new(vessels, file.vessels, &bounds),
            bounds: Some(bounds),
            file,
            inclusions,
            lining,
        }
    }

    /// What is to be stored, if it knows anything.
    pub(crate) fn file(&self) -> Option<&SectionFile> {
        self.bounds.map(|_| &self.file)
    }

    pub(crate) fn inclusions(&self) -> &[Inclusion] {
        &self.inclusions
    }

    pub(crate) fn region_count(&self) -> usize {
        self.textures.len()
    }

    /// Whether the organ's bulk cannot be computed at a point.
    pub(super) fn needs_voxels(&self) -> bool {
        self.textures.get(Region::BULK).is_none_or(Option::is_none)
    }

    /// The colour at `point`, averaged over a `footprint`. The voxels there have the `coarse` colour.
    pub(crate) fn colour(
        &self,
        point: &Point3<f64>,
        footprint: f64,
        coarse: impl Fn() -> Rgb,
    ) -> Rgb {
        let margin = 0.5 * footprint;
        let inclusions =
            self.inclusions.iter().filter_map(|it| Some((it.region, it.depth(point, margin)?)));
        let lining = self.lining.iter().filter_map(|it| it.depth(point, margin));
        // From front to back, each region takes its share of what the earlier ones leave.
        let (mut sum, mut left, mut in_lumen) = (Rgb::ZERO, 1.0, 0.0);
        for (region, depth) in inclusions.chain(lining) {
            let share = left * cover(depth, footprint);
            let Some((colour, is_vessel)) = self.within(region, point, Some(depth), footprint)
            else {
                continue;
            };
            (sum, left) = (sum.add_scaled(colour, share), left - share);
            in_lumen += if is_vessel { share } else { 0.0 };
            if left <= 0.0 {
                break;
            }
        }
        if left > 0.0 {
            let bulk = self.within(Region::BULK, point, None, footprint);
            sum = sum.add_scaled(bulk.map_or_else(coarse, |(colour, _)| colour), left);
        }
        self.vessels.over(sum, point, footprint).mix(sum, in_lumen)
    }

    /// The colour of a `region` at some `depth` under its border, and whether it is a vessel.
    fn within(
        &self,
        region: usize,
        point: &Point3<f64>,
        depth: Option<f64>,
        footprint: f64,
    ) -> Option<(Rgb, bool)> {
        let record = record(self.file.patterns.get(region).copied()??.tissue);
        let place = if record.radiates { self.along_rays(point) } else { *point };
        let tissue = self.textures[region].as_ref()?.at(&place, footprint).colour;
        let colour = match (record.role, record.lumen, depth) {
            (_, Some(Lumen { colour, wall }), Some(depth)) => {
                let lumen = lumen_colour(colour::from_bytes(colour), depth - wall);
                tissue.mix(lumen, cover(depth - wall, footprint))
            }
            (Role::Lesion, _, Some(depth)) => {
                let cleft = cover(depth + footprint.min(CLEFT_WIDTH), footprint)
                    - cover(depth - CLEFT_WIDTH, footprint);
                tissue.mix([0, 1, 2].map(|c| tissue[c] * CLEFT_SHADE[c]), cleft)
            }
            _ => tissue,
        };
        Some((colour, record.lumen.is_some()))
    }

    /// A place that hardly changes as `point` moves straight out from the organ's middle.
    fn along_rays(&self, point: &Point3<f64>) -> Point3<f64> {
        let Some(bounds) = &self.bounds else { return *point };
        let offset = point - bounds.centre();
        let radius = RAY_RADIUS * bounds.diagonal() + offset.norm() / RAY_LENGTH;
        (offset.try_normalize(0.0).unwrap_or_default() * radius).into()
    }
}

/// The share of a `footprint` that lies within a border which its middle is `depth` under.
pub(super) fn cover(depth: f64, footprint: f64) -> f32 {
    (0.5 + depth / footprint).clamp(0.0, 1.0) as f32
}
