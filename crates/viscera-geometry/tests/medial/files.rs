use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use serde_json::json;
use viscera_geometry::medial::{Atom, Figure, MedialFormat, MedialModel, SrepHeader};

use crate::organs::{RADII, blum_spoke, ellipsoid_spoke, model, places};

/// The atom of the ellipsoid whose tips are over this place in the unit disc.
fn atom(x: f64, y: f64) -> Atom {
    let ([a, b, c], radius) = (RADII, x.hypot(y));
    let tip = Point3::new(0.9 * a * x, 0.9 * b * y, c * (1.0 - 0.81 * radius * radius).sqrt());
    let hub = blum_spoke(tip).hub;
    let crest = (radius > 0.999).then(|| Point3::new(a * x, b * y, 0.0) - hub);
    Atom { hub, up: tip - hub, down: Point3::new(tip.x, tip.y, -tip.z) - hub, crest }
}

/// Five rows of three, so that the long way is down the columns.
fn grid() -> Vec<Vec<Atom>> {
    let place =
        |x: f64, y: f64| atom(x * (1.0 - y * y / 2.0).sqrt(), y * (1.0 - x * x / 2.0).sqrt());
    [-1.0, -0.5, 0.0, 0.5, 1.0].map(|x| [-1.0, 0.0, 1.0].map(|y| place(x, y)).to_vec()).to_vec()
}

fn assert_is_the_ellipsoid(model: &MedialModel) {
    for tip in model.boundary().vertices() {
        assert!(
            (tip.coords.component_div(&Vector3::from(RADII)).norm() - 1.0).abs() < 0.04,
            "{tip}"
        );
    }
    assert!((model.spoke(0.0, 0.0).tip.x.abs() - RADII[0]).abs() < 1e-3);
    assert!(model.crossed_share() < 1e-3);
}

fn assert_alike(a: &MedialModel, b: &MedialModel) {
    assert!(places(50).all(|at| (a.position(at) - b.position(at)).norm() < 1e-6));
}

fn m3d(size: [usize; 2], entries: impl Fn(usize, usize) -> String) -> String {
    let [rows, columns] = size;
    let atom = |k| {
        format!(
            "primitive[{}][{}]{{\r\n{}}}\r\n",
            k / columns,
            k % columns,
            entries(k / columns, k % columns)
        )
    };
    let atoms: String = (0..rows * columns).map(atom).collect();
    format!(
        "\u{feff}model {{ name = a b; figure[0] {{ type = QuadFigure; {atoms} numRows = {rows};\tnumColumns =  {columns}; }} }}"
    )
}

#[test]
fn saved_model_reads_back_exactly() {
    let ellipsoid = model(Figure::Slab, ellipsoid_spoke);
    let text = ellipsoid.to_json();
    assert_eq!(MedialModel::from_json(&text).unwrap(), ellipsoid);
    let newer = MedialModel::from_json(&text.replace("\"format\":1", "\"format\":2"));
    assert!(newer.unwrap_err().to_string().contains("format 2"));
    assert!(MedialModel::from_json(&text[..200]).is_err());
}

#[test]
fn sample_of_format_1_is_still_read() {
    let model = MedialModel::from_json(include_str!("tube.json")).unwrap();
    assert!((model.spoke(0.25, 0.25).tip - Point3::new(0.0, 2.0, 2.5)).norm() < 1e-9);
}

