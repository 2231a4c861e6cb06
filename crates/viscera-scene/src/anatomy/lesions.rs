//! Growing the lesions that a case asks for.

use nalgebra::Point3;
use viscera_core::{OutOfRange, Seed};
use viscera_geometry::pathology::{self, Kind, Lesion, Pathology, PathologyOptions, Place};
use viscera_mesh::SurfaceIndex;

use super::Shape;
use crate::OrganError;
use crate::case::{Amount, PathologyCase};
use crate::generate::{Job, Kept, Log, Stage};

/// A lesion to be grown, and the name of its site if it has one.
type Request<'a> = (Pathology, Option<&'a String>);

/// The `healthy` organ with its lesions.
pub(super) fn grow(job: &Job<'_>, healthy: &Kept<Shape>) -> Result<Kept<Shape>, OrganError> {
    if job.organ.pathologies.is_empty() {
        return Ok(healthy.clone());
    }
    // A misspelt name in a list is refused whichever name this seed has drawn.
    for name in job.asked.pathologies.iter().flat_map(|it| &it.site).flat_map(|it| it.names()) {
        site(healthy, name)?;
    }
    let pathologies = job.organ.pathologies.iter();
    let requests = pathologies.map(|it| request(it, &job.case.lesion(it).unwrap_or_default()));
    job.run(Stage::Lesions, (healthy, requests.collect(), job.seed), grow_on)
}

fn request<'a>(case: &'a PathologyCase, lesion: &Lesion) -> Request<'a> {
    let diameter = case.diameter.unwrap_or(Amount::Between(lesion.diameter));
    let mut request = Pathology::new(case.kind, diameter.value());
    request.morphology = Some(lesion.morphology);
    request.attachment = case.attachment.unwrap_or(lesion.attachment);
    request.stalk_length = case.stalk_length.map(Amount::value);
    request.stalk_diameter = case.stalk_diameter.map(Amount::value);
    request.width_to_depth = case.width_to_depth.map(Amount::value);
    request.growth = case.growth;
    request.place = case.point.map_or(Place::Anywhere, |point| Place::At(point.into()));
    (request, case.site.as_ref().and_then(|site| site.names().first()))
}

fn grow_on(
    (healthy, requests, seed): (&Kept<Shape>, Vec<Request<'_>>, Seed),
    log: &mut Log,
) -> Result<Shape, OrganError> {
    let mut pathologies = Vec::new();
    for (mut request, site_name) in requests {
        if let Some(name) = site_name {
            request.place = Place::Among(site(healthy, name)?.to_vec());
        } else if request.place == Place::Anywhere && healthy.is_hollow() {
            request.place = Place::Among(healthy.healthy_lining().vertices().to_vec());
        } else if let (Place::At(point), Kind::Polyp, Some(_)) =
            (&request.place, request.kind, healthy.traced_line())
        {
            // A point that was picked on a solid mask lies nearer to the outside of its wall.
            let foot = SurfaceIndex::new(&healthy.healthy_lining()).closest_point(point);
            request.place = Place::At(foot.map_or(*point, |foot| foot.position));
        }
        pathologies.push(request);
    }
    let mut options = PathologyOptions::default();
    options.seed = seed;
    options.progress = log.progress.clone();
    let diseased = pathology::grow(&healthy.mesh, &pathologies, &options)?;
    let lining = diseased.origins.iter().filter_map(|&origin| healthy.lining.get(origin).copied());
    Ok(Shape {
        lining: lining.collect(),
        canal: diseased.origins.iter().filter_map(|&it| healthy.canal.get(it).copied()).collect(),
        mesh: diseased.mesh,
        tumours: diseased.tumours,
        ..Shape::clone(healthy)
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
