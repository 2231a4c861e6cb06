//! The result of an unwrapping.

use std::collections::BTreeMap;

use nalgebra::Point2;
use rayon::slice::ParallelSliceMut;
use viscera_mesh::{MeshError, TexturedMesh, TriMesh};

use crate::chart::{Chart, NONE, next};
use crate::shape::Uv;
use crate::surface::Surface;
use crate::{UnwrapOptions, UnwrapReport};

/// A mesh with texture coordinates in the unit square, and how it relates to the input.
#[derive(Debug, Clone, PartialEq)]
pub struct Atlas {
    mesh: TexturedMesh,
    sources: Vec<usize>,
    charts: Vec<usize>,
    regions: Vec<usize>,
    scales: Vec<f64>,
    /// The half-edge across each half-edge on the uncut surface.
    pub(crate) twins: Vec<usize>,
    /// For each corner, a number that it shares with the corners at its place in the atlas.
    pub(crate) wedges: Vec<usize>,
    pub(crate) report: UnwrapReport,
}

impl Atlas {
    /// The input's triangles in their order, with a vertex for each side of a seam.
    ///
    /// Corners keep their order too, except that the last two are exchanged in a triangle that
    /// was wound against its neighbours. Vertices that no triangle uses are left out.
    pub fn mesh(&self) -> &TexturedMesh {
        &self.mesh
    }

    /// Gives up all but the mesh.
    pub fn into_mesh(self) -> TexturedMesh {
        self.mesh
    }

    /// For each vertex of [`mesh`](Self::mesh), the input vertex that it is a copy of.
    pub fn source_vertices(&self) -> &[usize] {
        &self.sources
    }

    /// For each triangle, its chart. Charts are numbered from 0, the largest first.
    pub fn triangle_charts(&self) -> &[usize] {
        &self.charts
    }

    /// For each chart, the label that [`UnwrapOptions::regions`] gave its triangles, or 0.
    pub fn chart_regions(&self) -> &[usize] {
        &self.regions
    }

    /// For each chart, the millimetres of surface that the side of the unit square stands for.
    /// Divided by a map's resolution, this is the size of a texel.
    pub fn chart_scales(&self) -> &[f64] {
        &self.scales
    }

    /// For each vertex, its texture coordinates in millimetres, for a texture that tiles.
    pub fn tiling_coordinates(&self) -> Vec<Point2<f64>> {
        let mut coordinates = self.mesh.uvs().to_vec();
        for (triangle, &chart) in self.mesh.mesh().triangles().iter().zip(&self.charts) {
            for &vertex in triangle {
                coordinates[vertex] = self.mesh.uvs()[vertex] * self.scales[chart];
            }
        }
        coordinates
    }

    /// What was measured on the finished atlas.
    pub fn report(&self) -> &UnwrapReport {
        &self.report
    }

    /// Where a triangle lies in the unit square.
    pub(crate) fn image(&self, triangle: usize) -> [Uv; 3] {
        self.mesh.mesh().triangles()[triangle].map(|vertex| self.mesh.uvs()[vertex].coords)
    }

    /// Whether a half-edge has a twin on the surface that lies elsewhere in the atlas.
    pub(crate) fn is_seam(&self, edge: usize) -> bool {
        let (twin, wedges) = (self.twins[edge], &self.wedges);
        twin != NONE && (wedges[edge] != wedges[next(twin)] || wedges[next(edge)] != wedges[twin])
    }

    /// Joins packed `charts`, of which one unit stands for `scales` working units. The report is
    /// left empty.
    pub(crate) fn assemble(
        input: &TriMesh,
        surface: &Surface,
        charts: &[Chart],
        scales: &[f64],
        options: &UnwrapOptions,
    ) -> Result<Self, MeshError> {
        let mut wedges = vec![[NONE; 3]; surface.triangles.len()];
        let mut owners = vec![0; surface.triangles.len()];
        let mut places: Vec<Uv> = Vec::new();
        for (index, chart) in charts.iter().enumerate() {
            for (&face, triangle) in chart.faces.iter().zip(&chart.triangles) {
                wedges[face] = triangle.map(|vertex| places.len() + vertex);
                owners[face] = index;
            }
            places.extend(&chart.uv);
        }
        lodge_collapsed(surface, charts[0].faces[0], &mut wedges, &mut owners);

        // One vertex for each pair of an input vertex and a wedge, in the input's order.
        let source = |corner: usize| {
            let (t, k) = (corner / 3, corner % 3);
            input.triangles()[t][if surface.rewound[t] { (3 - k) % 3 } else { k }]
        };
        let wedges = wedges.into_flattened();
        let mut corners: Vec<_> = (0..wedges.len()).map(|c| ((source(c), wedges[c]), c)).collect();
        corners.par_sort_unstable();
        let mut triangles = vec![[0; 3]; owners.len()];
        let (mut sources, mut uvs) = (Vec::new(), Vec::new());
        for copies in corners.chunk_by(|a, b| a.0 == b.0) {
            copies
                .iter()
                .for_each(|&(_, corner)| triangles[corner / 3][corner % 3] = sources.len());
            let (source, wedge) = copies[0].0;
            sources.push(source);
            uvs.push(Point2::from(places[wedge]));
        }

        let smooth =
            TriMesh::new(surface.points.clone(), surface.triangles.clone())?.vertex_normals();
        let normals = sources.iter().map(|&source| smooth[surface.welded[source]]).collect();
        let positions = sources.iter().map(|&source| input.vertices()[source]).collect();
        let region =
            |chart: &Chart| options.regions.as_ref().map_or(0, |labels| labels[chart.faces[0]]);
        Ok(Self {
            mesh: TexturedMesh::new(TriMesh::new(positions, triangles)?, uvs, normals)?,
            sources,
            charts: owners,
            regions: charts.iter().map(region).collect(),
            scales: scales.iter().map(|scale| scale * surface.size).collect(),
            twins: surface.twins.clone(),
            wedges,
            report: UnwrapReport::default(),
        })
    }
}

/// Lays each collapsed triangle on the edge of a charted one that joins the same points, or
/// failing that on one of its points, or on a corner of the triangle `last_resort`.
fn lodge_collapsed(
    surface: &Surface,
    last_resort: usize,
    wedges: &mut [[usize; 3]],
    owners: &mut [usize],
) {
    let (collapsed, charted): (Vec<_>, Vec<_>) =
        (0..owners.len()).partition(|&t| surface.is_collapsed(t));
    let span = |t: usize| {
        let [a, b, c] = surface.triangles[t];
        [a.min(b).min(c), a.max(b).max(c)]
    };
    let wanted = collapsed.iter().map(|&t| span(t)).flat_map(|[a, b]| [[a, b], [a, a], [b, b]]);
    let mut hosts: BTreeMap<_, Option<usize>> = wanted.map(|ends| (ends, None)).collect();
    for edge in charted.iter().flat_map(|t| 3 * t..3 * t + 3) {
        for ends in [surface.ends(edge), [surface.tail(edge); 2]] {
            hosts.entry(ends).and_modify(|host| *host = Some(edge));
        }
    }
    for t in collapsed {
        let [a, b] = span(t);
        let host = [[a, b], [a, a], [b, b]].iter().find_map(|ends| hosts[ends]);
        let edge = host.unwrap_or(3 * last_resort);
        let corner = |point| if surface.tail(next(edge)) == point { next(edge) } else { edge };
        wedges[t] = surface.triangles[t].map(|point| wedges[edge / 3][corner(point) % 3]);
        owners[t] = owners[edge / 3];
    }
}
