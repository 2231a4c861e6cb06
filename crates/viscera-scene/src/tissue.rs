//! The tissues and the kinds of lesion that a case can name: its own, and the built-in ones.

use std::path::Path;

use arrayvec::ArrayString;
use viscera_core::{Rgb, colour};
use viscera_geometry::anatomy::BuiltIn;
use viscera_geometry::internal::ViscusPart;
use viscera_geometry::pathology::{Kind, Lesion};
use viscera_texture::exemplar::Crop;
use viscera_texture::procedural::Tissue;
use viscera_tissue::internal::{Elasticity, Name, RECORDS, Record, Role};

use crate::Case;
use crate::anatomy::viscera::{likeness_of, young_of};
use crate::anatomy::{Origin, RegionKind, ViscusRecord};
use crate::case::{Amount, InclusionCase, OrganCase, PathologyCase, TissueCase};

/// The most bytes in the name of a tissue. It is bounded so that a [`Region`](crate::Region) can be `Copy`.
pub(crate) const NAME_LENGTH: usize = 64;
pub(crate) type TissueName = ArrayString<NAME_LENGTH>;

/// What an organ consists of if nothing says.
const FALLBACK: Tissue = Tissue::Serosa;

/// A tissue with nothing left out: a built-in record, and what a case has changed in it.
#[derive(Debug, Clone)]
pub(crate) struct TissueRecord {
    pub(crate) name: TissueName,
    /// The built-in tissue whose pattern, gloss and role it has.
    pub(crate) like: Tissue,
    pub(crate) colouring: Colouring,
    pub(crate) elasticity: Elasticity,
}

/// Where a tissue's colours come from.
#[derive(Debug, Clone)]
pub(crate) enum Colouring {
    BuiltIn,
    Mean(Rgb),
    Photo(Photo),
}

/// A photograph as a case names it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Photo {
    pub(crate) path: Box<Path>,
    pub(crate) crop: Option<Crop>,
    pub(crate) is_raw: bool,
    pub(crate) pixel_size: Option<Amount>,
}

/// The record of a built-in tissue.
pub(crate) fn record(tissue: Tissue) -> &'static Record {
    &RECORDS[tissue as usize]
}

impl TissueRecord {
    fn built_in(tissue: Tissue) -> Self {
        Self {
            name: TissueName::from(tissue.name()).unwrap_or_default(),
            like: tissue,
            colouring: Colouring::BuiltIn,
            elasticity: record(tissue).elasticity,
        }
    }

    /// The tissue of this `name` among a case's `own` and the built-in ones.
    pub(crate) fn named(name: &str, own: &[TissueCase]) -> Option<Self> {
        match own.iter().position(|tissue| tissue.name == name) {
            Some(place) => Self::declared(&own[place], &own[..place]),
            None => Tissue::ALL.iter().find(|it| it.name() == name).copied().map(Self::built_in),
        }
    }

    /// The tissue that a structure of this `name` consists of, if the name tells.
    pub(crate) fn mentioned_in(name: &str, own: &[TissueCase]) -> Option<Self> {
        let declared = own.iter().filter_map(|tissue| {
            let terms = tissue.clinical_names.iter().chain([&tissue.name]).map(String::as_str);
            Some((tissue.name.as_str(), Self::named(&tissue.name, own)?.role(), terms.collect()))
        });
        let built_in = RECORDS.iter().map(|it| (it.name, it.role, it.terms().collect()));
        let all: Vec<(&str, Role, Vec<&str>)> = declared.chain(built_in).collect();
        let candidates = all.iter().map(|(_, role, terms)| (*role, terms.iter().copied()));
        Self::named(all[Name::new(name).choose(candidates)?].0, own)
    }

    fn declared(tissue: &TissueCase, earlier: &[TissueCase]) -> Option<Self> {
        let mentioned =
            || Record::mentioned_in(&tissue.name).map_or(FALLBACK, |it| Tissue::ALL[it]);
        let like = match &tissue.like {
            Some(like) => Self::named(like, earlier)?,
            None => Self::built_in(mentioned()),
        };
        let photo = Photo::new(tissue.photo.as_deref(), tissue.crop, tissue.raw, tissue.pixel_size);
        let colour = tissue.colour.map(|mean| Colouring::Mean(colour::from_bytes(mean.0)));
        let or = |amount: Option<Amount>, usual: f64| amount.map_or(usual, Amount::value);
        Some(Self {
            name: TissueName::from(&tissue.name).ok()?,
            like: like.like,
            colouring: colour.or(photo.map(Colouring::Photo)).unwrap_or(like.colouring),
            elasticity: Elasticity {
                young: or(tissue.young, like.elasticity.young),
                poisson: or(tissue.poisson, like.elasticity.poisson),
                density: or(tissue.density, like.elasticity.density),
                source: None,
            },
        })
    }

