//! Growing the lesions that a case asks for.

use nalgebra::Point3;
use viscera_core::{OutOfRange, Seed};
use viscera_geometry::internal::detour;
use viscera_geometry::pathology::{
    self, Attachment, Diseased, Kind, Lesion, Pathology, PathologyOptions, Place, Tumour,
};
use viscera_mesh::SurfaceIndex;

use super::{Lining, Shape};
use crate::OrganError;
use crate::case::{Amount, PathologyCase};
use crate::generate::{Job, Kept, Log, Stage};

/// The lumen in millimetres that is left between a myoma and the opposite wall.
const PASSAGE: f64 = 2.5;
/// The distance in millimetres that a centre line keeps from lesions where it can: the radius of a hysteroscope.
const SCOPE_RADIUS: f64 = 2.5;
/// A lesion that may shrink is worth a warning if it is left with less than this share of its diameter.
const NOTABLY_SHRUNK: f64 = 0.65;

/// A lesion to be grown, and the name of its site if it has one.
type Request<'a> = (Pathology, Option<&'a String>);

/// An organ once its lesions have grown.
#[derive(Debug, Clone)]
pub(super) struct Grown {
    pub(super) shape: Kept<Shape>,
    /// The organ without them, but with the room that it has made for them.
    pub(super) host: Kept<Shape>,
}

/// The `healthy` organ with its lesions.
pub(super) fn grow(job: &Job<'_>, healthy: &Kept<Shape>) -> Result<Grown, OrganError> {
    // A misspelt name in a list is refused whichever name this seed has drawn.
    for name in job.asked.pathologies.iter().flat_map(|it| &it.site).flat_map(|it| it.names()) {
        site(healthy, name)?;
    }
    if job.organ.pathologies.is_empty() {
        return Ok(Grown { shape: healthy.clone(), host: healthy.clone() });
    }
    let pathologies = job.organ.pathologies.iter();
    let requests: Vec<Request<'_>> =
        pathologies.map(|it| request(it, &job.case.lesion(it).unwrap_or_default())).collect();
    let endometrium = job.organ.endometrium.map(Amount::value).filter(|_| minds_lining(&requests));
    let grown = job.run(Stage::Lesions, (healthy, requests, endometrium, job.seed), grow_on)?;
    Ok(Grown::clone(&grown))
}

fn request<'a>(case: &'a PathologyCase, lesion: &Lesion) -> Request<'a> {
    let diameter = case.diameter.unwrap_or(Amount::Between(lesion.diameter));
    let request = Pathology::new(case.kind, diameter.value())
        .morphology(lesion.morphology)
        .form(case.form)
        .attachment(case.attachment.unwrap_or(lesion.attachment))
        .margin(case.margin.map(Amount::value))
        .stalk_length(case.stalk_length.map(Amount::value))
        .stalk_diameter(case.stalk_diameter.map(Amount::value))
        .width_to_depth(case.width_to_depth.map(Amount::value))
        .growth(case.growth)
        .place(case.point.map_or(Place::Anywhere, |point| Place::At(point.into())))
        .may_shrink(case.may_shrink == Some(true))
        .other_place((case.may_move == Some(true)).then_some(Place::Anywhere));
    (request, case.site.as_ref().and_then(|site| site.names().first()))
}

