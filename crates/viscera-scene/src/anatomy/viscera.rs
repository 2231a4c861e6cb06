//! What each organ of an abdomen consists of, and how much of a scene's budget it gets.

use viscera_core::{Rgb, colour};
use viscera_geometry::internal::{AbdomenPlan, GallbladderState, LiverState, Viscus, ViscusPart};
use viscera_texture::procedural::Tissue;

use crate::case::{Budget, Quality};

/// No map has fewer texels a side, no tile fewer pixels, and no solid texture fewer voxels.
const LEAST_MAP: usize = 128;
const LEAST_TILE: usize = 64;
const LEAST_SOLID: usize = 24;
/// A cirrhotic liver and an inflamed gallbladder have these moduli in Pa, which are assumed.
const CIRRHOTIC_LIVER: f64 = 16e3;
const INFLAMED_WALL: f64 = 50e3;

/// The defaults of one organ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ViscusRecord {
    pub(crate) tissue: Tissue,
    /// Young's modulus in Pa, where it is not the tissue's. A tube or a bowel is one solid that stands for
    /// its wall and its contents, and a sheet is thicker than in life. All these are assumed.
    young: Option<f64>,
    /// The distance between the finest vessels of its surface, and their radius, in mm.
    pub(crate) vessels: [f64; 2],
    /// The side of its maps, in eighths of the quality's.
    eighths: usize,
    /// The fewest tetrahedra that follow its shape, and their number at standard quality.
    tets: [usize; 2],
}

impl ViscusRecord {
    pub(crate) fn of(viscus: Viscus) -> Self {
        let record =
            |tissue, young, vessels, eighths, tets| Self { tissue, young, vessels, eighths, tets };
        match viscus {
            Viscus::Liver => record(Tissue::Liver, None, [7.0, 0.06], 6, [2400, 6000]),
            Viscus::Gallbladder => {
                record(Tissue::Gallbladder, Some(30e3), [2.6, 0.085], 4, [1800, 2400])
            }
            Viscus::CysticDuct => record(Tissue::Duct, Some(40e3), [1.6, 0.04], 1, [300, 300]),
            Viscus::BileDuct => record(Tissue::Duct, Some(40e3), [1.8, 0.04], 1, [360, 360]),
            Viscus::CysticArtery => record(Tissue::Artery, Some(40e3), [1.2, 0.03], 1, [160, 160]),
            Viscus::HepaticArtery => record(Tissue::Artery, Some(40e3), [1.8, 0.04], 1, [400, 400]),
            Viscus::PortalVein => record(Tissue::Vein, Some(10e3), [2.5, 0.04], 1, [120, 120]),
            Viscus::HepatoduodenalLigament => {
                record(Tissue::Fat, None, [3.0, 0.065], 4, [1600, 1900])
            }
            Viscus::Stomach => record(Tissue::Stomach, Some(8e3), [4.5, 0.11], 3, [400, 700]),
            Viscus::Duodenum => record(Tissue::Bowel, Some(8e3), [2.8, 0.07], 2, [300, 400]),
            Viscus::Colon => record(Tissue::Bowel, Some(8e3), [4.5, 0.1], 3, [700, 1100]),
            Viscus::Omentum => record(Tissue::Fat, None, [7.0, 0.13], 5, [1800, 2800]),
            Viscus::FalciformLigament => {
                record(Tissue::Ligament, Some(20e3), [4.0, 0.09], 3, [900, 900])
            }
            Viscus::AbdominalWall => record(Tissue::Peritoneum, None, [6.5, 0.15], 6, [0, 0]),
        }
    }

    /// Its part of the `usual` budget.
    pub(crate) fn budget(&self, usual: Budget) -> Budget {
        let [least, standard] = self.tets;
        Budget {
            map: (usual.map * self.eighths / 8).max(LEAST_MAP),
            tile: (usual.tile * self.eighths.min(4) / 8).max(LEAST_TILE),
            solid: (usual.solid * self.eighths / 6).max(LEAST_SOLID),
            tets: (standard * usual.tets / Quality::Standard.budget().tets).max(least),
            ..usual
        }
    }
}

/// Young's modulus of a `viscus` in the patient of this `plan`, where it is not that of its tissue.
pub(crate) fn young_of(viscus: Viscus, plan: &AbdomenPlan) -> Option<f64> {
    match (viscus, plan.liver, plan.gallbladder) {
        (Viscus::Liver, LiverState::Cirrhotic, _) => Some(CIRRHOTIC_LIVER),
        (Viscus::Gallbladder, _, GallbladderState::Inflamed) => Some(INFLAMED_WALL),
        _ => ViscusRecord::of(viscus).young,
    }
}

/// The tissue that a `part` of an organ looks like, its own colour if it has one, and its modulus over
/// that of the organ. A stone is far harder, but would then ask for very short steps.
pub(crate) fn likeness_of(part: ViscusPart) -> (Tissue, Option<Rgb>, f64) {
    match part {
        ViscusPart::PortalVein | ViscusPart::HepaticVein => (Tissue::Vein, None, 1.0),
        ViscusPart::RoundLigament => (Tissue::Fat, None, 1.0),
        ViscusPart::Gallstone => (Tissue::Bone, Some(colour::from_bytes([150, 118, 52])), 2.0),
        ViscusPart::GutContents => (Tissue::Fluid, Some(colour::from_bytes([124, 96, 54])), 1.0),
    }
}
