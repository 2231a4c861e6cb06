//! The blood supply of the built-in uterus: one circuit, from its two arteries to its two veins.

mod arteries;
mod lesions;
mod superficial;
mod wall;

use std::collections::BTreeMap;

use nalgebra::Point3;
use viscera_core::Rng;
use viscera_mesh::TriMesh;

use super::circuit::{self, Tree};
use super::{Node, VesselError, VesselKind, VesselOptions, Vessels, in_volume};
use crate::anatomy::Phase;
use crate::pathology::Tumour;
use wall::Wall;

/// The spacing of the myometrium's own fine vessels, over the cube root of its volume, and their radius in mm.
const MYOMETRIAL_SPACING: f64 = 1.0 / 13.0;
const MYOMETRIAL_RADIUS: f64 = 0.13;

/// The built-in uterus with its lesions.
#[derive(Debug, Clone, Copy)]
pub struct Uterus<'a> {
    /// Its closed surface.
    pub mesh: &'a TriMesh,
    /// Per vertex, 1 in the cavity and 0 outside.
    pub lining: &'a [f64],
    /// Those of its model.
    pub landmarks: &'a BTreeMap<String, Point3<f64>>,
    /// Its lesions.
    pub tumours: &'a [Tumour],
}

impl Uterus<'_> {
    /// The trees that show on its serosa, on its lining in this `phase`, and on its lesions. Of the
    /// `options`, only the method, the seed and the progress count.
    ///
    /// # Errors
    /// If the caller cancels.
    pub fn superficial_vessels(
        &self,
        phase: Phase,
        options: &VesselOptions,
    ) -> Result<Vessels, VesselError> {
        let mut trees = superficial::on_serosa(self, options)?;
        trees.append(&superficial::on_lining(self, phase, options)?);
        for (i, tumour) in self.tumours.iter().enumerate() {
            let own = options.clone().seed(options.seed.index(i));
            trees.append(&superficial::on_lesion(self, tumour, &own)?);
        }
        Ok(trees)
    }

    /// All its vessels, with the `superficial` ones among them. For a point in the lining,
    /// `lining_beyond` says how much more of that lies between the point and the myometrium.
    ///
    /// # Errors
    /// If the caller cancels.
    pub fn supply(
        &self,
        superficial: &Vessels,
        lining_beyond: &dyn Fn(&Point3<f64>) -> Option<f64>,
        options: &VesselOptions,
    ) -> Result<Vessels, VesselError> {
        let (wall, mut rng) = (Wall::new(self), options.seed.split("arteries").rng());
        let mut tree = Tree::new(&wall.index);
        arteries::lay_uterine_and_arcuate(&mut tree, &wall, &mut rng);
        let radial_ends = arteries::lay_radial(&mut tree, &wall, lining_beyond, &mut rng);
        for (i, tumour) in self.tumours.iter().enumerate() {
            let own = options.clone().seed(options.seed.index(i));
            lesions::supply(
                &mut tree,
                &wall,
                tumour,
                &own.progress(options.progress.part(0.0..0.0)),
            )?;
        }

        let fine = (options.clone().trunks(tree.to_trunks()))
            .spacing(MYOMETRIAL_SPACING * self.mesh.volume().cbrt())
            .tip_radius(MYOMETRIAL_RADIUS);
        let is_in_muscle = |node: &Node| {
            lining_beyond(&node.position).is_none() || wall.lesion_at(&node.position).is_some()
        };
        tree.take_on(&in_volume(self.mesh, &fine)?, MYOMETRIAL_RADIUS, is_in_muscle);

        for end in &radial_ends {
            arteries::lay_basal_and_spiral(&mut tree, &wall, end, &mut rng);
        }
        tree.graft(superficial, [VesselKind::Superficial; 2], |node| Some(*node));
        options.progress.check()?;
        Ok(circuit::close(tree))
    }

    /// The share by which `vertex` belongs to a lesion.
    fn lesion_share(&self, vertex: usize) -> f64 {
        self.tumours.iter().map(|tumour| tumour.weights[vertex]).fold(0.0, f64::max)
    }

    /// Vertices that pass a `test`, drawn to lie at least `distance` from one another and from the
    /// points `taken`, to which they are added.
    fn spread(
        &self,
        test: impl Fn(usize) -> bool,
        distance: f64,
        taken: &mut Vec<Point3<f64>>,
        rng: &mut Rng,
    ) -> Vec<usize> {
        let mut vertices: Vec<usize> = (0..self.lining.len()).filter(|&it| test(it)).collect();
        rng.shuffle(&mut vertices);
        vertices.retain(|&vertex| {
            let point = self.mesh.vertices()[vertex];
            let is_free = taken.iter().all(|it| (it - point).norm_squared() > distance * distance);
            taken.extend(is_free.then_some(point));
            is_free
        });
        vertices
    }
}
