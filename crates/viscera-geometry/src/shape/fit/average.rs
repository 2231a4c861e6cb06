//! A template for a population that has none: the level set of its mean signed distance. What only
//! a few members have, such as a handle, does not survive the averaging.

use viscera_core::internal::parallel::*;
use viscera_core::{Border, Grid, Volume};
use viscera_mesh::{
    Bounds, IsosurfaceOptions, RemeshOptions, SurfaceIndex, Topology, TriMesh, isosurface, remesh,
};

use super::target::{Target, as_template, cloud_of};
use super::{FitError, FitOptions};

/// The members that are averaged: those most like the first, whose poses are the most certain.
const AVERAGED: usize = 10;
/// The voxels of the box around them.
const VOXELS: f64 = 30_000.0;

pub(super) fn template(targets: &[Target], options: &FitOptions) -> Result<TriMesh, FitError> {
    let first = &targets[0].mesh;
    let is_open = |target: &Target| !Topology::new(&target.mesh).is_closed();
    let surface = if targets.iter().all(is_open) {
        // Sheets have no inside to average.
        Some(first.clone())
    } else {
        let cloud = cloud_of(first);
        let mut placed: Vec<_> = targets
            .par_iter()
            .map(|target| (target, target.place_on(&cloud, options.mirror)))
            .collect();
        placed.sort_by(|a, b| a.1.pose.distance.total_cmp(&b.1.pose.distance));
        let members =
            placed.iter().take(AVERAGED).map(|(target, placement)| target.placed(placement));
        options.progress.report("making a template", 0.07)?;
        average(&members.collect::<Result<Vec<_>, _>>()?)
    };
    surface.and_then(|surface| evenly_meshed(&surface, options.vertices)).ok_or(FitError::NoAverage)
}

fn average(members: &[TriMesh]) -> Option<TriMesh> {
    let bounds = members.iter().fold(Bounds::EMPTY, |all, mesh| all.union(&mesh.bounds()));
    let bounds = bounds.padded(0.04 * bounds.diagonal());
    let voxel = (bounds.extent().product() / VOXELS).cbrt();
    let grid = Grid::cubic(
        bounds.extent().map(|side| (side / voxel) as usize + 2).into(),
        bounds.min,
        voxel,
    )
    .ok()?;
    let indices: Vec<SurfaceIndex> = members.par_iter().map(SurfaceIndex::new).collect();
    let distances = Volume::par_from_fn(grid, |at| {
        indices.iter().map(|index| index.signed_distance(&grid.centre(at))).sum::<f64>() as f32
    });
    let distances = distances.blurred([1.0; 3], Border::Clamp);

    // Level 0 would lose what is thin and varies in place; this level keeps the mean volume.
    let volume = members.iter().map(TriMesh::volume).sum::<f64>() / members.len() as f64;
    let mut values = distances.values().to_vec();
    values.sort_by(f32::total_cmp);
    let level = *values.get((volume / grid.voxel_volume()) as usize)?;
    let surface = isosurface(&distances.map(|value| value - level), &IsosurfaceOptions::default());
    surface.ok()?.largest_piece()
}

fn evenly_meshed(surface: &TriMesh, vertices: usize) -> Option<TriMesh> {
    let mut options = RemeshOptions::default();
    // Each vertex has two equilateral triangles.
    options.edge_length = Some((surface.area() / vertices as f64 / 0.75f64.sqrt()).sqrt());
    as_template(&remesh(surface, &options).ok()?.mesh.largest_piece()?)
}
