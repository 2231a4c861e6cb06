//! Cases that ask for too much, and what is said of them.

use viscera_scene::case::OrganCase;
use viscera_scene::{Case, CaseError};

use crate::{egg_case, without_preview};

const ORGAN: &str = "[[organ]]\nname = 'uterus'\nmodel = 'uterus'\n";
const MYOMA: &str = "[[organ.pathology]]\nkind = 'myoma'\n";

fn organs(count: usize, keys: &str) -> String {
    (0..count).map(|i| format!("[[organ]]\nname = 'o{i}'\nsource = 'a.stl'\n{keys}")).collect()
}

#[test]
fn a_case_over_a_limit_is_refused_as_it_is_read() {
    let layer = "[[organ.layer]]\ntissue = 'fat'\nshare = 1e-5\n";
    let particles = "inside = { aggregate = 'glands', particle_size = [1, 1e9] }";
    for (text, words) in [
        (organs(10_000, ""), "organs is 10000; it must be at most 1000"),
        (ORGAN.to_owned() + &MYOMA.repeat(1000), "its lesions is 1000"),
        (ORGAN.to_owned() + &format!("{MYOMA}count = [0, 30]\n").repeat(4), "its lesions is 120"),
        (organs(100, &MYOMA.repeat(10)), "lesions in the case is 1000"),
        (ORGAN.to_owned() + &layer.repeat(5000), "its layers is 5000"),
        (organs(1, &"[[organ.part]]\nlabel = 1\n".repeat(1001)), "its parts is 1001"),
        (organs(1, &format!("labels = [{}]", "1,".repeat(10_001))), "a list is 10001"),
        (organs(1, particles), "`particle_size` is 1000000000"),
        (ORGAN.replacen("uterus", &"u".repeat(1001), 1), "name is 1001"),
        (ORGAN.to_owned() + &" ".repeat(3 << 20), "bytes in the case"),
    ] {
        let error = text.parse::<Case>().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_program_s_case_has_the_same_limits() {
    let organs = |count: usize| (0..count).map(|i| OrganCase::from_source(i.to_string(), "a.stl"));
    assert!(Case::default().organs(organs(1000).collect()).resolved().is_ok());
    let error = Case::default().organs(organs(1001).collect()).resolved().unwrap_err();
    assert!(matches!(error, CaseError::TooLarge(_)));
}

#[test]
fn an_organ_that_single_precision_would_flatten_is_refused() {
    for keys in
        ["offset = [1e9, 0, 0]", "scale = 1e-6\noffset = [0, 0, -100]", "offset = [0, 1e300, 0]"]
    {
        let error = without_preview(&egg_case(keys)).unwrap_err().to_string();
        assert!(error.contains("distance from the origin"), "{error}");
    }
}
