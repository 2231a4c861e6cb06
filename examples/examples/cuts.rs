//! Cuts through a liver with a tumour and a vein as parts, a kidney that is only an outline, and a uterus.
//!
//! `cargo run --release -p viscera-examples --example cuts -- docs/images`

use viscera::core::{Grid, Image, Rgb, Volume};
use viscera::geometry::anatomy::{AnatomyOptions, BuiltIn};
use viscera::geometry::shape::{SampleOptions, sample};
use viscera::io::write_image;
use viscera::mesh::shapes;
use viscera::nalgebra::{Point3, Vector3};
use viscera::prelude::*;
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

const LIVER: &str = r#"
    [[organ]]
    name = "liver"
    source = "outline"
    tets = 0
    part = [{ name = "tumour", source = "masks", label = 1 }, { name = "vein", source = "masks", label = 2 }]
"#;
const KIDNEY: &str = "organ = [{ name = 'kidney', source = 'outline', tets = 0 }]";
const UTERUS: &str = r#"
    [[organ]]
    name = "uterus"
    model = "uterus"
    tets = 0
    pathology = [{ kind = "myoma", site = "fundus", type = 2, diameter = 20 }]
"#;

fn main() -> Outcome<()> {
    let outline =
        sample(&BuiltIn::Liver.model(&AnatomyOptions::default())?, &SampleOptions::default())?.mesh;
    let middle = outline.bounds().centre() + Vector3::new(35.0, 0.0, 15.0);
    let liver =
        LIVER.parse::<Case>()?.with_input("masks", masks(middle)?).with_input("outline", outline);

    let bean = shapes::ellipsoid([28.0, 21.0, 55.0], 4)
        .map_vertices(|point| point + Vector3::x() * (point.z * point.z / 260.0))?;
    let kidney = KIDNEY.parse::<Case>()?.with_input("outline", bean);

    let uterus = scene_of(&UTERUS.parse()?)?;
    let pictures = [
        cut(&scene_of(&liver)?, middle)?,
        cut(&scene_of(&kidney)?, Point3::origin())?,
        cut(&uterus, uterus.organs()[0].report().pathologies[0].centre)?,
    ];
    Ok(write_image(picture_folder()?.join("cuts.jpg"), &sheet(&pictures, 3))?)
}

/// A tumour as label 1 and a forked vein as label 2, about the point `middle`.
fn masks(middle: Point3<f64>) -> Outcome<Volume<u32>> {
    let grid = Grid::cubic([120; 3], middle - Vector3::repeat(60.0), 1.0)?;
    Ok(Volume::from_fn(grid, |at| {
        let offset = grid.centre(at) - middle;
        let branches = [
            Vector3::new(-1.0, 0.1, 0.1),
            Vector3::new(0.8, -0.12, 0.6),
            Vector3::new(0.1, 1.0, 0.3),
        ];
        let in_branch = |branch: &Vector3<f64>| {
            let along = offset.dot(&branch.normalize()).clamp(0.0, 45.0);
            (offset - branch.normalize() * along).norm() < 6.0 - 0.08 * along
        };
        let in_tumour = (offset - Vector3::new(18.0, 0.0, -22.0)).norm() < 16.0;
        if in_tumour { 1 } else { 2 * u32::from(branches.iter().any(in_branch)) }
    }))
}

/// A frontal cut through `point`.
fn cut(scene: &Scene, point: Point3<f64>) -> Outcome<Image<Rgb>> {
    let mut options = scene.preview_options();
    (options.render.size, options.render.cut) =
        ([600; 2], Some(Plane { point, normal: Vector3::y() }));
    Ok(scene.picture(&options)?)
}
