//! Lesions in a case, and how they are drawn.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::Seed;
use viscera_core::internal::setters;
use viscera_geometry::pathology::{Attachment, Form, Growth, Kind, Lesion};
use viscera_texture::exemplar::Crop;

use super::resolve::draw_all;
use super::rules::first_broken;
use super::{Amount, Choice, schema};

/// The most lesions that one entry gives.
pub(super) const MOST_OF_ENTRY: f64 = 32.0;

/// A lesion, or a number of them that each draw their own values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PathologyCase {
    /// What it is.
    #[schemars(transform = schema::kinds, with = "String")]
    pub kind: Kind,
    /// In place of `kind`, the name of one of the case's own. A case file gives either as `kind`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub custom_kind: Option<String>,
    /// How many there are, from 0 to 32. By default one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<Amount>,
    /// The chance that the entry counts at all, from 0 to 1. By default it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    /// Its largest diameter without the stalk, or an adhesion's width. By default it is drawn from those usual for its kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<Amount>,
    /// Its FIGO type: 0 to 2 in the cavity, 3 and 4 in the wall, 5 to 7 under the serosa. By default that of its kind.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    #[schemars(transform = schema::types, with = "Option<u8>")]
    pub attachment: Option<Attachment>,
    /// In place of `attachment`, types to draw from. A case file gives the list as `type`.
    #[serde(default, rename = "types", skip_serializing_if = "Vec::is_empty")]
    #[schemars(skip)]
    pub attachments: Vec<Attachment>,
    /// The least thickness of wall that remains beyond it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<Amount>,
    /// Its overall shape. By default one of its kind's is drawn, unless the automaton or particles grow it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(transform = schema::forms, with = "Option<String>")]
    pub form: Option<Form>,
    /// In place of `form`, forms to draw from. A case file gives the list as `form`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(skip)]
    pub forms: Vec<Form>,
    /// One of the model's sites, or a list to draw one from. With neither this nor `point`, it
    /// grows wherever it fits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<Choice>,
    /// A point on or near the surface, in the scene's frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub point: Option<[f64; 3]>,
    /// The length of the stalk of types 0 and 7.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stalk_length: Option<Amount>,
    /// The diameter of the stalk of types 0 and 7.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stalk_diameter: Option<Amount>,
    /// The ratio of its two diameters across its axis, from 1 to 2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width_to_depth: Option<Amount>,
    /// How it gets its form.
    #[serde(default)]
    #[schemars(transform = schema::growths, with = "String")]
    pub growth: Growth,
    /// In place of `growth`, methods to draw from. A case file gives the list as `growth`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(skip)]
    pub growths: Vec<Growth>,
    /// Whether it is made smaller if it does not fit. By default it is if its diameter is drawn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub may_shrink: Option<bool>,
    /// Whether it grows elsewhere if it does not fit at its site. By default it does if that is drawn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub may_move: Option<bool>,
    /// What it consists of, in place of its kind's tissue: a built-in one, or one of the case's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(transform = schema::tissues)]
    pub tissue: Option<String>,
    /// A photograph to take the look of its surface from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub photo: Option<PathBuf>,
    /// The part of the photograph to use: left, top, width and height in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<[usize; 4]>")]
    pub crop: Option<Crop>,
    /// Whether to take the photograph as it is, without masking highlights or removing shading.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub raw: bool,
    /// The width of one of its pixels on the lesion.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixel_size: Option<Amount>,
    /// Young's modulus in pascals, in place of that of its kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub young: Option<Amount>,
}

setters!(PathologyCase {
    kind: Kind,
    custom_kind: Option<impl Into<String>>,
    count: Option<impl Into<Amount>>,
    probability: Option<f64>,
    diameter: Option<impl Into<Amount>>,
    attachment: Option<Attachment>,
    attachments: Vec<Attachment>,
    margin: Option<impl Into<Amount>>,
    form: Option<Form>,
    forms: Vec<Form>,
    site: Option<impl Into<Choice>>,
    point: Option<[f64; 3]>,
    stalk_length: Option<impl Into<Amount>>,
    stalk_diameter: Option<impl Into<Amount>>,
    width_to_depth: Option<impl Into<Amount>>,
    growth: Growth,
    growths: Vec<Growth>,
    may_shrink: Option<bool>,
    may_move: Option<bool>,
    tissue: Option<impl Into<String>>,
    photo: Option<impl Into<PathBuf>>,
    crop: Option<Crop>,
    raw: bool,
    pixel_size: Option<impl Into<Amount>>,
    young: Option<impl Into<Amount>>,
});

