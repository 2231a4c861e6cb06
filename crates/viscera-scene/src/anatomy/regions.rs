//! Which region of an organ lies where.

use nalgebra::Point3;
use viscera_core::{OutOfRange, Seed};
use viscera_geometry::medial::{Coordinates, Guide};
use viscera_texture::procedural::Tissue;
use viscera_tissue::internal::Role;

use super::coordinates::OrganCoordinates;
use super::parts::{Origin, Part};
use super::structure::{Blend, Layout, Structure};
use super::{Inclusion, Lining, Shape, kidney};
use crate::OrganError;
use crate::case::Amount;
use crate::generate::{Job, Kept, Log, Stage};

/// An endometrium that the wall has no room for is reported if that is so on this share of its area.
const NOTABLY_CRAMPED: f64 = 0.25;

/// What a region is to its organ. The numbers are places in the lists of the organ's case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RegionKind {
    Bulk,
    Lesion(usize),
    Layer(usize),
    End(usize),
    /// A covering too thin to have a volume.
    Coat,
    Lining,
    /// The lining of a cervical canal.
    Canal,
    Part(Origin),
}

/// The regions of an organ, without their tissues.
#[derive(Debug)]
pub(crate) struct Regions {
    /// In the order of [`RegionKind`]. A region's number is its place here.
    pub(crate) list: Vec<RegionKind>,
    /// Where parts overlap, the first of them counts.
    pub(crate) parts: Vec<Inclusion>,
    /// The lining, if it has a thickness of its own. In a wall of layers it has none.
    pub(crate) lining: Option<Lining>,
    pub(crate) structure: Option<Structure>,
    shape: Kept<Shape>,
    coordinates: Option<Kept<OrganCoordinates>>,
}

/// What lies at a point within an organ.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Content {
    /// A lesion, a part or the lining, as its region.
    Distinct(usize),
    /// Bulk, layers and ends, with the point's guide if the organ is structured.
    Parenchyma(Blend, Guide),
}

/// What a case says that decides the regions.
#[derive(Debug)]
struct Plan {
    layout: Option<Layout>,
    has_coat: bool,
    /// The thickness of the lining of a uterus.
    endometrium: Option<f64>,
    /// For a kidney of which only the outline is known, the seed of its pyramids.
    kidney: Option<Seed>,
}

/// The regions of `shape`, whose layers and ends lie in these `coordinates`.
pub(super) fn lay_out(
    job: &Job<'_>,
    shape: &Kept<Shape>,
    coordinates: Option<Kept<OrganCoordinates>>,
) -> Result<Kept<Regions>, OrganError> {
    let (case, organ) = (job.case, job.organ);
    if let Some(phase) = organ.drawn_phase().filter(|_| !shape.is_hollow()) {
        let allowed =
            "left out, as must `endometrium`: it has no cavity, unless you give it a `wall`";
        return Err(OutOfRange::new("the phase", format!("{:?}", phase.name()), allowed).into());
    }
    let tissue = case.tissue_of(organ);
    let mut parts = organ.parts.iter().filter_map(|part| case.known_tissue_of_part(part));
    let is_bare_kidney = tissue.name.as_str() == Tissue::Kidney.name()
        && !(organ.is_structured() || organ.inside.is_some() || shape.is_hollow())
        && !parts.any(|part| matches!(part.like, Tissue::RenalCortex | Tissue::RenalMedulla));
    let plan = Plan {
        layout: organ.is_structured().then(|| Layout::of(organ, job.seed)),
        has_coat: organ.layers.is_empty() && case.coverings_of(organ).coat.is_some(),
        endometrium: organ.endometrium.map(Amount::value),
        kidney: is_bare_kidney.then(|| job.seed.split("kidney")),
    };
    job.run(Stage::Regions, (shape, coordinates, plan), Regions::new)
}

impl Regions {
    fn new(
        (shape, coordinates, plan): (&Kept<Shape>, Option<Kept<OrganCoordinates>>, Plan),
        log: &mut Log,
    ) -> Result<Self, OrganError> {
        let (layers, ends) = plan.layout.as_ref().map_or((0, 0), Layout::counts);
        let inferred = plan.kidney.map(|seed| kidney::parts(&shape.mesh, seed)).unwrap_or_default();
        let mut list = vec![RegionKind::Bulk];
        list.extend((0..shape.tumours.len()).map(RegionKind::Lesion));
        list.extend((0..layers).map(RegionKind::Layer));
        list.extend((0..ends).map(RegionKind::End));
        list.extend(plan.has_coat.then_some(RegionKind::Coat));
        let lined = (list.len(), (!shape.canal.is_empty()).then_some(list.len() + 1));
        list.extend(shape.is_hollow().then_some(RegionKind::Lining));
        list.extend(lined.1.map(|_| RegionKind::Canal));
        // Tetrahedra could not follow a lining in a wall as thin as the gallbladder's.
        let has_depth = shape.is_hollow() && layers == 0 && shape.viscus.is_none();
        let lining = has_depth.then(|| Lining::of(shape, lined, plan.endometrium));
        log.warnings.extend(plan.endometrium.zip(lining.as_ref()).and_then(shortfall));

        let mut parts: Vec<(usize, &Part)> =
            (list.len()..).zip(shape.parts.iter().chain(&inferred)).collect();
        list.extend(parts.iter().map(|(_, part)| RegionKind::Part(part.origin)));
        // What was segmented comes before what was inferred. A lesion keeps its volume, and of the
        // rest the smaller lies within the larger.
        parts.sort_by_cached_key(|(_, part)| {
            let is_inferred = matches!(part.origin, Origin::Inferred(_));
            (is_inferred, part.role != Role::Lesion, part.mesh.volume().abs().to_bits())
        });
        let bounds = shape.mesh.bounds();
        Ok(Self {
            list,
            parts: parts
                .iter()
                .map(|(region, part)| Inclusion::new(*region, &part.mesh, &bounds))
                .collect(),
            lining,
            structure: plan.layout.as_ref().map(Structure::new).transpose()?,
            shape: shape.clone(),
            coordinates,
        })
    }

