use viscera_render::plot::{Plot, PlotError, to_svg};

#[test]
fn labels_and_marks_reach_the_document() {
    let plot = Plot::new("a < b", "modes", "mm")
        .line("curve", [(1.0, 0.3), (2.0, 0.2), (3.0, 0.1)])
        .bars("counts", [(1.0..2.0, 0.1), (2.0..3.0, 0.2)]);
    let svg = to_svg(&[plot]).unwrap();
    for text in ["a &lt; b", "modes", "curve", "counts", "\n0.3\n"] {
        assert!(svg.contains(text), "{text}");
    }
    assert_eq!(svg.matches("<circle").count(), 3);
    // Two bars and their key in the legend.
    assert_eq!(svg.matches("opacity=\"0.55\"").count(), 3);
}

#[test]
fn no_data_and_a_single_point_still_give_axes() {
    let empty = Plot::new("", "x", "y");
    let plots =
        [empty.clone(), empty.clone().line("", [(1.0, 0.0)]), empty.line("", [(1e90, 1e-300)])];
    assert_eq!(to_svg(&plots).unwrap().matches("\nx\n").count(), 3);
}

#[test]
fn a_nan_is_refused() {
    let plot = Plot::new("loss", "", "").line("", [(0.0, f64::NAN)]);
    assert_eq!(to_svg(&[plot]), Err(PlotError::NotFinite("loss".into())));
}
