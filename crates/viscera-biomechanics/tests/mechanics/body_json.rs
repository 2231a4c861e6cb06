use nalgebra::Point3;
use viscera_biomechanics::{Anchor, Body, Material, Method};

use crate::{body_of, uneven_block};

const SAMPLE: &str = include_str!("sample_body.json");

#[test]
fn the_sample_of_format_1_still_reads() {
    let body = Body::from_json(SAMPLE).unwrap();
    assert_eq!(body.materials(), [Material::new(5400.0, 0.45).unwrap()]);
    assert_eq!(body.effective_young(), [5400.0]);
    let spring = body.network().springs()[2];
    assert_eq!((spring.nodes, spring.stiffness, spring.rest), ([1, 3], 22.0, 0.05));
    assert_eq!((body.nodes()[1], body.masses()), (Point3::new(0.03, 0.0, 0.0), &[0.002; 4][..]));
    assert_eq!((body.tets(), body.regions()), (&[[0, 1, 2, 3]][..], &[0][..]));
    assert_eq!((body.fixed(), body.stable_time_step()), (&[0, 1, 2][..], 0.002));
    assert_eq!(body.network().volumes()[0].stiffness, 0.12);
    assert_eq!(body.skin_positions(body.nodes()).unwrap(), [Point3::new(0.015, 0.0, 0.0)]);
    assert_eq!(
        Body::from_json(&format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"))).unwrap(),
        body
    );
}

#[test]
fn the_optional_keys_of_format_1_arrive() {
    let text = SAMPLE.replace(r#""region""#, r#""density": [920], "stiffening": [3], "region""#);
    let material = Body::from_json(&text).unwrap().materials()[0];
    assert_eq!((material.density(), material.stiffening()), (920.0, 3.0));
}

#[test]
fn a_body_comes_back_exactly() {
    let (mut body, _) =
        body_of(&uneven_block([2; 3]), &[Material::of_tissue("fat").unwrap()], Method::Fit);
    body.set_skin(vec![Anchor { tet: 7, weights: [0.1, 0.2, 0.3, 0.4] }]).unwrap();
    assert_eq!(Body::from_json(&body.to_json()).unwrap(), body);
}

#[test]
fn each_fault_is_named() {
    let faults = [
        (r#""format": 1"#, r#""format": 2"#, "a body of format 2"),
        (r#""format": 1,"#, "", r#"it has no "format""#),
        ("[5400]", "[5400, 1]", r#""young" has 2 entries, but "tets" has 1"#),
        ("[5400]", r#"[5400], "effective_young": []"#, r#""effective_young" has 0 entries"#),
        ("[5400]", r#"[5400], "effective_young": [0]"#, r#"entry 0 of "effective_young""#),
        ("[0.45]", "[0.5]", "Poisson ratio of 0.5"),
        ("[0.002, ", "[0, ", r#"entry 0 of "masses""#),
        ("[0.03, 0, 0]", "[1e300, 0, 0]", r#"entry 1 of "nodes""#),
        (": [0, 1, 2],", ": [0, 1, 4],", r#"entry 2 of "fixed""#),
        ("[[0, 1, 2, 3]]", "[[0, 2, 1, 3]]", "tetrahedron 0: nodes [0, 2, 1, 3] span no positive"),
        ("[0, 0, 0.04]", "[0, 0.01, 1e-20]", "element 0 is flat"),
        ("[1, 3]]", "[1, 9]]", "spring 2: node 9"),
        ("21,", "-21,", "spring 1: a stiffness is -21"),
        ("0.05]", "0]", r#"entry 2 of "rest_length""#),
        (": 0.002,", ": 0,", "stable_time_step"),
        (r#""tet": 0"#, r#""tet": 1"#, "skin vertex 0 is in tetrahedron 1"),
        ("0.5, 0.5", "0.5, 0.25", "sum to 0.75"),
    ];
    for (sound, faulty, expected) in faults {
        let message = Body::from_json(&SAMPLE.replace(sound, faulty)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_file_cut_short_is_refused() {
    assert!((0..SAMPLE.trim_end().len()).all(|end| Body::from_json(&SAMPLE[..end]).is_err()));
}
