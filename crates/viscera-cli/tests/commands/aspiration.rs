//! `viscera aspiration`.

use std::fs;
use std::process::{Command, Output};

use viscera::biomechanics::Material;
use viscera::biomechanics::aspiration::{AspirationOptions, simulate};
use viscera::biomechanics::fem::Law;

fn aspiration(table: &str, arguments: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("curve.csv"), table).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
    command.current_dir(&folder).args(["aspiration", "curve.csv"]);
    command.args(arguments.split_whitespace()).output().unwrap()
}

#[test]
fn a_curve_in_millimetres_gives_the_modulus_that_made_it() {
    let options = AspirationOptions::default().radius(4e-3).law(Law::Linear);
    let curve = simulate(Material::new(7e3, 0.45).unwrap(), &[200.0, 400.0, 800.0], &options);
    let rows = curve.unwrap().into_iter().map(|it| format!("{},{}\n", it.suction, 1e3 * it.height));
    let table = format!("p,height\n{}", rows.collect::<String>());
    let output = aspiration(&table, "--suction p --radius 4 --law linear");
    let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!((found["young"].as_f64().unwrap() / 7e3 - 1.0).abs() < 1e-3, "{found}");
    assert!(found["stiffening"].is_null());
}

#[test]
fn a_faulty_curve_is_named() {
    let faults = [("suction,height\n100,0.1\n", "height in mm"), ("p,height\n1,1\n", "suction")];
    for (table, expected) in faults {
        let output = aspiration(table, "");
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && message.contains(expected), "{message}");
    }
}
