//! What a case says of the look of each region, with its photographs read.

use nalgebra::Point3;
use viscera_core::{OutOfRange, Rgb, Sample, Seed};
use viscera_geometry::medial::Guide;
use viscera_texture::aggregate::Preset;
use viscera_texture::exemplar::{Crop, Exemplar, PrepareOptions, prepare};
use viscera_texture::procedural::{Tissue, TissueTexture};

use super::complexion::Serosa;
use super::mucosa::{Constitution, Mucosa};
use crate::OrganError;
use crate::anatomy::{OrganAnatomy, RegionKind, ViscusRecord};
use crate::case::{Amount, Fibres, Inside, PartCase};
use crate::generate::{Input, Job, Kept, Log, Stage};
use crate::tissue::{Colouring, Photo};

/// The look of one region in this patient.
#[derive(Debug)]
pub(crate) struct Look<'a> {
    /// The built-in tissue whose pattern and gloss it has.
    pub(super) tissue: Tissue,
    pub(super) seed: Seed,
    /// The mean colour, in place of that tissue's.
    pub(super) colour: Option<Rgb>,
    /// The photograph that its surface is made from.
    pub(super) photograph: Option<Photograph>,
    /// The surface that it has in the cavity of a uterus, unless the case has given it a look.
    pub(super) mucosa: Option<Mucosa>,
    /// The surface that it has in an abdomen, likewise.
    pub(super) serosa: Option<Serosa>,
    pub(super) fibres: Option<Fibres>,
    fibre_angle: f32,
    pub(super) filling: Filling<'a>,
}

/// The tissue in a photograph.
#[derive(Debug, Clone)]
pub(super) struct Photograph {
    pub(super) exemplar: Kept<Exemplar>,
    pub(super) pixel_size: Option<f64>,
}

/// What a cut through a region shows.
#[derive(Debug)]
pub(super) enum Filling<'a> {
    /// Its tissue's own pattern.
    Tissue,
    /// What is synthesized from photographs of sections.
    Sections { along: Photograph, across: Option<Photograph> },
    /// Particles in a matrix: a built-in aggregate, or else the one in a file.
    Aggregate { built_in: Option<Preset>, file: Input<'a>, particle_size: Option<f64> },
}

/// The look of each region of an organ.
pub(crate) fn looks<'a>(
    job: &Job<'a>,
    anatomy: &OrganAnatomy,
) -> Result<Vec<Look<'a>>, OrganError> {
    let (organ, regions) = (job.organ, &anatomy.regions);
    let mut photographs = Photographs { job, read: Vec::new() };
    let own_photo = Photo::new(organ.photo.as_deref(), organ.crop, organ.raw, organ.pixel_size);
    let photographed = regions.find(RegionKind::Lining).unwrap_or(regions.outermost());
    let constitution = (organ.drawn_phase())
        .map(|phase| Constitution::draw(phase, &job.case.patient, job.seed.split("mucosa")));
    let serosa = job.viscus.and_then(|viscus| Serosa::of(viscus, &job.case.abdomen_plan()?));
    let is_usual = |tissue| job.viscus.is_some_and(|it| ViscusRecord::of(it).tissue == tissue);
    let mut looks = Vec::new();
    for (region, (&kind, tissue)) in regions.list.iter().zip(&anatomy.tissues).enumerate() {
        let of_part = |part: &'a PartCase| (part.fibres, part.fibre_angle, part.inside.as_ref());
        let (fibres, fibre_angle, inside) = match kind {
            RegionKind::Bulk => (organ.fibres, organ.fibre_angle, organ.inside.as_ref()),
            RegionKind::Layer(i) => of_part(&organ.layers[i]),
            RegionKind::End(i) => of_part(&organ.ends[i]),
            _ => (None, None, None),
        };
        let (colour, of_tissue) = match &tissue.colouring {
            Colouring::BuiltIn => (None, None),
            Colouring::Mean(colour) => (Some(*colour), None),
            Colouring::Photo(photo) => {
                photographs.read(photo).map(|it| (Some(it.mean_colour()), Some(it)))?
            }
        };
        let own = match kind {
            RegionKind::Lesion(i) => {
                let lesion = &organ.pathologies[i];
                Photo::new(lesion.photo.as_deref(), lesion.crop, lesion.raw, lesion.pixel_size)
            }
            _ => own_photo.clone().filter(|_| region == photographed),
        };
        let photograph = own.map(|photo| photographs.read(&photo)).transpose()?.or(of_tissue);
        let seed = job.seed.split("look").index(region);
        // The lining keeps its look as lesions, which come before it among the regions, come and go.
        let is_lining = matches!(kind, RegionKind::Lining | RegionKind::Canal);
        let own_seed = if is_lining { job.seed.split(tissue.like.name()) } else { seed };
        let mucosa = constitution
            .filter(|_| colour.is_none() && photograph.is_none())
            .and_then(|patient| patient.mucosa(tissue.like, own_seed));
        let is_plain = colour.is_none() && photograph.is_none() && !organ.is_structured();
        let serosa =
            serosa.filter(|_| kind == RegionKind::Bulk && is_plain && is_usual(tissue.like));
        // Fat keeps its own colour within, whatever membrane covers it.
        let within = serosa.map(|it| if tissue.like == Tissue::Fat { it.fat } else { it.colour });
        let colour = colour.or(within);
        looks.push(Look {
            tissue: tissue.like,
            seed,
            colour: colour.or(mucosa.filter(|_| is_lining).map(|it| it.colour_within())),
            photograph,
            mucosa,
            serosa,
            fibres,
            fibre_angle: fibre_angle.map_or(0.0, Amount::value) as f32,
            filling: inside.map_or(Ok(Filling::Tissue), |inside| photographs.filling(inside))?,
        });
    }
    Ok(looks)
}

