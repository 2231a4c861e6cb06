//! The profiles of the particles in a section, and what is measured on them.

use std::collections::VecDeque;
use std::f64::consts::PI;

use nalgebra::{Matrix2, Point2, Vector2};
use viscera_core::internal::quantile;
use viscera_core::{Image, Mask};

use super::watershed::split_touching;
use super::{AggregateError, Outline};
use crate::raster::{beside, regions};

/// A smaller speck cannot be told from noise.
const LEAST_PIXELS: usize = 3;
/// A class of pixels that fills its ellipses less than this is a web of outlines, not particles.
const WEB_FULLNESS: f64 = 0.4;
/// The largest profiles are cut near their particles' middles. This share of them are candidates.
const CANDIDATE_SHARE: f64 = 0.25;

/// A section divided into the profiles of particles and the matrix between them.
#[derive(Debug, Clone)]
pub struct Profiles {
    labels: Image<u32>,
    usable: Mask,
    profiles: Vec<Profile>,
}

#[derive(Debug, Clone)]
pub(super) struct Profile {
    /// Its places in the image, the topmost first.
    pub(super) pixels: Vec<usize>,
    /// The middle of its bounding box, and the longer side.
    middle: [usize; 2],
    width: usize,
    /// Whether it reaches the edge of what can be seen.
    is_clipped: bool,
    /// Its area over that of the ellipse with its second moments: at most 1.
    fullness: f64,

    /// The share of its outline along which it touches another profile.
    contact: f64,
}

impl Profile {
    fn measure(pixels: Vec<usize>, labels: &Image<u32>, usable: &Mask) -> Self {
        let place = |&at: &usize| Vector2::new(at % labels.width(), at / labels.width());
        let start = (place(&pixels[0]), place(&pixels[0]));
        let (low, high) =
            pixels.iter().map(place).fold(start, |(low, high), p| (low.inf(&p), high.sup(&p)));
        let area = pixels.len() as f64;
        let offsets = || pixels.iter().map(|at| (place(at) - low).cast::<f64>());
        let mean = offsets().sum::<Vector2<f64>>() / area;
        let scatter: Matrix2<f64> = offsets().map(|p| (p - mean) * (p - mean).transpose()).sum();
        // A pixel is a square, with a variance of its own.
        let covariance = scatter / area + Matrix2::identity() / 12.0;

        let own = labels.pixels()[pixels[0]];
        let (mut outline, mut touching) = (0, 0);
        let mut is_clipped =
            low.min() == 0 || high.x + 1 == labels.width() || high.y + 1 == labels.height();
        for next in pixels.iter().flat_map(|&at| beside(at, labels.size())) {
            let label = labels.pixels()[next];
            outline += usize::from(label != own);
            touching += usize::from(label != own && label != 0);
            is_clipped |= !usable.pixels()[next];
        }
        Self {
            middle: ((low + high) / 2).into(),
            width: (high - low).max() + 1,
            is_clipped,
            fullness: area / (4.0 * PI * covariance.determinant().sqrt()),

            contact: touching as f64 / outline.max(1) as f64,
            pixels,
        }
    }

    /// The diameter in pixels of the circle with its area.
    pub(super) fn diameter(&self) -> f64 {
        2.0 * (self.pixels.len() as f64 / PI).sqrt()
    }
}

impl Profiles {
    /// The profiles in a mask that is true on particles. Those that touch are parted at their necks.
    pub fn from_mask(particles: &Mask) -> Self {
        Self::new(&split_touching(particles, particles), particles.map(|_| true))
    }

    /// The profiles in a label image: each connected region of one value other than 0.
    ///
    /// An image of one such value is taken as a mask. Of exactly two, one that forms a web is
    /// taken for outlines drawn between the particles, and counts as matrix.
    pub fn from_labels(labels: &Image<u32>) -> Self {
        let mut values = labels.pixels().to_vec();
        values.retain(|&value| value != 0);
        values.dedup();
        values.sort_unstable();
        values.dedup();
        let everywhere = || labels.map(|_| true);
        let only =
            |value: u32| Self::new(&labels.map(|&label| u32::from(label == value)), everywhere());
        let is_web = |class: &Self| class.mean_over_area(|profile| profile.fullness) < WEB_FULLNESS;
        match values[..] {
            [_] => return Self::from_mask(&labels.map(|&label| label != 0)),
            [first, second] => match [first, second].map(only) {
                [particles, web] | [web, particles] if is_web(&web) && !is_web(&particles) => {
                    return particles;
                }
                _ => {}
            },
            _ => {}
        }
        Self::new(labels, everywhere())
    }

