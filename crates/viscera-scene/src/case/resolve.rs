//! Drawing what a case leaves open.

use viscera_core::Seed;
use viscera_geometry::pathology::Kind;

use super::{Amount, Case, CaseError, Inside, OrganCase, PartCase, PathologyCase};

impl Case {
    /// The same case with each range drawn and each organ's tissue named. It gives the same scene.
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
        for organ in &mut case.organs {
            organ.resolve(self.seed_of(organ).split("ranges"));
        }
        Ok(case)
    }

    /// An organ's seed hangs on its name alone, so that other organs may come and go.
    pub(crate) fn seed_of(&self, organ: &OrganCase) -> Seed {
        Seed::new(self.seed).split("organ").split(&organ.name)
    }
}

impl OrganCase {
    fn resolve(&mut self, seed: Seed) {
        self.tissue = Some(self.bulk_tissue());
        self.tets = self.tets.map(|tets| tets.draw_whole(seed.split("tets")));
        for (name, amount) in &mut self.measurements {
            *amount = amount.draw(seed.split("measurement").split(name));
        }
        let amounts = [
            ("distension", &mut self.distension),
            ("pixel_size", &mut self.pixel_size),
            ("fibre_angle", &mut self.fibre_angle),
            ("young", &mut self.young),
            ("poisson", &mut self.poisson),
        ];
        draw_all(amounts, seed);
        self.inside.iter_mut().for_each(|inside| inside.resolve(seed));
        for (key, parts) in [("layer", &mut self.layers), ("end", &mut self.ends)] {
            for (i, part) in parts.iter_mut().enumerate() {
                part.resolve(seed.split(key).index(i));
            }
        }
        for (i, pathology) in self.pathologies.iter_mut().enumerate() {
            pathology.resolve(seed.split("pathology").index(i));
        }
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

impl PathologyCase {
    fn resolve(&mut self, seed: Seed) {
        self.diameter = Some(self.size());
        self.site = self.site.as_ref().and_then(|site| site.draw(seed.split("site")));
        let amounts = [
            ("diameter", &mut self.diameter),
            ("stalk_length", &mut self.stalk_length),
            ("stalk_diameter", &mut self.stalk_diameter),
            ("width_to_depth", &mut self.width_to_depth),
            ("young", &mut self.young),
        ];
        draw_all(amounts, seed);
    }

    /// The diameter, or the range that is usual for the kind.
    pub(crate) fn size(&self) -> Amount {
        let usual = if self.kind == Kind::Polyp { [7.0, 12.0] } else { [10.0, 18.0] };
        self.diameter.unwrap_or(Amount::Between(usual))
    }
}

fn draw_all<const N: usize>(amounts: [(&str, &mut Option<Amount>); N], seed: Seed) {
    for (key, amount) in amounts {
        *amount = amount.map(|amount| amount.draw(seed.split(key)));
    }
}

#[cfg(test)]
mod tests {
    use viscera_texture::procedural::Tissue;

    use super::*;

    const UTERUS: &str = "[[organ]]\nname = 'uterus'\nmodel = 'uterus'\nyoung = [1e4, 5e4]\n";

    fn resolved(text: &str) -> Result<Case, CaseError> {
        text.parse::<Case>()?.resolved()
    }

    #[test]
    fn a_draw_lies_in_its_range_and_is_final() {
        let case = resolved(UTERUS).unwrap();
        assert!(
            matches!(case.organs[0].young, Some(Amount::Exact(young)) if (1e4..5e4).contains(&young))
        );
        assert_eq!(case.resolved().unwrap(), case);
    }

    #[test]
    fn a_draw_changes_with_the_seed_but_not_with_other_organs() {
        let young = |before: &str| {
            resolved(&format!("{before}\n{UTERUS}")).unwrap().organs.pop().unwrap().young
        };
        assert_eq!(young(""), young("[[organ]]\nname = 'liver'\nmodel = 'liver'\nyoung = [1, 2]"));
        assert_ne!(young(""), young("seed = 1"));
    }

    #[test]
    fn the_name_suggests_the_tissue() {
        assert_eq!(OrganCase::from_source("Left_Kidney", "a.stl").bulk_tissue(), Tissue::Kidney);
        assert_eq!(OrganCase::from_source("sliver", "a.stl").bulk_tissue(), Tissue::Serosa);
    }
}