    pub(crate) fn role(&self) -> Role {
        record(self.like).role
    }

    /// Its name, unless that is the name of the built-in tissue which it is like.
    pub(crate) fn custom_name(&self) -> Option<String> {
        (self.name.as_str() != self.like.name()).then(|| self.name.to_string())
    }
}

impl Photo {
    pub(crate) fn new(
        path: Option<&Path>,
        crop: Option<Crop>,
        is_raw: bool,
        pixel_size: Option<Amount>,
    ) -> Option<Self> {
        Some(Self { path: path?.into(), crop, is_raw, pixel_size })
    }
}

impl Case {
    /// The tissue of this `name`, which a checked case has.
    pub(crate) fn tissue(&self, name: &str) -> TissueRecord {
        TissueRecord::named(name, &self.tissues).unwrap_or(TissueRecord::built_in(FALLBACK))
    }

    /// The tissue that `organ` mostly consists of, if its keys, its model or its name tell.
    pub(crate) fn known_tissue_of(&self, organ: &OrganCase) -> Option<TissueRecord> {
        let given = organ.custom_tissue.as_deref().or(organ.tissue.map(Tissue::name));
        let name = organ.built_in().map_or(organ.name.as_str(), |model| model.name());
        given
            .or(self.viscus_of(organ).map(|viscus| ViscusRecord::of(viscus).tissue.name()))
            .map(|name| self.tissue(name))
            .or_else(|| TissueRecord::mentioned_in(name, &self.tissues))
    }

    pub(crate) fn tissue_of(&self, organ: &OrganCase) -> TissueRecord {
        self.known_tissue_of(organ).unwrap_or_else(|| self.tissue(FALLBACK.name()))
    }

    /// The tissue of a `part`, if its keys or its name tell.
    pub(crate) fn known_tissue_of_part(&self, part: &InclusionCase) -> Option<TissueRecord> {
        let given = part.tissue.as_deref().map(|name| self.tissue(name));
        given.or_else(|| TissueRecord::mentioned_in(&part.name, &self.tissues))
    }

