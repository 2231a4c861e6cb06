//! The colours of a scene in a plane, which the page lays on the faces of its cut.

use serde::Serialize;
use viscera::core::internal::parallel::*;
use viscera::core::{Image, OutOfRange, Progress};
use viscera::mesh::{Plane, TriMesh};
use viscera::nalgebra::{Matrix3x2, Point3, Vector2, Vector3};
use viscera::scene::Scene;
use viscera::scene::internal::colour_within;

use super::opaque;
use crate::Outcome;

/// The side of the image, in pixels.
const SIDE: usize = 720;

/// Where an image lies. A point's offset from the `origin`, times each of the `axes`, is its place from 0 to 1.
#[derive(Debug, Serialize)]
pub(super) struct Frame {
    origin: Point3<f64>,
    axes: [Vector3<f64>; 2],
}

/// A piece of an organ's outline in the plane.
type Segment = [Vector2<f64>; 2];

/// The square that holds all that `plane` cuts, if it cuts anything. It is transparent outside the organs.
pub(super) fn of(
    scene: &Scene,
    plane: &Plane,
    progress: &Progress,
) -> Outcome<Option<(Image<[u8; 4]>, Frame)>> {
    OutOfRange::check_positive("the length of the cut's normal", plane.normal.norm())?;
    let axes = Matrix3x2::from_columns(&plane.axes());
    let solids =
        scene.organs().iter().zip(&scene.case().organs).filter(|(_, it)| !it.is_backdrop());
    let outlines = solids.map(|(organ, _)| (organ, outline(organ.surface().mesh(), plane, &axes)));
    let outlines = Vec::from_iter(outlines);

    let ends = || outlines.iter().flat_map(|(_, outline)| outline.as_flattened());
    let Some(low) = ends().copied().reduce(|a, b| a.inf(&b)) else { return Ok(None) };
    let width = ends().map(|end| (end - low).max()).fold(f64::MIN_POSITIVE, f64::max);
    let pixel = width / SIDE as f64;

    let row = |y: usize| {
        let (mut row, height) = (vec![[0; 4]; SIDE], low.y + (y as f64 + 0.5) * pixel);
        for (organ, outline) in outlines.iter().filter(|_| progress.check().is_ok()) {
            for span in crossings(outline, height).chunks_exact(2) {
                // The pixels on the outline count as inside.
                let [first, last] = [span[0], span[1]].map(|x| ((x - low.x) / pixel) as usize);
                for (x, colour) in row.iter_mut().enumerate().take(last + 1).skip(first) {
                    let place = Vector2::new(low.x + (x as f64 + 0.5) * pixel, height);
                    *colour = opaque(&colour_within(organ, &(plane.point + axes * place), pixel));
                }
            }
        }
        row
    };
    let rows: Vec<_> = (0..SIDE).into_par_iter().map(row).collect();
    progress.check()?;
    let frame = Frame { origin: plane.point + axes * low, axes: plane.axes().map(|it| it / width) };
    Ok(Some((Image::new(SIDE, SIDE, rows.concat())?, frame)))
}

/// Where the triangles of `mesh` pass through `plane`, along its `axes`.
fn outline(mesh: &TriMesh, plane: &Plane, axes: &Matrix3x2<f64>) -> Vec<Segment> {
    let offset = |vertex: usize| mesh.vertices()[vertex] - plane.point;
    let segment = |&[a, b, c]: &[usize; 3]| {
        // Each crossing is found from the lower end, so that both triangles of an edge find the same.
        let edges = [[a, b], [b, a], [b, c], [c, b], [c, a], [a, c]].into_iter();
        let mut ends = edges.map(|edge| edge.map(offset)).filter_map(|[from, to]| {
            let (below, above) = (from.dot(&plane.normal), to.dot(&plane.normal));
            let crossing = || axes.transpose() * from.lerp(&to, below / (below - above));
            (below < 0.0 && above >= 0.0).then(crossing)
        });
        Some([ends.next()?, ends.next()?])
    };
    mesh.triangles().iter().filter_map(segment).collect()
}

/// Where a line at this `height` enters and leaves an `outline`, from left to right.
fn crossings(outline: &[Segment], height: f64) -> Vec<f64> {
    let crossed = outline.iter().filter(|[a, b]| (a.y < height) != (b.y < height));
    let mut places =
        Vec::from_iter(crossed.map(|[a, b]| a.lerp(b, (height - a.y) / (b.y - a.y)).x));
    places.sort_by(f64::total_cmp);
    places
}
