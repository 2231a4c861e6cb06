//! Numbers that may be left to the seed.

use std::fmt;

use schemars::JsonSchema;
use serde::de::{self, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use viscera_core::Seed;

/// A number, or a pair of them to draw between.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Amount {
    /// Just this.
    Exact(f64),
    /// Uniform from the first to the second.
    Between([f64; 2]),
}

impl Amount {
    /// The number itself, or the middle of a range. A scene's resolved case has no ranges.
    pub fn value(self) -> f64 {
        match self {
            Self::Exact(value) => value,
            Self::Between([low, high]) => low.midpoint(high),
        }
    }

    /// The least and the greatest value that it can take.
    pub(super) fn ends(self) -> [f64; 2] {
        match self {
            Self::Exact(value) => [value; 2],
            Self::Between(ends) => ends,
        }
    }

    pub(super) fn draw(self, seed: Seed) -> Self {
        let Self::Between([low, high]) = self else { return self };
        Self::Exact(low + (high - low) * seed.uniform())
    }

    /// Draws each whole number of a range, its ends included, equally often.
    pub(super) fn draw_whole(self, seed: Seed) -> Self {
        let Self::Between([low, high]) = self else { return self };
        Self::Exact(Self::Between([low.round(), high.round() + 1.0]).draw(seed).value().floor())
    }
}

impl From<f64> for Amount {
    fn from(value: f64) -> Self {
        Self::Exact(value)
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AmountVisitor)
    }
}

struct AmountVisitor;

impl<'de> Visitor<'de> for AmountVisitor {
    type Value = Amount;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, or a range such as [70, 90]")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Amount, E> {
        if value.is_finite() {
            Ok(value.into())
        } else {
            Err(E::custom("the number is not finite"))
        }
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Amount, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Amount, E> {
        self.visit_f64(value as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Amount, A::Error> {
        let ends = (items.next_element::<f64>()?, items.next_element::<f64>()?);
        match (ends, items.next_element::<IgnoredAny>()?) {
            ((Some(low), Some(high)), None) if (high - low).is_finite() && low <= high => {
                Ok(Amount::Between([low, high]))
            }
            _ => Err(de::Error::custom("a range is two finite numbers, the lower first")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_draws_reach_both_ends_equally_often() {
        let mut counts = [0; 3];
        for i in 0..3000 {
            counts[Amount::Between([0.0, 2.0]).draw_whole(Seed::new(i)).value() as usize] += 1;
        }
        assert!(counts.iter().all(|count| (900..1100).contains(count)), "{counts:?}");
    }
}