    /// The record that says what coats `organ` and lines it. The uterus has its own whatever it consists of.
    pub(crate) fn coverings_of(&self, organ: &OrganCase) -> &'static Record {
        let is_uterus = organ.built_in() == Some(BuiltIn::Uterus);
        record(if is_uterus { Tissue::Myometrium } else { self.tissue_of(organ).like })
    }

    /// The tissue of one `region` of `organ`, with the modulus and the ratio that the case gives there.
    pub(crate) fn tissue_in(&self, organ: &OrganCase, region: RegionKind) -> TissueRecord {
        let (bulk, own_young) =
            (self.tissue_of(organ), organ.young.or(self.abdominal_young(organ)));
        let (mut tissue, young) = match region {
            RegionKind::Bulk | RegionKind::Part(Origin::SourceRegion(_)) => (bulk, own_young),
            RegionKind::Lesion(i) => {
                let pathology = &organ.pathologies[i];
                let usual = self.lesion(pathology).unwrap_or_default().tissue;
                (self.tissue(pathology.tissue.as_ref().unwrap_or(&usual)), pathology.young)
            }
            RegionKind::Layer(i) => {
                (self.tissue(organ.layers[i].tissue_name()), organ.layers[i].young)
            }
            RegionKind::End(i) => (self.tissue(organ.ends[i].tissue_name()), organ.ends[i].young),
            // A coat would hide the colour that the case has asked for.
            RegionKind::Coat => match (&bulk.colouring, self.coverings_of(organ).coat) {
                (Colouring::BuiltIn, Some(coat)) => (self.tissue(coat), organ.young),
                _ => (bulk, own_young),
            },
            RegionKind::Lining => (self.tissue(self.coverings_of(organ).lining), own_young),
            RegionKind::Canal => (self.tissue(Tissue::Endocervix.name()), organ.young),
            RegionKind::Part(Origin::Case(i)) => {
                let part = &organ.parts[i];
                let own = self.known_tissue_of_part(part).map(|tissue| (tissue, part.young));
                own.unwrap_or((bulk, part.young.or(organ.young)))
            }
            RegionKind::Part(Origin::Inferred(tissue)) => (self.tissue(tissue.name()), organ.young),
            RegionKind::Part(Origin::Model(part)) => {
                let young = own_young.map_or(bulk.elasticity.young, Amount::value);
                (self.tissue_of_model_part(part, Elasticity { young, ..bulk.elasticity }), None)
            }
        };
        let elasticity = &mut tissue.elasticity;
        elasticity.young = young.map_or(elasticity.young, Amount::value);
        elasticity.poisson = organ.poisson.map_or(elasticity.poisson, Amount::value);
        tissue
    }

    /// The modulus that `organ` has as one of the abdomen, unless the case has given it another tissue.
    fn abdominal_young(&self, organ: &OrganCase) -> Option<Amount> {
        let (viscus, tissue) = (self.viscus_of(organ)?, self.tissue_of(organ));
        let is_own = self.tissues.iter().any(|own| own.name == tissue.name.as_str());
        let is_usual = !is_own && tissue.like == ViscusRecord::of(viscus).tissue;
        young_of(viscus, &self.abdomen_plan()?).filter(|_| is_usual).map(Amount::from)
    }

    /// The case's own tissue that is named as this `part` is, or else one that suits an `organ` of that material.
    fn tissue_of_model_part(&self, part: ViscusPart, organ: Elasticity) -> TissueRecord {
        TissueRecord::named(part.name(), &self.tissues).unwrap_or_else(|| {
            let (like, colour, stiffening) = likeness_of(part);
            TissueRecord {
                name: TissueName::from(part.name()).unwrap_or_default(),
                like,
                colouring: colour.map_or(Colouring::BuiltIn, Colouring::Mean),
                elasticity: Elasticity { young: stiffening * organ.young, source: None, ..organ },
            }
        })
    }

    /// The kind of lesion that `pathology` names, if the case has it or it is built in.
    pub(crate) fn lesion(&self, pathology: &PathologyCase) -> Option<Lesion> {
        let name = pathology.custom_kind.clone().unwrap_or_else(|| pathology.kind.to_string());
        let built_in = Kind::ALL.iter().map(|kind| kind.lesion());
        self.lesions.iter().cloned().chain(built_in).find(|lesion| lesion.name == name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_model_and_kind_of_lesion_has_a_sound_record() {
        for model in BuiltIn::ALL {
            assert!(TissueRecord::mentioned_in(model.name(), &[]).is_some(), "{model:?}");
        }
        for &kind in Kind::ALL {
            let lesion = kind.lesion();
            assert_eq!(serde_json::to_value(kind).unwrap(), lesion.name);
            assert!(TissueRecord::named(&lesion.tissue, &[]).is_some(), "{kind}");
            assert!(0.0 < lesion.diameter[0] && lesion.diameter[0] <= lesion.diameter[1], "{kind}");
            assert_eq!(lesion.morphology.check(), Ok(()));
        }
        let refusal = serde_json::from_str::<Kind>("\"?\"").unwrap_err().to_string();
        assert_eq!(refusal.matches('`').count() / 2 - 1, Kind::ALL.len(), "Kind::ALL lacks one");
    }

    #[test]
    fn a_tissue_takes_what_it_leaves_out_from_the_one_that_it_is_like() {
        let own = [
            TissueCase::new("a").like("fat").young(7.0),
            TissueCase::new("b").like("a").poisson(0.3),
        ];
        let tissue = TissueRecord::named("b", &own).unwrap();
        let Elasticity { young, poisson, density, .. } = tissue.elasticity;
        assert_eq!((tissue.like, young, poisson, density), (Tissue::Fat, 7.0, 0.3, 920.0));
    }

    #[test]
    fn a_tissue_is_found_by_its_clinical_names_and_replaces_its_namesake() {
        let own = [
            TissueCase::new("t").clinical_names(vec!["thymic".into()]),
            TissueCase::new("liver").young(9.0),
        ];
        let [thymus, liver] = ["Left_Thymic_Lobe", "Liver 2"]
            .map(|name| TissueRecord::mentioned_in(name, &own).unwrap());
        assert_eq!(thymus.name.as_str(), "t");
        assert_eq!((liver.like, liver.elasticity.young), (Tissue::Liver, 9.0));
    }
}