    pub(super) fn new(labels: &Image<u32>, usable: Mask) -> Self {
        let mut regions = regions(labels, |&label| label != 0);
        regions.retain(|region| region.len() >= LEAST_PIXELS);
        let mut labels = labels.map(|_| 0);
        for (label, region) in (1..).zip(&regions) {
            region.iter().for_each(|&at| labels.pixels_mut()[at] = label);
        }
        let profiles =
            regions.into_iter().map(|pixels| Profile::measure(pixels, &labels, &usable)).collect();
        Self { labels, usable, profiles }
    }

    /// The profiles within the `usable` pixels. Those that reach the others count as cut off.
    ///
    /// # Errors
    /// If the mask is of another size.
    pub fn within(&self, usable: &Mask) -> Result<Self, AggregateError> {
        let [width, height] = self.labels.size();
        if usable.size() != [width, height] {
            return Err(AggregateError::SizeMismatch {
                photograph: usable.size(),
                mask: [width, height],
            });
        }
        let usable = Image::from_fn(width, height, |x, y| usable[(x, y)] && self.usable[(x, y)]);
        let label = |x, y| if usable[(x, y)] { self.labels[(x, y)] } else { 0 };
        Ok(Self::new(&Image::from_fn(width, height, label), usable))
    }

    /// The number of each pixel's profile, from 1; 0 in the matrix.
    pub fn labels(&self) -> &Image<u32> {
        &self.labels
    }

    /// The share of the section that the profiles cover, which is the particles' share of the volume.
    pub fn area_fraction(&self) -> f64 {
        let covered: usize = self.profiles.iter().map(|profile| profile.pixels.len()).sum();
        covered as f64
            / self.usable.pixels().iter().filter(|&&is_usable| is_usable).count().max(1) as f64
    }

    /// The areas in pixels of the profiles that count: those centred inside a border half as wide
    /// as the largest profile (Jagnow 2004, 5.3). Leaving out only those that the image's edge
    /// cuts would favour small ones.
    pub fn areas(&self) -> Vec<f64> {
        self.counted().iter().map(|&index| self.profiles[index].pixels.len() as f64).collect()
    }

    /// The area in pixels of the field inside that border.
    pub fn field_area(&self) -> f64 {
        self.field().pixels().iter().filter(|&&is_inside| is_inside).count() as f64
    }

    /// Up to `count` outlines of large, whole profiles, the most typical first.
    pub fn typical_outlines(&self, count: usize) -> Vec<Outline> {
        let mut candidates: Vec<_> =
            self.profiles.iter().filter(|profile| !profile.is_clipped).collect();
        candidates.sort_by_key(|profile| std::cmp::Reverse(profile.pixels.len()));
        candidates.truncate(
            ((CANDIDATE_SHARE * candidates.len() as f64) as usize).max(count.saturating_mul(2)),
        );
        // Profiles that are ragged, or cut from a neighbour, owe their outlines to the segmentation.
        // They drag the median down, so the aim is a little above it.
        let fullness =
            quantile(candidates.iter().map(|profile| profile.fullness), 0.65).unwrap_or(0.0);
        let oddness =
            |profile: &Profile| 10.0 * (profile.fullness - fullness).abs() + profile.contact;
        candidates.sort_by(|a, b| oddness(a).total_cmp(&oddness(b)));
        candidates.into_iter().filter_map(|profile| self.outline(profile)).take(count).collect()
    }

    pub(super) fn all(&self) -> &[Profile] {
        &self.profiles
    }

    pub(super) fn usable(&self) -> &Mask {
        &self.usable
    }

    /// The indices of the profiles that [`Profiles::areas`] counts.
    pub(super) fn counted(&self) -> Vec<usize> {
        let field = self.field();
        let counts = |profile: &Profile| !profile.is_clipped && field[profile.middle.into()];
        (0..self.profiles.len()).filter(|&index| counts(&self.profiles[index])).collect()
    }

    /// How much the profiles look like particles, rather than pieces of a matrix: at most 1.
    pub(super) fn plausibility(&self) -> f64 {
        // What spans the view is a matrix, however compact it is with its holes filled.
        let span = self.labels.width().min(self.labels.height());
        let score = |profile: &Profile| profile.fullness * (1.0 - 0.5 * profile.contact);
        self.mean_over_area(|profile| if profile.width < span { score(profile) } else { 0.0 })
    }

    /// The share of the profiles' area that is in those which the edge of the view cuts off.
    pub(super) fn clipped_share(&self) -> f64 {
        self.mean_over_area(|profile| f64::from(profile.is_clipped))
    }

