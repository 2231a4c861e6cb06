//! Reading, checking and resolving cases.

use viscera_scene::case::Amount;
use viscera_scene::{Case, CaseError, Preset};
use viscera_texture::procedural::Tissue;

fn error_of(text: &str) -> String {
    text.parse::<Case>().unwrap_err().to_string()
}

#[test]
fn numbers_and_ranges_are_read() {
    let text =
        "format = 1\n[[organ]]\nname = 'u'\nmeasurements = { width = 48, length = [70, 90.5] }";
    let case: Case = text.parse().unwrap();
    assert_eq!(case.organs[0].measurements["width"], Amount::Exact(48.0));
    assert_eq!(case.organs[0].measurements["length"], Amount::Between([70.0, 90.5]));
}

#[test]
fn an_unknown_key_is_named_with_its_line_and_the_nearest_known_one() {
    let text = "[[organ]]\nname = 'u'\n\n[[organ.pathology]]\nkind = 'myoma'\ndiamter = 18";
    assert_eq!(
        error_of(text),
        "line 6: unknown key `diamter`; the nearest known key is `diameter`"
    );
}

#[test]
fn common_slips_are_explained() {
    for (text, hint) in [
        ("quality = 'best'", "one of draft, standard, high"),
        ("[organ]\nname = 'u'", "double brackets"),
        ("[[organ]]\nsource = \"C:\\Scans\\a.stl\"", "single quotes"),
        ("[patient]\nage = [50, 30]", "the lower first"),
        ("[patient]\nage = nan", "not finite"),
        ("novelty = 1\nformat = 2", "line 2: the case has format 2"),
    ] {
        assert!(error_of(text).contains(hint), "{}", error_of(text));
    }
}

#[test]
fn a_western_code_page_is_read_and_another_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let name_of = |name: &[u8]| {
        std::fs::write(&file, [b"[[organ]] # \xef\xe5\xf7\nname = '", name, b"'"].concat())
            .unwrap();
        Case::read(&file).map(|mut case| case.organs.remove(0).name)
    };
    assert_eq!(name_of(b"cora\xe7\xe3o").unwrap(), "coração");
    let error = name_of(b"\xef\xe5\xf7\xe5\xed\xfc").unwrap_err().to_string();
    assert!(error.contains("line 2: its letters are in an unknown code page"), "{error}");
}

#[test]
fn paths_start_from_the_case_file_and_built_in_models_are_no_paths() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("case.toml");
    viscera_io::write_file(folder.path().join("in/a.png"), "").unwrap();
    std::fs::write(&file, "[[organ]]\nname = 'u'\nmodel = 'uterus'\nphoto = 'in\\a.png'").unwrap();
    let organ = Case::read(file).unwrap().organs.remove(0);
    assert_eq!(organ.photo, Some(folder.path().join("in/a.png")));
    assert_eq!(organ.model, Some("uterus".into()));
}

#[test]
fn every_preset_is_a_sound_case_known_by_its_name() {
    for &preset in Preset::ALL {
        assert!(preset.case().resolved().is_ok());
        assert_eq!(preset.name().parse(), Ok(preset));
    }
}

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
    let tissue = |name: &str| {
        resolved(&format!("[[organ]]\nname = '{name}'\nsource = 'a.stl'")).unwrap().organs[0].tissue
    };
    assert_eq!(tissue("Left_Kidney"), Some(Tissue::Kidney));
    assert_eq!(tissue("sliver"), Some(Tissue::Serosa));
}

#[test]
fn keys_that_do_not_go_together_are_refused() {
    let problem = |text: &str| text.parse::<Case>().unwrap().resolved().unwrap_err().to_string();
    assert!(problem("").contains("no organ"));
    for (keys, hint) in [
        ("source = 'a.stl'", "either a `source` or a `model`"),
        ("wall = 3", "need a `source`"),
        ("medial = { scale = 1 }", "needs `fibres`"),
        ("medial = { start = 'port' }", "a medial `start` is a point"),
        ("medial = { model = 'a.m3d', start = 'left' }", "its own start"),
        ("lumen = true", "needs a `wall`"),
        ("crop = [0, 0, 9, 9]", "need a `photo`"),
        ("[[organ]]\nname = 'Uterus'\nmodel = 'uterus'", "name is taken"),
        ("beside = ['uterus']", "come before it"),
        ("fibre_angle = 30", "needs `fibres`"),
        ("fibres = 'along'\nfibre_angle = 1e300", "-180 to 180"),
        ("inside = {}", "either an `aggregate` or a `photo`"),
        ("layer = [{ tissue = 'fat', share = 0 }]", "above 0"),
        (
            "end = [{ tissue = 'fat', share = 0.5 }, { tissue = 'fat', share = [0.1, 0.6] }]",
            "add up",
        ),
        ("cutaway = { layers = true }", "no layers to peel"),
        ("cutaway = { u = [0.6, 0.4] }", "the lower first"),
        ("[view]\nfrom = 'left'\neye = [0, 0, 0]", "either `from` or `eye`"),
    ] {
        let problem = problem(&format!("[[organ]]\nname = 'uterus'\nmodel = 'uterus'\n{keys}"));
        assert!(problem.contains(hint), "{problem}");
    }
}

#[test]
fn definitions_that_make_no_sense_are_refused_by_name() {
    for (text, hint) in [
        ("tissue = [{ name = '' }]", "its name is empty"),
        ("tissue = [{ name = 'a' }, { name = 'a' }]", "an earlier one has this name"),
        ("tissue = [{ name = 'a', like = 'b' }, { name = 'b' }]", "no tissue is called \"b\""),
        ("tissue = [{ name = 'a', like = 'a' }]", "no tissue is called \"a\""),
        ("tissue = [{ name = 'a', colour = 'green' }]", "six hexadecimal digits"),
        ("tissue = [{ name = 'a', colour = '#+12345' }]", "six hexadecimal digits"),
        ("tissue = [{ name = 'a', colour = '#008000', photo = 'a.png' }]", "either a `colour`"),
        ("tissue = [{ name = 'a', poisson = [0.4, 0.5] }]", "tissue \"a\": a Poisson ratio of 0.5"),
        ("lesion = [{ tissue = 'fat' }]", "its name is empty"),
        ("lesion = [{ name = 'a', tissue = 'fta' }]", "no tissue is called \"fta\""),
        ("lesion = [{ name = 'a', diameter = [9, 3] }]", "the lower first"),
        ("lesion = [{ name = 'a', morphology = { taper = 2 } }]", "taper"),
        (
            "tissue = [{ name = 'a' }]\norgan = [{ name = 'x', tissue = 'b' }]",
            "line 2: unknown value `b`; it must be one of a, ",
        ),
        (
            "organ = [{ name = 'x', source = 'x', part = [{ label = 2, tissue = 'b' }] }]",
            "no tissue is called",
        ),
    ] {
        let problem =
            text.parse::<Case>().and_then(|case| case.resolved()).unwrap_err().to_string();
        assert!(problem.contains(hint), "{problem}");
    }
}
