//! Anatomical frames, by the sides of the patient that their axes point to.

use nalgebra::{Matrix3, Vector3};

/// The two ends of each axis of RAS, the positive one first.
const SIDES: [[&str; 2]; 3] =
    [["right", "left"], ["anterior", "posterior"], ["superior", "inferior"]];

/// Turns LPS into RAS, and back.
pub(crate) const LPS: Matrix3<f64> = Matrix3::new(-1.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 1.0);

/// The axes, as columns in RAS, of a frame such as `LPS` or `left-posterior-superior`.
pub(crate) fn axes_of(name: &str) -> Option<Matrix3<f64>> {
    let name = name.trim().to_ascii_lowercase();
    let words: Vec<&str> = match name.len() {
        3 => name.split_inclusive(|_| true).collect(),
        _ => name.split(['-', '_', ' ']).collect(),
    };
    let direction = |word: &str| {
        let is_named = |side: &&str| word == *side || word == &side[..1];
        (0..3).find_map(|axis| {
            Some(Vector3::ith(axis, [1.0, -1.0][SIDES[axis].iter().position(is_named)?]))
        })
    };
    let [x, y, z] = <[&str; 3]>::try_from(words).ok()?.map(direction);
    Some(Matrix3::from_columns(&[x?, y?, z?])).filter(|axes| axes.determinant() != 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_named_by_letters_or_by_words() {
        assert_eq!(axes_of("LPS"), Some(LPS));
        assert_eq!(axes_of("Left_Posterior_Superior"), Some(LPS));
        assert_eq!(
            axes_of("sal").unwrap() * Vector3::new(1.0, 2.0, 3.0),
            Vector3::new(-3.0, 2.0, 1.0)
        );
        assert!(["LRS", "xyz", "RA", "", "é.", "right-up"].iter().all(|it| axes_of(it).is_none()));
    }
}