    /// The number of the region of this `kind`, if the organ has one.
    pub(crate) fn find(&self, kind: RegionKind) -> Option<usize> {
        self.list.iter().position(|&other| other == kind)
    }

    /// The number of a region that the organ has.
    pub(crate) fn number(&self, kind: RegionKind) -> usize {
        self.find(kind).unwrap_or_default()
    }

    /// The region that is seen from outside, away from any ends, lesions and parts.
    pub(crate) fn outermost(&self) -> usize {
        self.find(RegionKind::Layer(0)).or(self.find(RegionKind::Coat)).unwrap_or_default()
    }

    /// Whether a `part` of an abdomen's organ lies so deep that it shows nowhere on the surface.
    pub(crate) fn is_buried(&self, part: &Inclusion) -> bool {
        matches!(self.list[part.region], RegionKind::Part(Origin::Model(_)))
            && self.shape.mesh.vertices().iter().all(|vertex| part.exposure(vertex) < 0.5)
    }

    pub(crate) fn coordinates(&self) -> Option<&OrganCoordinates> {
        self.coordinates.as_deref()
    }

    /// Where `point` lies in the organ's coordinates, if it has any.
    pub(crate) fn guide(&self, point: &Point3<f64>) -> Guide {
        self.coordinates().map(|coordinates| coordinates.guide(point)).unwrap_or_default()
    }

    /// What lies at a `point` inside the organ.
    pub(crate) fn content(&self, point: &Point3<f64>) -> Content {
        self.distinct(point).map_or_else(|| self.parenchyma(point), Content::Distinct)
    }

    /// The lesion, part or lining at a `point` inside the organ, if there is one.
    pub(crate) fn distinct(&self, point: &Point3<f64>) -> Option<usize> {
        let lesion = self.shape.tumours.iter().position(|tumour| tumour.contains(point));
        let part = || Some(self.parts.iter().find(|part| part.contains(point))?.region);
        let lining = || Some(self.lining.as_ref()?.depth(point, 0.0)?.0);
        let lesion = lesion.map(|lesion| self.number(RegionKind::Lesion(lesion)));
        lesion.or_else(part).or_else(lining)
    }

    /// What would lie at `point` if there were no lesion, part or lining.
    pub(crate) fn parenchyma(&self, point: &Point3<f64>) -> Content {
        let Some(structure) = &self.structure else {
            return Content::Parenchyma(Blend::pure(RegionKind::Bulk), Guide::default());
        };
        let guide = self.guide(point);
        Content::Parenchyma(structure.within(&guide), guide)
    }

    /// The region that has most of a `point` inside the organ.
    pub(crate) fn at(&self, point: &Point3<f64>) -> usize {
        match self.content(point) {
            Content::Distinct(region) => region,
            Content::Parenchyma(blend, _) => self.number(blend.main()),
        }
    }

    /// The region that is seen at each of these `vertices`.
    pub(crate) fn at_vertices(&self, vertices: &[usize]) -> Vec<usize> {
        let (shape, outermost) = (&self.shape, self.outermost());
        let structure = self.structure.as_ref().filter(|_| self.find(RegionKind::End(0)).is_some());
        let at = |&vertex: &usize| {
            let point = &shape.mesh.vertices()[vertex];
            let lesion = shape.tumours.iter().position(|tumour| tumour.weights[vertex] > 0.5);
            let part = || Some(self.parts.iter().find(|part| part.exposure(point) > 0.5)?.region);
            let lined =
                if shape.is_in_canal(vertex) { RegionKind::Canal } else { RegionKind::Lining };
            let lining = (shape.lining_at(vertex) > 0.5).then_some(lined);
            let end = || {
                let kind = structure?.in_stratum(&self.guide(point), 0).main();
                matches!(kind, RegionKind::End(_)).then_some(kind)
            };
            let lesion = lesion.map(|lesion| self.number(RegionKind::Lesion(lesion)));
            lesion.or_else(part).or_else(|| self.find(lining.or_else(end)?)).unwrap_or(outermost)
        };
        vertices.iter().map(at).collect()
    }
}

/// What to say if much of the wall is too thin for a `lining` of the thickness that was `asked` for.
fn shortfall((asked, lining): (f64, &Lining)) -> Option<String> {
    let percent = 100.0 * Some(lining.cramped_share()).filter(|&share| share > NOTABLY_CRAMPED)?;
    Some(format!(
        "around {percent:.0} % of the cavity the wall has no room for an endometrium of {asked:.1} mm, and it is thinner"
    ))
}