impl Look<'_> {
    /// This patient's version of the tissue's surface.
    pub(super) fn texture(&self) -> TissueTexture {
        tinted(TissueTexture::new(self.tissue, self.seed), self.colour)
    }

    /// About the mean colour of its surface.
    pub(crate) fn surface_colour(&self) -> Rgb {
        let of_tissue = || self.texture().at(&Point3::origin(), f64::MAX).colour;
        self.photograph.as_ref().map_or_else(of_tissue, Photograph::mean_colour)
    }

    /// Whether its inside is synthesized from sections, rather than computed at each point.
    pub(super) fn is_synthesized(&self) -> bool {
        self.fibres.is_some() || matches!(self.filling, Filling::Sections { .. })
    }

    /// The guide whose `along` is the direction of the fibres.
    pub(super) fn orient(&self, guide: Guide) -> Guide {
        match self.fibres {
            Some(Fibres::Around) => guide.oblique(90.0 + self.fibre_angle, 0.0),
            Some(Fibres::Through) => guide.oblique(0.0, 90.0),
            _ => guide.oblique(self.fibre_angle, 0.0),
        }
    }
}

/// `texture` with this mean `colour`, if one is given.
pub(super) fn tinted(texture: TissueTexture, colour: Option<Rgb>) -> TissueTexture {
    colour.into_iter().fold(texture, TissueTexture::with_colour)
}

impl Photograph {
    fn mean_colour(&self) -> Rgb {
        let pixels = self.exemplar.image().pixels().iter().zip(self.exemplar.mask().pixels());
        let usable = pixels.filter(|(_, is_usable)| **is_usable).map(|(&colour, _)| colour);
        usable
            .zip(1..)
            .fold(Rgb::ZERO, |mean, (colour, count)| mean.mix(colour, 1.0 / count as f32))
    }
}

/// Reads each of an organ's photographs once, however many regions use it.
struct Photographs<'j, 'a> {
    job: &'j Job<'a>,
    read: Vec<(Photo, Photograph)>,
}

impl<'a> Photographs<'_, 'a> {
    fn read(&mut self, photo: &Photo) -> Result<Photograph, OrganError> {
        if let Some((_, photograph)) = self.read.iter().find(|(earlier, _)| earlier == photo) {
            return Ok(photograph.clone());
        }
        let checked = |size: Amount| OutOfRange::check("pixel_size", size.value(), 1e-4..=100.0);
        let request = (self.job.inputs.get(&photo.path), photo.crop, photo.is_raw);
        let photograph = Photograph {
            exemplar: self.job.run(Stage::Photograph, request, exemplar)?,
            pixel_size: photo.pixel_size.map(checked).transpose()?,
        };
        self.read.push((photo.clone(), photograph.clone()));
        Ok(photograph)
    }

    fn filling(&mut self, inside: &'a Inside) -> Result<Filling<'a>, OrganError> {
        if let Some(aggregate) = &inside.aggregate {
            let (file, particle_size) =
                (self.job.inputs.get(aggregate), inside.particle_size.map(Amount::value));
            return Ok(Filling::Aggregate { built_in: inside.built_in(), file, particle_size });
        }
        let [along, across] =
            [(&inside.photo, inside.crop), (&inside.photo_across, None)].map(|(path, crop)| {
                let photo = Photo::new(path.as_deref(), crop, inside.raw, inside.pixel_size);
                photo.map(|photo| self.read(&photo)).transpose()
            });
        let (along, across) = (along?, across?);
        Ok(along.map_or(Filling::Tissue, |along| Filling::Sections { along, across }))
    }
}

fn exemplar(
    (input, crop, is_raw): (Input<'_>, Option<Crop>, bool),
    log: &mut Log,
) -> Result<Exemplar, OrganError> {
    let file = input.image(log)?;
    let mut options = if is_raw { PrepareOptions::raw() } else { PrepareOptions::default() };
    (options.crop, options.mask) = (crop, file.mask);
    prepare(&file.colour, &options)
        .map_err(|cause| OrganError::Photograph { path: input.path.to_owned(), cause })
}
