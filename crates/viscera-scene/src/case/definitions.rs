//! Whether a case's own tissues and kinds of lesion make sense, and the names that refer to them exist.

use viscera_biomechanics::Material;
use viscera_geometry::pathology::{Kind, Lesion};
use viscera_texture::procedural::Tissue;

use super::rules::first_broken;
use super::{Amount, Case, CaseError, OrganCase, TissueCase};
use crate::tissue::{NAME_LENGTH, TissueRecord};

/// The most tissues that a case adds, and the most kinds of lesion.
const MOST_DEFINITIONS: usize = 256;

impl Case {
    pub(super) fn check_definitions(&self) -> Result<(), CaseError> {
        for (i, tissue) in self.tissues.iter().enumerate() {
            if let Some(problem) = tissue_problem(tissue, &self.tissues[..i]) {
                return Err(CaseError::Tissue { name: tissue.name.clone(), problem });
            }
        }
        for (i, lesion) in self.lesions.iter().enumerate() {
            let problem = lesion_problem(lesion, &self.lesions[..i]);
            if let Some(problem) = problem.or_else(|| unknown_tissue(&lesion.tissue, &self.tissues))
            {
                return Err(CaseError::Lesion { name: lesion.name.clone(), problem });
            }
        }
        Ok(())
    }

    /// What to say of a tissue or a kind of lesion that `organ` names and the case does not have.
    pub(super) fn unknown_name_in(&self, organ: &OrganCase) -> Option<String> {
        let layers = organ.layers.iter().chain(&organ.ends).map(|part| &part.custom_tissue);
        let parts = organ.parts.iter().map(|part| &part.tissue);
        let lesions = organ.pathologies.iter().map(|lesion| &lesion.tissue);
        let mut tissues =
            layers.chain(parts).chain(lesions).chain([&organ.custom_tissue]).flatten();
        tissues.find_map(|name| unknown_tissue(name, &self.tissues)).or_else(|| {
            let unknown = organ.pathologies.iter().find(|it| self.lesion(it).is_none())?;
            Some(format!("the case has no kind of lesion {:?}", unknown.custom_kind.as_ref()?))
        })
    }
}

fn unknown_tissue(name: &str, own: &[TissueCase]) -> Option<String> {
    TissueRecord::named(name, own).is_none().then(|| {
        let own = own.iter().map(|tissue| tissue.name.as_str());
        let known: Vec<&str> = own.chain(Tissue::ALL.iter().map(|tissue| tissue.name())).collect();
        format!("no tissue is called {name:?}; there are {}", known.join(", "))
    })
}

fn name_problem<'a>(
    name: &str,
    earlier: impl ExactSizeIterator<Item = &'a String>,
) -> Option<String> {
    if earlier.len() >= MOST_DEFINITIONS {
        return Some(format!("a case adds at most {MOST_DEFINITIONS} of them"));
    }
    let too_long = format!("its name has more than {NAME_LENGTH} bytes");
    first_broken([
        (name.trim().is_empty(), "its name is empty"),
        (name.len() > NAME_LENGTH, &too_long),
        (name.contains(char::is_control), "its name has a control character"),
        ({ earlier }.any(|other| other == name), "an earlier one has this name"),
    ])
    .map(str::to_owned)
}

fn tissue_problem(tissue: &TissueCase, earlier: &[TissueCase]) -> Option<String> {
    let photo = first_broken([
        (tissue.colour.is_some() && tissue.photo.is_some(), "give either a `colour` or a `photo`"),
        (
            tissue.photo.is_none()
                && (tissue.crop.is_some() || tissue.raw || tissue.pixel_size.is_some()),
            "`crop`, `raw` and `pixel_size` need a `photo`",
        ),
    ]);
    let ends = |amount: Option<Amount>| amount.into_iter().flat_map(Amount::ends);
    let soft = Material::default();
    let mut materials = (ends(tissue.young).map(|young| soft.with_young(young)))
        .chain(ends(tissue.poisson).map(|poisson| soft.with_poisson(poisson)))
        .chain(ends(tissue.density).map(|density| soft.with_density(density)));
    name_problem(&tissue.name, earlier.iter().map(|other| &other.name))
        .or(photo.map(str::to_owned))
        .or_else(|| {
            Some(format!("for `like`, {}", unknown_tissue(tissue.like.as_ref()?, earlier)?))
        })
        .or_else(|| Some(materials.find_map(Result::err)?.to_string()))
}

fn lesion_problem(lesion: &Lesion, earlier: &[Lesion]) -> Option<String> {
    let [least, most] = lesion.diameter;
    let is_range = 0.0 < least && least <= most && most.is_finite();
    name_problem(&lesion.name, earlier.iter().map(|other| &other.name))
        .or_else(|| {
            (!is_range).then(|| "its `diameter` is two positive numbers, the lower first".into())
        })
        .or_else(|| {
            let is_adhesion = lesion.name == Kind::Adhesion.to_string();
            let is_other = lesion.forms.iter().any(|form| form.is_of_adhesion() != is_adhesion);
            is_other
                .then(|| "adhesions, and only they, have the `forms` filmy, band and column".into())
        })
        .or_else(|| Some(lesion.morphology.check().err()?.to_string()))
}
