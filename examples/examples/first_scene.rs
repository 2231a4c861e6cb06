//! Generates a uterus with a myoma, saves it, and asks it what a simulator would.
//!
//! `cargo run --release -p viscera-examples --example first_scene`

#![expect(clippy::print_stdout)]

use std::error::Error;

use viscera::nalgebra::Vector3;
use viscera::prelude::*;

const CASE: &str = r#"
    seed = 7

    [[organ]]
    name = "uterus"
    model = "uterus"
    pathology = [{ kind = "myoma", site = "fundus", diameter = 18 }]
"#;

fn main() -> Result<(), Box<dyn Error>> {
    let scene = generate(&CASE.parse()?, &GenerateOptions::default())?;
    scene.save("scene")?;

    let uterus = &scene.organs()[0];
    let myoma = &uterus.report().pathologies[0];
    println!("the myoma measures {:.1} mm", myoma.diameter_mm);

    if let Some(vessel) = uterus.probe().nearest_vessel(&myoma.centre) {
        let flow = uterus.vessels().segments()[vessel.segment].flow;
        println!("a vessel {:.1} mm from its centre carries {flow:.3} mm³/s", vessel.distance);
    }
    for piece in uterus.cut(&Plane { point: myoma.centre, normal: Vector3::y() })? {
        println!("a cut through it leaves a piece of {:.1} ml", piece.closed.volume() / 1000.0);
    }
    Ok(())
}