/// Whether the thickness of the lining decides where any of them lies.
fn minds_lining(requests: &[Request<'_>]) -> bool {
    requests.iter().any(|(it, _)| u8::from(it.attachment) > u8::from(Attachment::Embedded))
}

fn grow_on(
    (healthy, requests, endometrium, seed): (&Kept<Shape>, Vec<Request<'_>>, Option<f64>, Seed),
    log: &mut Log,
) -> Result<Grown, OrganError> {
    let pathologies =
        requests.iter().map(|it| placed(healthy, it)).collect::<Result<Vec<_>, _>>()?;
    let lining = (healthy.is_hollow() && minds_lining(&requests))
        .then(|| Lining::of(healthy, (0, (!healthy.canal.is_empty()).then_some(1)), endometrium));
    let thickness = |(point, &share): (&Point3<f64>, &f64)| {
        (share > 0.5)
            .then(|| lining.as_ref().and_then(|it| it.depth(point, 0.0)).map_or(0.0, |it| it.1))
    };
    let options = PathologyOptions::default()
        .gives_way(true)
        .passage(if healthy.is_hollow() { PASSAGE } else { 0.0 })
        .lining(healthy.mesh.vertices().iter().zip(&healthy.lining).map(thickness).collect())
        .entrance(healthy.landmarks.get("internal_os").copied())
        .seed(seed)
        .progress(log.progress.clone());
    let diseased = pathology::grow(&healthy.mesh, &pathologies, &options)?;
    let outcomes = requests.iter().zip(&diseased.tumours).enumerate();
    log.warnings
        .extend(outcomes.filter_map(|(i, (request, tumour))| shortfall(i, request, tumour)));

    let host = host(healthy, &diseased)?;
    // A line that was traced is also the axis of the organ's coordinates, and a scope finds its own way along it.
    let centre_line = match host.traced_line() {
        Some(line) => line.to_vec(),
        None => {
            detour(&healthy.mesh, &healthy.lining, &diseased, &healthy.centre_line, SCOPE_RADIUS)
        }
    };
    let shape = Shape {
        lining: diseased.carry_values(&healthy.lining),
        canal: diseased.carry_values(&healthy.canal),
        fat: diseased.carry_values(&healthy.fat),
        fibrous: diseased.carry_values(&healthy.fibrous),
        centre_line,
        mesh: diseased.mesh,
        tumours: diseased.tumours,
        ..Shape::clone(&host)
    };
    Ok(Grown { shape: Kept::new(shape), host })
}

/// The request with its places as points of the `healthy` organ. In a hollow one, anywhere is anywhere in the cavity,
/// short of a cervical canal.
fn placed(healthy: &Shape, (request, site_name): &Request<'_>) -> Result<Pathology, OutOfRange> {
    let anywhere = || {
        let is_in_cavity = |&(vertex, _): &(usize, _)| {
            healthy.lining_at(vertex) > 0.5 && !healthy.is_in_canal(vertex)
        };
        let cavity = healthy.mesh.vertices().iter().copied().enumerate().filter(is_in_cavity);
        if healthy.is_hollow() {
            Place::Among(cavity.map(|(_, point)| point).collect())
        } else {
            Place::Anywhere
        }
    };
    let place = match (site_name, &request.place) {
        (Some(name), _) => Place::Among(site(healthy, name)?.to_vec()),
        (None, Place::Anywhere) => anywhere(),
        // A point that was picked on a solid mask lies nearer to the outside of its wall.
        (None, Place::At(point))
            if request.kind != Kind::Myoma && healthy.traced_line().is_some() =>
        {
            let foot = SurfaceIndex::new(&healthy.healthy_lining()).closest_point(point);
            Place::At(foot.map_or(*point, |foot| foot.position))
        }
        (None, place) => place.clone(),
    };
    Ok(request.clone().place(place).other_place(request.other_place.as_ref().map(|_| anywhere())))
}

/// The `healthy` organ as it has given way.
fn host(healthy: &Kept<Shape>, diseased: &Diseased) -> Result<Kept<Shape>, OrganError> {
    if !diseased.gave_way() {
        return Ok(healthy.clone());
    }
    let motion = |point: &Point3<f64>| diseased.carry(point);
    let mut host = Shape { mesh: healthy.mesh.map_vertices(motion)?, ..Shape::clone(healthy) };
    host.carry(motion)?;
    Ok(Kept::new(host))
}

/// What to say of the lesion with this `index`, if it was made much smaller.
fn shortfall(index: usize, (request, _): &Request<'_>, tumour: &Tumour) -> Option<String> {
    let (asked, found) = (request.diameter, tumour.diameter);
    (found < NOTABLY_SHRUNK * asked).then(|| {
        format!(
            "pathology {}: there is no room for {asked:.1} mm, so it is {found:.1} mm",
            index + 1
        )
    })
}

fn site<'a>(shape: &'a Shape, name: &str) -> Result<&'a [Point3<f64>], OutOfRange> {
    shape.sites.get(name).map(Vec::as_slice).ok_or_else(|| {
        let known = shape.sites.keys().map(String::as_str).collect::<Vec<_>>().join(", ");
        let allowed = if known.is_empty() {
            "left out: this model has none".to_owned()
        } else {
            format!("one of {known}")
        };
        OutOfRange::new("the site", format!("{name:?}"), &allowed)
    })
}
