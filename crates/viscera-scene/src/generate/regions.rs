//! Which tissue lies where in an organ.

use nalgebra::Point3;

use viscera_geometry::anatomy::BuiltIn;
use viscera_geometry::medial::Guide;
use viscera_geometry::pathology::{Kind, Tumour};
use viscera_mesh::SurfaceIndex;
use viscera_texture::procedural::{Tissue, TissueTexture};

use super::Job;
use super::anatomy::Anatomy;
use super::structure::{Blend, Part, Structure};
use crate::case::{Amount, Fibres, Inside, OrganCase, PartCase};
use crate::{OrganError, Region};

/// The thickness of a cavity's lining in millimetres: an endometrium early in the cycle.
const LINING_THICKNESS: f64 = 3.0;

/// The tissues of an organ by number: its bulk, each tumour, each layer and end, then any coat and
/// lining.
#[derive(Debug)]
pub(super) struct Regions<'a> {
    anatomy: &'a Anatomy,
    job: &'a Job<'a>,
    pub(super) list: Vec<Region>,
    /// The region that is seen from outside, away from any ends.
    pub(super) coat: usize,
    /// The region that is seen in a cavity.
    pub(super) lining: Option<usize>,
    /// That surface, unless layers make up the wall.
    lined: Option<SurfaceIndex>,
    pub(super) structure: Option<Structure<'a>>,
}

/// What lies at a point within an organ.
#[derive(Debug, Clone, Copy)]
pub(super) enum Content {
    /// A tumour or the lining, as its region.
    Apart(usize),
    /// The rest, with its guide if the organ is structured.
    Parts(Blend, Guide),
}

/// What a case says of one region.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Fabric<'a> {
    pub(super) fibres: Option<Fibres>,
    fibre_angle: Option<Amount>,
    pub(super) inside: Option<&'a Inside>,
    pub(super) young: Option<Amount>,
}

impl<'a> Regions<'a> {
    pub(super) fn new(anatomy: &'a Anatomy, job: &'a Job<'a>) -> Result<Self, OrganError> {
        let organ = job.organ;
        let tumour = |(i, tumour): (usize, &Tumour)| Region {
            pathology: Some(i),
            ..Region::of(if tumour.kind == Kind::Polyp { Tissue::Polyp } else { Tissue::Myoma })
        };
        let layer =
            |(i, part): (usize, &PartCase)| Region { layer: Some(i), ..Region::of(part.tissue) };
        let end =
            |(i, part): (usize, &PartCase)| Region { end: Some(i), ..Region::of(part.tissue) };
        let mut list = vec![Region::of(organ.bulk_tissue())];
        list.extend(anatomy.tumours.iter().enumerate().map(tumour));
        let outermost = (!organ.layers.is_empty()).then_some(list.len());
        list.extend(organ.layers.iter().enumerate().map(layer));
        list.extend(organ.ends.iter().enumerate().map(end));

        let mut add = |tissue| {
            list.push(Region::of(tissue));
            list.len() - 1
        };
        let coat = outermost.or_else(|| coat_tissue(organ).map(&mut add)).unwrap_or(Region::BULK);
        let lining = anatomy.is_hollow().then(|| add(lining_tissue(organ)));
        let lined = lining
            .filter(|_| outermost.is_none())
            .map(|_| SurfaceIndex::new(&anatomy.healthy_lining()));
        let coordinates = anatomy.coordinates.as_ref().filter(|_| organ.is_structured());
        let structure =
            coordinates.map(|coordinates| Structure::new(coordinates, job)).transpose()?;
        Ok(Self { anatomy, job, list, coat, lining, lined, structure })
    }

    pub(super) const fn of_tumour(tumour: usize) -> usize {
        1 + tumour
    }

    pub(super) fn of_part(&self, part: Part) -> usize {
        let first = Self::of_tumour(self.anatomy.tumours.len());
        match part {
            Part::Bulk => Region::BULK,
            Part::Layer(layer) => first + layer,
            Part::End(end) => first + self.job.organ.layers.len() + end,
        }
    }

    /// Every part, in an order in which the ends are next to the outermost and innermost strata.
    pub(super) fn parts(&self) -> impl Iterator<Item = Part> {
        let (layers, ends) = (self.job.organ.layers.len(), self.job.organ.ends.len());
        let end = |end: usize| (end < ends).then_some(Part::End(end));
        end(0).into_iter().chain((0..layers).map(Part::Layer)).chain([Part::Bulk]).chain(end(1))
    }

