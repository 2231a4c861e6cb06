//! Non-rigid iterative closest points: an affine map, then a displacement that may bend on ever
//! shorter lengths.
//!
//! Each step moves the vertices toward the target and smooths their whole displacement by
//! `(I + stiffness · L²)⁻¹`, with `L` the template's graph Laplacian. That matrix does not depend on
//! the matches, so it is factored once for all steps and members.

use nalgebra::{Matrix4, Matrix4x3, Point3, Vector3};
use viscera_core::sparse::{Cholesky, SymmetricMatrix};
use viscera_mesh::{SurfaceIndex, Topology, TriMesh};

use super::FitError;
use super::folds::{folded_triangles, unfold};
use crate::scatter::even_samples;

const AFFINE_STEPS: usize = 8;
const STAGES: usize = 7;
const STEPS_PER_STAGE: usize = 4;
/// The length over which the displacement is smooth: in the first stage as a share of the radius,
/// and in the last as a share of an edge.
const FIRST_SMOOTHING_LENGTH: f64 = 0.5;
const LAST_SMOOTHING_LENGTH: f64 = 0.55;
/// A match counts a quarter at this many such lengths, so a handle or a spike draws little.
const TRUSTED_LENGTHS: f64 = 2.5;
/// Vertices go a little past their matches, which speeds up their sliding along the surface.
const OVERSHOOT: f64 = 1.3;

pub(super) struct Deformer<'a> {
    pub(super) template: &'a TriMesh,
    /// The first template, against whose edges creases are judged.
    original: &'a TriMesh,
    topology: Topology,
    /// Each stage's length, and its smoothing.
    stages: Vec<(f64, Cholesky)>,
    own_folds: usize,
}

impl<'a> Deformer<'a> {
    pub(super) fn new(template: &'a TriMesh, original: &'a TriMesh) -> Result<Self, FitError> {
        let topology = Topology::new(template);
        let edge = template.mean_edge_length();
        let stage = |i: usize| {
            let length = FIRST_SMOOTHING_LENGTH
                * (LAST_SMOOTHING_LENGTH * edge / FIRST_SMOOTHING_LENGTH)
                    .powf(i as f64 / (STAGES - 1) as f64);
            // On a regular mesh, L has the eigenvalue 1.5 (edge / length)² for waves of that length.
            let stiffness = (length / edge).powi(4) / 2.25;
            let matrix = SymmetricMatrix::from_triplets(
                topology.vertex_count(),
                &smoothing(&topology, stiffness),
            )?;
            Ok((length, Cholesky::new(&matrix)?))
        };
        let stages = (0..STAGES).map(stage).collect::<Result<_, FitError>>()?;
        Ok(Self {
            template,
            original,
            topology,
            stages,
            own_folds: folded_triangles(original, original).len(),
        })
    }

    /// The template on `target`, which must already be roughly aligned with it. A stage whose folds
    /// cannot be smoothed away is undone.
    pub(super) fn deform_onto(&self, target: &TriMesh) -> Result<TriMesh, FitError> {
        let correspondences = Correspondences::new(target, self.template.vertices().len());
        let mut rest = self.template.clone();
        for _ in 0..AFFINE_STEPS {
            match affine_step(&rest, &correspondences.goals(&rest, 1.0)) {
                Some(moved) => rest = rest.with_vertices(moved)?,
                None => break,
            }
        }
        let mut last_valid = rest.clone();
        for (length, smoothing) in &self.stages {
            let mut mesh = last_valid.clone();
            for _ in 0..STEPS_PER_STAGE {
                let goals = correspondences.goals(&mesh, TRUSTED_LENGTHS * length);
                mesh = rest.with_vertices(smoothly_toward(rest.vertices(), &goals, smoothing)?)?;
            }
            last_valid =
                unfold(mesh, self.original, &self.topology, self.own_folds).unwrap_or(last_valid);
        }
        Ok(last_valid)
    }
}

