//! The texture of one material, on the part of a surface where it lies.

use nalgebra::{Matrix2x3, Point2, Point3};
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Rgb, Sample};

use super::SynthesizeOptions;
use super::guided_surface::{GuidedSurface, MeshPoint};
use super::patches::Patches;
use super::samples::{Samples, Site};
use crate::optimize::{Hint, Material, Sections, Task, earlier_share, share};

/// The coarsest scale has at least this many sites.
const FEWEST_SITES: f64 = 256.0;
/// Two sites lie on one piece of the exemplar if they disagree by fewer pixels than this.
const SAME_PIECE: f32 = 1.5;
/// How often the places of the sites on one piece are averaged.
const SMOOTHINGS: usize = 2;

/// How the exemplar lies around a site.
#[derive(Clone, Copy)]
struct LocalMap {
    point: Point3<f64>,
    /// Where `point` lies in the exemplar.
    place: Point2<f32>,
    /// From a step in space to one in the exemplar.
    gradient: Matrix2x3<f32>,
}

impl LocalMap {
    #[inline]
    fn place_of(&self, point: &Point3<f64>) -> Point2<f32> {
        self.place + self.gradient * (point - self.point).cast()
    }
}

pub(super) struct MaterialTexture<'a> {
    surface: &'a GuidedSurface<'a>,
    sections: Sections<'a>,
    patches: Patches,
    samples: Samples,
    local_maps: Vec<LocalMap>,
}

impl<'a> MaterialTexture<'a> {
    /// Synthesizes material `index` for texels that are `texel` wide, continuing the structures of
    /// the one `before` it. There is none if the material lies nowhere.
    pub(super) fn new(
        surface: &'a GuidedSurface<'a>,
        (index, material): (usize, &'a Material),
        texel: f64,
        before: Option<&Self>,
        options: &SynthesizeOptions,
    ) -> Result<Option<Self>, Cancelled> {
        let triangles = 0..surface.mesh.triangles().len();
        let has_share =
            |[least, most]: [f64; 2]| share(index, (index as f64).clamp(least, most)) > 0.0;
        let wanted: Vec<_> = triangles.clone().map(|t| has_share(surface.materials(t))).collect();
        let (mut area, mut log_scale) = (0.0, 0.0);
        for triangle in triangles.filter(|&t| wanted[t]) {
            let scale = surface.scale(MeshPoint { triangle, weights: [1.0 / 3.0; 3] });
            area += surface.mesh.triangle_area(triangle);
            log_scale += surface.mesh.triangle_area(triangle) * libm::log(scale);
        }
        if area == 0.0 {
            return Ok(None);
        }
        let mean_scale = libm::exp(log_scale / area);
        let pixel = mean_scale * material.pixel_size.unwrap_or(texel);
        // Samples need be no closer than the pixels of the exemplar, or the texels.
        let pitch = pixel.max(texel).min(f64::MAX.sqrt());
        let sections = Sections::new(material, (pixel / pitch).min(1.0));
        let patches = Patches::new(surface, &wanted, pitch);

        let pitches = (0..sections.scale_count()).map(|scale| pitch * f64::from(1 << scale));
        let mut scales: Vec<_> = pitches
            .take_while(|&coarse| coarse == pitch || area >= FEWEST_SITES * coarse * coarse)
            .map(|pitch| Samples::new(surface, &patches, pitch, mean_scale))
            .collect();
        let seed = options.seed.index(index);
        let layout = |scale: usize| {
            scales[scale].layout(scales.get(scale + 1), seed.split("lines").index(scale))
        };
        let layouts: Vec<_> = (0..scales.len()).map(layout).collect();
        let samples = scales.swap_remove(0);

        let hints = before.map_or(Vec::new(), |before| {
            samples.sites.par_iter().map(|site| before.hint(index, site.location)).collect()
        });
        let (effort, progress) = (options.effort, options.progress.clone());
        let solution =
            Task { sections: &sections, layouts: &layouts, hints, effort, seed, progress }.run()?;
        let local_map = |(number, site): (usize, &Site)| {
            let ((x, y), axes) = (solution.place(number), surface.axes(site.location));
            let gradient =
                Matrix2x3::from_rows(&axes.map(|axis| axis.transpose())) / (pitch * site.stretch);
            LocalMap {
                point: surface.point(site.location),
                place: Point2::new(x as f32, y as f32),
                gradient: gradient.cast(),
            }
        };
        let local_maps = samples.sites.par_iter().enumerate().map(local_map).collect();
        let mut texture = Self { surface, sections, patches, samples, local_maps };
        (0..SMOOTHINGS).for_each(|_| texture.smooth());
        Ok(Some(texture))
    }

    /// What this material suggests at `location` to the material `index`, which follows it.
    fn hint(&self, index: usize, location: MeshPoint) -> Hint {
        let share = earlier_share(index, self.surface.material(location));
        Hint::new(
            if share > 0.0 { self.sections.lightness(self.colour(location)) } else { 0.0 },
            share,
        )
    }

    /// Moves each local map to the mean of those around it that lie on the same piece. Matches are
    /// whole pixels, and a turned grid would leave the exemplar's lines ragged.
    fn smooth(&mut self) {
        let smoothed = self.samples.sites.par_iter().zip(&self.local_maps).map(|(site, own)| {
            let (mut sum, mut count) = (own.place.coords * 0.0, 0.0);
            for (_, local_map) in self.around(site.patch, site.place) {
                let shift = local_map.place_of(&own.point) - own.place;
                if shift.amax() < SAME_PIECE {
                    (sum, count) = (sum + shift, count + 1.0);
                }
            }
            LocalMap { place: own.place + sum / f32::max(count, 1.0), ..*own }
        });
        self.local_maps = smoothed.collect();
    }

    /// The local maps in the nine cells around a place, each with its column and row among them.
    #[inline]
    fn around(
        &self,
        patch: usize,
        [x, y]: [isize; 2],
    ) -> impl Iterator<Item = ([usize; 2], &LocalMap)> {
        (0..9).filter_map(move |i: usize| {
            let site = self.samples.nets[patch]
                .site([x + (i % 3) as isize - 1, y + (i / 3) as isize - 1])?;
            Some(([i % 3, i / 3], &self.local_maps[site]))
        })
    }

    /// The exemplar as the nearest sites lay it over `location`, blended by a quadratic spline.
    pub(super) fn colour(&self, location: MeshPoint) -> Rgb {
        /// The mean colour has this weight, so that it shows where there is no site.
        const TRACE: f32 = 1e-6;
        let Some(patch) = self.patches.owners[location.triangle] else {
            return self.sections.mean();
        };
        let point = self.surface.point(location);
        let place = self.patches.list[patch].project(&point) / self.samples.pitch;
        let nearest = [place.x, place.y].map(|x| x.round() as i32 as isize);
        let splines = [0, 1].map(|axis| {
            let t = (place[axis] - nearest[axis] as f64) as f32;
            [0.5 * (0.5 - t).powi(2), 0.75 - t * t, 0.5 * (0.5 + t).powi(2)]
        });
        let (mut sum, mut total) = (self.sections.mean().map(|c| c * TRACE), TRACE);
        for ([column, row], local_map) in self.around(patch, nearest) {
            let (weight, place) =
                (splines[0][column] * splines[1][row], local_map.place_of(&point));
            sum = sum.add_scaled(
                self.sections.image(0).sample_clamped(place.x.into(), place.y.into()),
                weight,
            );
            total += weight;
        }
        sum.map(|c| c / total)
    }
}
