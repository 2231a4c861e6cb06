//! Drawing what a case leaves open.

use viscera_core::Seed;
use viscera_texture::procedural::Tissue;

use super::{Amount, Case, CaseError, Inside, OrganCase, PartCase, PathologyCase, TissueCase};
use crate::tissue::TissueRecord;

impl Case {
    /// The same case with each range drawn, each lesion listed and each organ's tissue named. It gives the same scene.
    ///
    /// # Errors
    /// If there is no organ, or an organ's keys do not go together.
    pub fn resolved(&self) -> Result<Self, CaseError> {
        self.check()?;
        let mut case = self.clone();
        let patient = Seed::new(self.seed).split("patient");
        case.patient.age = self.patient.age.map(|age| age.draw(patient.split("age")));
        case.patient.parity =
            self.patient.parity.map(|parity| parity.draw_whole(patient.split("parity")));
        draw_all([("height", &mut case.patient.height), ("bmi", &mut case.patient.bmi)], patient);
        if let Some(abdomen) = &mut case.abdomen {
            abdomen.resolve(&mut case.patient, Seed::new(self.seed));
        }
        case.scope.iter_mut().for_each(|scope| scope.resolve(self.seed_of_scope()));
        for tissue in &mut case.tissues {
            tissue.resolve(Seed::new(self.seed).split("tissue").split(&tissue.name));
        }
        for organ in &mut case.organs {
            let (known, tissue) = (self.known_tissue_of(organ), self.tissue_of(organ));
            organ.tissue_is_unknown =
                known.is_none() || organ.tissue_is_unknown && organ.tissue == Some(Tissue::Serosa);
            (organ.tissue, organ.custom_tissue) = (Some(tissue.like), tissue.custom_name());
            organ.pathologies = self.draw_lesions(organ).concat();
            organ.resolve_uterus(case.patient.age, self.seed_of(organ).split("ranges"));
            organ.resolve(self.seed_of(organ).split("ranges"));
        }
        case.attachments.iter_mut().for_each(|attachment| attachment.resolve(Seed::new(self.seed)));
        case.name_likenesses();
        Ok(case)
    }

    /// The lesions that each entry among the pathologies of `organ` gives.
    fn draw_lesions(&self, organ: &OrganCase) -> Vec<Vec<PathologyCase>> {
        let seed = self.seed_of(organ).split("ranges").split("pathology");
        let draw = |(i, entry): (usize, &PathologyCase)| {
            entry.draw(&self.lesion(entry).unwrap_or_default(), seed.index(i))
        };
        organ.pathologies.iter().enumerate().map(draw).collect()
    }

    /// Where a tissue of the case's own is named, sets `tissue` to the built-in one that it is like.
    pub(super) fn name_likenesses(&mut self) {
        let like =
            |name: &Option<String>| Some(TissueRecord::named(name.as_ref()?, &self.tissues)?.like);
        for organ in &mut self.organs {
            organ.tissue = like(&organ.custom_tissue).or(organ.tissue);
            for part in organ.layers.iter_mut().chain(&mut organ.ends) {
                part.tissue = like(&part.custom_tissue).unwrap_or(part.tissue);
            }
        }
    }

    pub(crate) fn seed_of_scope(&self) -> Seed {
        Seed::new(self.seed).split("scope")
    }

    /// An organ's seed hangs on its name alone, so that other organs may come and go.
    pub(crate) fn seed_of(&self, organ: &OrganCase) -> Seed {
        Seed::new(self.seed).split("organ").split(&organ.name)
    }
}

/// For each lesion that `organ` has once its valid `case` is resolved, the place of the entry that gave it.
pub fn lesion_entries(case: &Case, organ: &OrganCase) -> Vec<usize> {
    let entries = case.draw_lesions(organ).into_iter().enumerate();
    entries.flat_map(|(entry, lesions)| std::iter::repeat_n(entry, lesions.len())).collect()
}

impl OrganCase {
    fn resolve(&mut self, seed: Seed) {
        self.tets = self.tets.map(|tets| tets.draw_whole(seed.split("tets")));
        for (name, amount) in &mut self.measurements {
            *amount = amount.draw(seed.split("measurement").split(name));
        }
        let amounts = [
            ("distension", &mut self.distension),
            ("pressure", &mut self.pressure),
            ("wall", &mut self.wall),
            ("pixel_size", &mut self.pixel_size),
            ("fibre_angle", &mut self.fibre_angle),
            ("young", &mut self.young),
            ("poisson", &mut self.poisson),
        ];
        draw_all(amounts, seed);
        self.inside.iter_mut().for_each(|inside| inside.resolve(seed));
        if let Some(medial) = &mut self.medial {
            draw_all([("scale", &mut medial.scale)], seed.split("medial"));
        }
        for (key, parts) in [("layer", &mut self.layers), ("end", &mut self.ends)] {
            for (i, part) in parts.iter_mut().enumerate() {
                part.resolve(seed.split(key).index(i));
            }
        }
        for (i, part) in self.parts.iter_mut().enumerate() {
            draw_all([("young", &mut part.young)], seed.split("part").index(i));
        }
    }
}

impl TissueCase {
    fn resolve(&mut self, seed: Seed) {
        let amounts = [
            ("pixel_size", &mut self.pixel_size),
            ("young", &mut self.young),
            ("poisson", &mut self.poisson),
            ("density", &mut self.density),
        ];
        draw_all(amounts, seed);
    }
}

impl PartCase {
    fn resolve(&mut self, seed: Seed) {
        self.share = self.share.draw(seed.split("share"));
        let amounts = [
            ("irregularity", &mut self.irregularity),
            ("fibre_angle", &mut self.fibre_angle),
            ("young", &mut self.young),
        ];
        draw_all(amounts, seed);
        self.inside.iter_mut().for_each(|inside| inside.resolve(seed));
    }
}

impl Inside {
    fn resolve(&mut self, seed: Seed) {
        let amounts =
            [("particle_size", &mut self.particle_size), ("pixel_size", &mut self.pixel_size)];
        draw_all(amounts, seed.split("inside"));
    }
}

pub(super) fn draw_all<const N: usize>(amounts: [(&str, &mut Option<Amount>); N], seed: Seed) {
    for (key, amount) in amounts {
        *amount = amount.map(|amount| amount.draw(seed.split(key)));
    }
}