impl PathologyCase {
    /// A tumour of which all else is left to the seed.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            custom_kind: None,
            count: None,
            probability: None,
            diameter: None,
            attachment: None,
            attachments: Vec::new(),
            margin: None,
            form: None,
            forms: Vec::new(),
            site: None,
            point: None,
            stalk_length: None,
            stalk_diameter: None,
            width_to_depth: None,
            growth: Growth::default(),
            growths: Vec::new(),
            may_shrink: None,
            may_move: None,
            tissue: None,
            photo: None,
            crop: None,
            raw: false,
            pixel_size: None,
            young: None,
        }
    }

    /// The same, of the kind that has this `name` among the case's [`lesions`](super::Case::lesions).
    pub fn custom(name: impl Into<String>) -> Self {
        Self { custom_kind: Some(name.into()), ..Self::new(Kind::Myoma) }
    }

    /// The lesions that the entry gives with this `seed`, which are of the kind `lesion`.
    pub(super) fn draw(&self, lesion: &Lesion, seed: Seed) -> Vec<Self> {
        let counts = self.probability.is_none_or(|it| seed.split("probability").uniform() < it);
        let count = self.count.map_or(1.0, |count| count.draw_whole(seed.split("count")).value());
        // The first is the same whatever the count.
        let seeds = [seed].into_iter().chain((1..).map(|i| seed.split("further").index(i)));
        seeds
            .take(if counts { count as usize } else { 0 })
            .map(|it| self.draw_one(lesion, it))
            .collect()
    }

    fn draw_one(&self, lesion: &Lesion, seed: Seed) -> Self {
        let mut one = Self { count: None, probability: None, ..self.clone() };
        let [least, most] = one.diameter.get_or_insert(Amount::Between(lesion.diameter)).ends();
        let has_sites = self.site.as_ref().is_some_and(|site| site.names().len() > 1);
        one.may_shrink = self.may_shrink.or((least < most).then_some(true));
        one.may_move = self.may_move.or(has_sites.then_some(true));
        one.site = self.site.as_ref().and_then(|site| site.draw(seed.split("site")));

        if let Some(attachment) =
            draw_from(&std::mem::take(&mut one.attachments), seed.split("type"))
        {
            one.attachment = Some(attachment);
            if !attachment.is_stalked() {
                (one.stalk_length, one.stalk_diameter) = (None, None);
            }
        }
        let growth = draw_from(&std::mem::take(&mut one.growths), seed.split("growth"));
        one.growth = growth.unwrap_or(self.growth);
        let is_designed = one.growth == Growth::Skeleton || self.kind == Kind::Adhesion;
        let usual = draw_from(&lesion.forms, seed.split("form")).filter(|_| is_designed);
        one.form =
            draw_from(&std::mem::take(&mut one.forms), seed.split("form")).or(self.form).or(usual);

        let amounts = [
            ("diameter", &mut one.diameter),
            ("margin", &mut one.margin),
            ("stalk_length", &mut one.stalk_length),
            ("stalk_diameter", &mut one.stalk_diameter),
            ("width_to_depth", &mut one.width_to_depth),
            ("pixel_size", &mut one.pixel_size),
            ("young", &mut one.young),
        ];
        draw_all(amounts, seed);
        one
    }

    /// What is wrong with its keys, whatever the seed draws.
    pub(super) fn problem(&self, has_model: bool) -> Option<&'static str> {
        let is_count = |end: &f64| end.fract() == 0.0 && (0.0..=MOST_OF_ENTRY).contains(end);
        let types = || self.attachment.iter().chain(&self.attachments);
        let has_stalk = self.stalk_length.or(self.stalk_diameter).is_some();
        let is_adhesion = self.kind == Kind::Adhesion;
        let is_grown = self.growths.iter().chain([&self.growth]).any(|&it| it != Growth::Skeleton);
        let has_other_form =
            self.form.iter().chain(&self.forms).any(|it| it.is_of_adhesion() != is_adhesion);
        let site = self.site.as_ref();
        first_broken([
            (site.is_some_and(|it| it.names().is_empty()), "a pathology's list of sites is empty"),
            (
                site.is_some() && self.point.is_some(),
                "give a pathology either a `site` or a `point`",
            ),
            (site.is_some() && !has_model, "a `site` needs a `model`; give a `point`, or neither"),
            (
                self.count.is_some_and(|it| !it.ends().iter().all(is_count)),
                "a pathology's `count` is a whole number from 0 to 32",
            ),
            (
                self.probability.is_some_and(|it| !(0.0..=1.0).contains(&it)),
                "a pathology's `probability` is from 0 to 1",
            ),
            (
                self.photo.is_none()
                    && (self.crop.is_some() || self.raw || self.pixel_size.is_some()),
                "a pathology's `crop`, `raw` and `pixel_size` need a `photo`",
            ),
            (self.margin.is_some_and(|it| it.ends()[0] < 0.0), "a `margin` is 0 or more"),
            (
                (self.attachment.is_some() && !self.attachments.is_empty())
                    || (self.form.is_some() && !self.forms.is_empty()),
                "give a pathology's `type` or `form` once, as one value or as a list",
            ),
            (
                has_stalk && !self.attachments.is_empty() && !types().any(|it| it.is_stalked()),
                "only types 0 and 7 have a stalk",
            ),
            (
                self.kind == Kind::Polyp && types().any(|&it| u8::from(it) > 2),
                "a polyp's `type` is 0, 1 or 2",
            ),
            (
                is_adhesion
                    && (types().count() > 0 || has_stalk || self.margin.is_some() || is_grown),
                "an adhesion has no `type`, stalk, `margin` or `growth`",
            ),
            (has_other_form && is_adhesion, "an adhesion's `form` is filmy, band or column"),
            (has_other_form, "only an adhesion has the `form` filmy, band or column"),
        ])
    }
}

/// One of `values`, each as likely, unless there is none.
fn draw_from<T: Copy>(values: &[T], seed: Seed) -> Option<T> {
    values.get(seed.rng().below(values.len())).copied()
}