    pub(super) fn fabric(&self, region: usize) -> Fabric<'a> {
        let (organ, Region { pathology, layer, end, .. }) = (self.job.organ, self.list[region]);
        let part = layer.map(|layer| &organ.layers[layer]).or(end.map(|end| &organ.ends[end]));
        match (part, pathology) {
            (Some(&PartCase { fibres, fibre_angle, ref inside, young, .. }), _) => {
                Fabric { fibres, fibre_angle, inside: inside.as_ref(), young }
            }
            (_, Some(tumour)) => {
                Fabric { young: organ.pathologies[tumour].young, ..Fabric::default() }
            }
            _ if region == Region::BULK => {
                let &OrganCase { fibres, fibre_angle, ref inside, young, .. } = organ;
                Fabric { fibres, fibre_angle, inside: inside.as_ref(), young }
            }
            _ => Fabric { young: organ.young, ..Fabric::default() },
        }
    }

    /// This patient's version of a region's tissue.
    pub(super) fn texture(&self, region: usize) -> TissueTexture {
        TissueTexture::new(self.list[region].tissue, self.job.seed.split("look").index(region))
    }

    /// What lies at a `point` inside the organ. A coat is too thin to hold any.
    pub(super) fn content(&self, point: &Point3<f64>) -> Content {
        if let Some(tumour) = self.anatomy.tumours.iter().position(|tumour| tumour.contains(point))
        {
            return Content::Apart(Self::of_tumour(tumour));
        }
        let is_near =
            |lined: &SurfaceIndex| lined.closest_point_within(point, LINING_THICKNESS).is_some();
        if let Some(lining) = self.lining.filter(|_| self.lined.as_ref().is_some_and(is_near)) {
            return Content::Apart(lining);
        }
        let Some(structure) = &self.structure else {
            return Content::Parts(Blend::pure(Part::Bulk), Guide::default());
        };
        let guide = structure.guide(point);
        Content::Parts(structure.within(&guide), guide)
    }

    /// The region that has most of `content`.
    pub(super) fn of(&self, content: &Content) -> usize {
        match content {
            Content::Apart(region) => *region,
            Content::Parts(blend, _) => self.of_part(blend.main_part()),
        }
    }

    /// The region that is seen at `vertex`.
    pub(super) fn at_vertex(&self, vertex: usize) -> usize {
        let tumour = self.anatomy.tumours.iter().position(|tumour| tumour.weights[vertex] > 0.5);
        let lining = self.lining.filter(|_| self.anatomy.lining_at(vertex) > 0.5);
        let end = || {
            let structure = self.structure.as_ref().filter(|_| !self.job.organ.ends.is_empty())?;
            let guide = structure.guide(&self.anatomy.mesh.vertices()[vertex]);
            let part = structure.in_stratum(&guide, 0).main_part();
            matches!(part, Part::End(_)).then(|| self.of_part(part))
        };
        tumour.map(Self::of_tumour).or(lining).or_else(end).unwrap_or(self.coat)
    }
}

impl Fabric<'_> {
    /// Whether its texture is synthesized from sections, rather than computed at each point.
    pub(super) fn is_woven(&self) -> bool {
        self.fibres.is_some() || self.inside.is_some_and(|inside| inside.photo.is_some())
    }

    /// The guide whose `along` is the direction of the fibres.
    pub(super) fn orient(&self, guide: Guide) -> Guide {
        let angle = self.fibre_angle.map_or(0.0, Amount::value) as f32;
        match self.fibres {
            Some(Fibres::Around) => guide.oblique(90.0 + angle, 0.0),
            Some(Fibres::Through) => guide.oblique(0.0, 90.0),
            _ => guide.oblique(angle, 0.0),
        }
    }
}

fn coat_tissue(organ: &OrganCase) -> Option<Tissue> {
    let is_uterus = organ.built_in() == Some(BuiltIn::Uterus);
    (is_uterus || organ.bulk_tissue() == Tissue::Myometrium).then_some(Tissue::Serosa)
}

fn lining_tissue(organ: &OrganCase) -> Tissue {
    if coat_tissue(organ).is_some() { Tissue::Endometrium } else { Tissue::Mucosa }
}