#[test]
fn m3d_with_spokes_implies_the_ellipsoid() {
    let atoms = grid();
    let text = m3d([5, 3], |i, j| {
        let Atom { hub, up, down, crest } = atoms[i][j];
        let spokes = [up, down].into_iter().chain(crest).enumerate().map(|(k, s)| {
            let u = s.normalize();
            format!(
                "r[{k}] = {}; ux[{k}] = {}; uy[{k}] = {}; uz[{k}] = {};",
                s.norm(),
                u.x,
                u.y,
                u.z
            )
        });
        format!("x = {}; y = {}; z = {}; {}", hub.x, hub.y, hub.z, spokes.collect::<String>())
    });
    let model = MedialModel::from_m3d(&text).unwrap();
    assert_is_the_ellipsoid(&model);
    assert_alike(&model, &MedialModel::from_atoms(&atoms).unwrap());
    for (from, to, cause) in [
        ("QuadFigure", "TubeFigure", "TubeFigure"),
        ("numRows = 5", "numRows = 4", "more than"),
        ("numRows = 5", "numRows = 1e18", "grid"),
        ("z = 0;", "z = 0,5;", "not a number"),
        ("r[1]", "s[1]", "r[1] is missing"),
        ("name = a b;", "figure[1] { x = 1; }", "several figures"),
    ] {
        let error = MedialModel::from_m3d(&text.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!((3..text.len()).step_by(97).all(|end| MedialModel::from_m3d(&text[..end]).is_err()));
}

#[test]
fn m3d_with_quaternions_turns_its_spokes() {
    // The sheet lies in y = 0, and each atom's bisector points away from the middle.
    let hub = |i: usize, j: usize| Point3::new(20.0 * j as f64 - 10.0, 0.0, 10.0 * i as f64 - 5.0);
    let text = m3d([2, 2], |i, j| {
        let (hub, shape) = (hub(i, j), "r = 4; theta = 60; elongation = 1.5;");
        let (sin, cos) = (-0.5 * hub.z.atan2(hub.x)).sin_cos();
        format!(
            "x = {}; y = 0; z = {}; qx = 0; qy = {sin}; qz = 0; qw = {cos}; {shape}",
            hub.x, hub.z
        )
    });
    let atom = |hub: Point3<f64>| {
        let (out, rise) = (hub.coords.normalize(), Vector3::y() * 12_f64.sqrt());
        Atom { hub, up: 2.0 * out - rise, down: 2.0 * out + rise, crest: Some(6.0 * out) }
    };
    let atoms = [0, 1].map(|i| vec![atom(hub(i, 0)), atom(hub(i, 1))]);
    assert_alike(&MedialModel::from_m3d(&text).unwrap(), &MedialModel::from_atoms(&atoms).unwrap());
}

#[test]
fn xml_s_rep_is_read_with_its_crest_shifted_and_in_any_order() {
    let vtp = |spokes: Vec<(Point3<f64>, Vector3<f64>)>| {
        let triple = |v: Vector3<f64>| format!("{} {} {}\n", v.x, v.y, v.z);
        let array = |name: &str, values: String| {
            format!(
                r#"<DataArray Name="{name}" format="ascii">{values}<Key><Value>1</Value></Key></DataArray>"#
            )
        };
        format!(
            "<VTKFile>{}{}<Points>{}</Points></VTKFile>",
            array("spokeDirection", spokes.iter().map(|s| triple(s.1.normalize())).collect()),
            array("spokeLength", spokes.iter().map(|s| format!("{} ", s.1.norm())).collect()),
            array("unnamed", spokes.iter().map(|s| triple(s.0.coords)).collect()),
        )
    };
    let atoms = grid().concat();
    let up = vtp(atoms.iter().map(|a| (a.hub, a.up)).collect());
    let down = vtp(atoms.iter().map(|a| (a.hub, a.down)).collect());
    let shifted = |a: &Atom| a.crest.map(|crest| (a.hub + 0.1 * crest, 0.9 * crest));
    let crest = vtp(atoms.iter().rev().filter_map(shifted).collect());
    let header = SrepHeader::parse(
        "<s-rep><nRows>5</nRows><nCols> 3 </nCols><meanStatPath/><upSpoke>a&amp;b/up.vtp</upSpoke>
         <downSpoke>down.vtp</downSpoke><crestSpoke>crest.vtp</crestSpoke></s-rep>",
    )
    .unwrap();
    assert_eq!(header.paths(), ["a&b/up.vtp", "down.vtp", "crest.vtp"]);
    assert_alike(
        &header.model([&up, &down, &crest]).unwrap(),
        &MedialModel::from_atoms(&grid()).unwrap(),
    );
    let fault = |texts| header.model(texts).unwrap_err().to_string();
    assert!(fault([&up, &crest, &down]).contains("the header needs"));
    assert!(fault([&up, &down, &crest[..300]]).contains("ends too soon"));
    let binary = up.replace("ascii", "binary");
    assert!(header.model([&binary, &down, &crest]).unwrap_err().to_string().contains("ASCII"));
}

#[test]
fn srep_json_implies_the_ellipsoid_in_either_coordinate_system() {
    let text = |system: &str, sign: f64| {
        let triple = |v: Vector3<f64>| json!({"CoordinateSystem": system, "Value": [sign * v.x, sign * v.y, v.z]});
        let entry = |ray: u32, step: u32| {
            let ((sin, cos), out) =
                ((TAU * f64::from(ray) / 12.0).sin_cos(), f64::from(step) / 2.0);
            let atom = atom(-cos * (0.6 + 0.4 * out), sin * out);
            let spoke =
                |v| json!({"SkeletalPoint": triple(atom.hub.coords), "Direction": triple(v)});
            json!({"UpSpoke": spoke(atom.up), "DownSpoke": spoke(atom.down), "CrestSpoke": atom.crest.map(spoke)})
        };
        let rays: Vec<_> = (0..12).map(|ray| [0, 1, 2].map(|step| entry(ray, step))).collect();
        json!({"EllipticalSRep": {"CrestPoints": 12, "Steps": 2, "Skeleton": rays}}).to_string()
    };
    let model = MedialModel::from_srep_json(&text("LPS", 1.0)).unwrap();
    assert_is_the_ellipsoid(&model);
    assert_alike(&model, &MedialModel::from_srep_json(&text("RAS", -1.0)).unwrap());
    assert!(MedialModel::from_srep_json(&text("IJK", 1.0)).is_err());
    assert!(
        MedialModel::from_srep_json(&text("LPS", 1.0).replace("\"Steps\":2", "\"Steps\":3"))
            .is_err()
    );
}

#[test]
fn formats_are_told_apart_by_their_text() {
    for (text, format) in [
        (include_str!("tube.json"), Some(MedialFormat::Json)),
        (&m3d([1, 1], |_, _| String::new()), Some(MedialFormat::M3d)),
        ("\n{\"EllipticalSRep\": {}}", Some(MedialFormat::SrepJson)),
        ("\u{feff}<?xml version=\"1.0\"?><s-rep></s-rep>", Some(MedialFormat::SrepXml)),
        ("{\"kind\": \"shape_model\", \"note\": \"figure[0]\"}", None),
        ("<mujoco model=\"medial_model\"/>", None),
        ("v 0 0 0", None),
        ("", None),
    ] {
        assert_eq!(MedialFormat::detect(text), format, "{text:.40}");
    }
}