/// One triangle of the entries of `I + stiffness · L²`.
fn smoothing(topology: &Topology, stiffness: f64) -> Vec<(usize, usize, f64)> {
    let mut entries = Vec::new();
    for vertex in 0..topology.vertex_count() {
        let mut row: Vec<(usize, f64)> =
            topology.neighbours(vertex).map(|other| (other, -1.0)).collect();
        row.push((vertex, row.len() as f64));
        entries.push((vertex, vertex, 1.0));
        for &(i, a) in &row {
            entries.extend(
                row.iter().filter(|&&(j, _)| j <= i).map(|&(j, b)| (i, j, stiffness * a * b)),
            );
        }
    }
    entries
}

fn smoothly_toward(
    rest: &[Point3<f64>],
    goals: &[Point3<f64>],
    smoothing: &Cholesky,
) -> Result<Vec<Point3<f64>>, FitError> {
    let along = |axis: usize| goals.iter().zip(rest).map(move |(goal, p)| goal[axis] - p[axis]);
    let mut shifts: Vec<f64> = (0..3).flat_map(along).collect();
    smoothing.solve_in_place(&mut shifts)?;
    Ok(rest
        .iter()
        .enumerate()
        .map(|(v, p)| p + Vector3::from_fn(|axis, _| shifts[axis * rest.len() + v]))
        .collect())
}

/// The vertices under the affine map that takes them nearest to `goals`, unless that is no unique
/// map or squashes the shape.
fn affine_step(mesh: &TriMesh, goals: &[Point3<f64>]) -> Option<Vec<Point3<f64>>> {
    let (mut normal, mut moments) = (Matrix4::zeros(), Matrix4x3::zeros());
    for (p, goal) in mesh.vertices().iter().map(Point3::to_homogeneous).zip(goals) {
        normal += p * p.transpose();
        moments += p * goal.coords.transpose();
    }
    let map = normal.cholesky()?.solve(&moments).transpose();
    let is_mild = (0.25..4.0).contains(&map.fixed_columns::<3>(0).determinant());
    is_mild.then(|| mesh.vertices().iter().map(|p| (map * p.to_homogeneous()).into()).collect())
}

/// Closest points in both directions. Each vertex is paired with a point of the target, and each
/// point of the target with one of the template, which leads the template into tips and lobes.
struct Correspondences {
    index: SurfaceIndex,
    points: Vec<(Point3<f64>, Vector3<f64>)>,
}

impl Correspondences {
    fn new(target: &TriMesh, points: usize) -> Self {
        Self { index: SurfaceIndex::new(target), points: even_samples(target, points) }
    }

    fn goals(&self, mesh: &TriMesh, trusted_distance: f64) -> Vec<Point3<f64>> {
        let normals = mesh.vertex_normals();
        let mut pulls = vec![(Vector3::zeros(), 0.0); normals.len()];
        let mut pull = |vertex: usize, share: f64, gap: Vector3<f64>, normal: &Vector3<f64>| {
            // Surfaces that face each other, such as the walls of a tunnel, do not match.
            let agreement = (2.0 * normals[vertex].dot(normal) + 0.5).clamp(0.0, 1.0);
            let weight =
                share * agreement / (1.0 + gap.norm_squared() / trusted_distance.powi(2)).powi(2);
            pulls[vertex].0 += weight * gap;
            pulls[vertex].1 += weight;
        };
        for (vertex, p) in mesh.vertices().iter().enumerate() {
            if let Some(found) = self.index.closest_point(p) {
                pull(
                    vertex,
                    1.0,
                    found.position - p,
                    &self.index.mesh().triangle_normal(found.triangle),
                );
            }
        }
        let own_index = SurfaceIndex::new(mesh);
        for (p, normal) in &self.points {
            if let Some(found) = own_index.closest_point(p) {
                for (vertex, share) in
                    mesh.triangles()[found.triangle].into_iter().zip(found.weights)
                {
                    pull(vertex, share, p - found.position, normal);
                }
            }
        }
        let goal = |(p, (sum, weight)): (&Point3<f64>, (Vector3<f64>, f64))| {
            p + OVERSHOOT * sum / weight.max(1.0)
        };
        mesh.vertices().iter().zip(pulls).map(goal).collect()
    }
}
