//! The endoscope of a case, which is no part of its patient.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{OutOfRange, Seed};
use viscera_render::Scope;

use super::{Amount, Case, OrganCase};

/// What distends a cavity, or surrounds the organs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Medium {
    /// A fluid, under which tissue is matt.
    Saline,
    /// A gas, in which tissue glistens.
    Gas,
}

/// Declares [`ScopeCase`] with a key for each of these numbers of a [`Scope`].
macro_rules! scope_case {
    ($($(#[$documentation:meta])+ $key:ident,)+) => {
        /// The endoscope that takes the preview and the recorded frames. What is left out adds nothing to them.
        #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct ScopeCase {
            /// What it looks through. By default saline in a uterus, and gas elsewhere.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub medium: Option<Medium>,
            /// Whether to leave out all that spoils a picture. The views and their ground truth stay the same.
            #[serde(default, skip_serializing_if = "std::ops::Not::not")]
            pub clean: bool,
            /// The angle across its round field, from 20 to 140 degrees.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub field_of_view: Option<Amount>,
            /// The angle between its shaft and its line of sight, from 0 to 70 degrees.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub direction_of_view: Option<Amount>,
            $(
                $(#[$documentation])+
                #[serde(skip_serializing_if = "Option::is_none")]
                pub $key: Option<Amount>,
            )+
        }

        setters!(ScopeCase {
            medium: Option<Medium>,
            clean: bool,
            field_of_view: Option<impl Into<Amount>>,
            direction_of_view: Option<impl Into<Amount>>,
            $($key: Option<impl Into<Amount>>,)+
        });

        impl ScopeCase {
            pub(super) fn resolve(&mut self, seed: Seed) {
                let amounts = [
                    ("field_of_view", &mut self.field_of_view),
                    ("direction_of_view", &mut self.direction_of_view),
                    $((stringify!($key), &mut self.$key),)+
                ];
                super::resolve::draw_all(amounts, seed);
            }

            /// The scope that has the number which `pick` takes from each amount.
            fn with_numbers(&self, pick: impl Fn(Amount) -> f64) -> Scope {
                let mut scope = Scope::default();
                $(scope.$key = self.$key.map_or(scope.$key, &pick);)+
                scope
            }
        }
    };
}

scope_case! {
    /// The diameter of its round field in heights of the picture, from 0.8 to 2.5. Above 1 it is cropped.
    circle,
    /// The sensor's width over its height, from 1 to 2.5. Above 1 it cuts off the top and the bottom.
    aspect,
    /// The stops by which it exposes above what it meters, from -4 to 4. Near tissue burns out first.
    exposure,
    /// The error of its white balance, from -1 (blue) to 1 (amber).
    white_balance,
    /// The error across that, from -1 (green) to 1 (magenta).
    tint,
    /// How the cast of its highlights differs from that of its shadows, from -1 (bluer) to 1 (yellower).
    highlights,
    /// A factor on the strength of colours, from 0 to 2.
    saturation,
    /// A factor on the slope of its tone curve, from 0.5 to 2.
    contrast,
    /// How much the light fades toward the rim, from 0 to 1.
    vignetting,
    /// The distance that is sharp, from 1 to 1,000 mm. The default is 15.
    focus,
    /// The diameter of its pupil, from 0 to 5 mm. The wider it is, the less the depth of field.
    aperture,
    /// How much detail its video loses everywhere, from 0 to 1.
    softness,
    /// How strongly it enhances edges, from 0 to 1.
    sharpening,
    /// The noise of its sensor, from 0 to 1.
    noise,
    /// How much compression smears faint texture and shows its blocks, from 0 to 1.
    compression,
    /// How milky the fluid is, from 0 to 1.
    turbidity,
    /// How bloody the fluid is, from 0 to 1.
    blood,
    /// How many bubbles cling to the ceiling of the cavity, from 0 to 1.
    bubbles,
    /// How many flakes and shreds float in the fluid, and fronds stream from ragged walls, from 0 to 1.
    debris,
}

impl Case {
    /// What fills the cavity of `organ`, or surrounds it if it has none. Beside a uterus or an organ with a
    /// `wall`, the scope's medium lies in that cavity, and reaches no other organ.
    pub(crate) fn medium_of(&self, organ: &OrganCase) -> Medium {
        let is_hollow = |organ: &OrganCase| organ.phase.is_some() || organ.wall.is_some();
        let is_reached = is_hollow(organ) || !self.organs.iter().any(is_hollow);
        let usual = if organ.phase.is_some() { Medium::Saline } else { Medium::Gas };
        self.scope.as_ref().and_then(|scope| scope.medium).filter(|_| is_reached).unwrap_or(usual)
    }
}

impl ScopeCase {
    /// Refuses a number that any seed could draw out of its range.
    pub(super) fn check(&self) -> Result<(), OutOfRange> {
        let angles = [
            ("the scope's field_of_view", self.field_of_view, 20.0..=140.0),
            ("the scope's direction_of_view", self.direction_of_view, 0.0..=70.0),
        ];
        for end in [0, 1] {
            self.with_numbers(|amount| amount.ends()[end]).check()?;
            for (name, angle, range) in angles.clone() {
                angle.map(|it| OutOfRange::check(name, it.ends()[end], range)).transpose()?;
            }
        }
        Ok(())
    }

    /// The scope of a resolved case, with its bubbles and debris placed by `seed`.
    pub(crate) fn scope(&self, seed: Seed) -> Scope {
        let scope = self.with_numbers(Amount::value).seed(seed);
        if self.clean { scope.cleaned() } else { scope }
    }
}