    fn mean_over_area(&self, measure: impl Fn(&Profile) -> f64) -> f64 {
        let total = |measure: &dyn Fn(&Profile) -> f64| -> f64 {
            self.profiles.iter().map(|profile| profile.pixels.len() as f64 * measure(profile)).sum()
        };
        total(&measure) / total(&|_| 1.0).max(1.0)
    }

    /// The distance in pixels from each pixel to the nearest outline, negative in the matrix.
    pub(super) fn depths(&self) -> Image<f32> {
        let ([width, height], labels) = (self.labels.size(), self.labels.pixels());
        let rims = Image::from_fn(width, height, |x, y| {
            beside(x + y * width, [width, height]).any(|next| labels[next] != self.labels[(x, y)])
        });
        let mut depths = rims.distance_transform();
        for (depth, &label) in depths.pixels_mut().iter_mut().zip(labels) {
            *depth = (*depth + 0.5) * if label == 0 { -1.0 } else { 1.0 };
        }
        depths
    }

    /// The label of the nearest profile at each pixel, and the steps to it along rows and columns.
    pub(super) fn territories(&self) -> Vec<(u32, u32)> {
        let mut nearest: Vec<_> = self.labels.pixels().iter().map(|&label| (label, 0)).collect();
        let mut front: VecDeque<_> = (0..nearest.len()).filter(|&at| nearest[at].0 != 0).collect();
        while let Some(at) = front.pop_front() {
            for next in beside(at, self.labels.size()) {
                if nearest[next].0 == 0 {
                    nearest[next] = (nearest[at].0, nearest[at].1 + 1);
                    front.push_back(next);
                }
            }
        }
        nearest
    }

    /// The gap in pixels that the particles keep. Gaps look wider in a section than they are, so
    /// it is somewhat less than the one that three profiles in four keep from all others.
    pub(super) fn spacing(&self) -> f64 {
        let territories = self.territories();
        let mut gaps = vec![f64::INFINITY; self.profiles.len()];
        for (at, &(owner, steps)) in territories.iter().enumerate() {
            for (other, more) in beside(at, self.labels.size()).map(|next| territories[next]) {
                if other != owner {
                    let gap = &mut gaps[owner as usize - 1];
                    *gap = gap.min(f64::from(steps + more));
                }
            }
        }
        0.8 * quantile(gaps, 0.25).unwrap_or(0.0)
    }

    fn field(&self) -> Mask {
        let [width, height] = self.labels.size();
        let widest = self.profiles.iter().map(|profile| profile.width).max().unwrap_or(0);
        // One outsized profile must not leave no field at all.
        let border = (widest / 2 + 1).min(width.min(height) / 4);
        let to_unusable = self.usable.map(|is_usable| !is_usable).distance_transform();
        Image::from_fn(width, height, |x, y| {
            x.min(y).min(width - 1 - x).min(height - 1 - y) >= border
                && to_unusable[(x, y)] > border as f32
        })
    }

    /// The outer boundary of a profile that is not clipped, without the steps of its pixels.
    fn outline(&self, profile: &Profile) -> Option<Outline> {
        let first = profile.pixels[0];
        let own = self.labels.pixels()[first];
        let is_own = |pixel: Vector2<isize>| *self.labels.clamped(pixel.x, pixel.y) == own;
        // Walks round the pixels, facing `outward` across the side that is being passed.
        let origin = Vector2::new(first % self.labels.width(), first / self.labels.width());
        let start = (origin.map(|coordinate| coordinate as isize), Vector2::new(0, -1));
        let ((mut pixel, mut outward), mut points) = (start, Vec::new());
        while points.is_empty() || (pixel, outward) != start {
            points.push(Point2::from(pixel.cast::<f64>() + 0.5 * outward.cast::<f64>()));
            let ahead = Vector2::new(-outward.y, outward.x);
            (pixel, outward) = match (is_own(pixel + ahead), is_own(pixel + ahead + outward)) {
                (false, _) => (pixel, ahead),
                (true, false) => (pixel + ahead, outward),
                (true, true) => (pixel + ahead + outward, -ahead),
            };
        }
        let count = points.len();
        for _ in 0..(count / 30).clamp(2, 16) {
            let smooth = |i: usize| {
                points[i]
                    .lerp(&points[(i + 1) % count].lerp(&points[(i + count - 1) % count], 0.5), 0.5)
            };
            points = (0..count).map(smooth).collect();
        }
        Outline::new(points).ok()
    }
}
