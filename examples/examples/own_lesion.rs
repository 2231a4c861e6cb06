//! Adds a tissue and a kind of lesion from outside the crates, and grows it on a mesh in memory.
//!
//! `cargo run --release -p viscera-examples --example own_lesion -- docs/images`

use viscera::geometry::pathology::{Attachment, Lesion};
use viscera::io::write_image;
use viscera::mesh::shapes;
use viscera::prelude::*;
use viscera::scene::case::{Colour, TissueCase};
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

fn main() -> Outcome<()> {
    let tissue =
        TissueCase::new("cavernous").like("spleen").colour(Colour([112, 44, 78])).young(8_000.0);

    // Soft, flat and lobed, and mostly within its organ.
    let kind = Lesion::default()
        .name("haemangioma")
        .tissue("cavernous")
        .diameter([22.0, 32.0])
        .attachment(Attachment::Embedded);
    let morphology = kind.morphology.roundness([0.7, 0.85]).lobulation(0.12).firmness(0.3);

    let lobe = OrganCase::from_source("liver", "lobe")
        .pathologies(vec![PathologyCase::custom("haemangioma")]);
    let case = Case::default()
        .with_input("lobe", shapes::ellipsoid([45.0, 32.0, 26.0], 4))
        .tissues(vec![tissue])
        .lesions(vec![kind.morphology(morphology)])
        .organs(vec![lobe]);

    let scene = scene_of(&case)?;
    let lesion = &scene.organs()[0].report().pathologies[0];
    let mut options = scene.preview_options();
    options.render.size = [450; 2];
    let whole = scene.picture(&options)?;
    let normal = lesion.axis.cross(&viscera::nalgebra::Vector3::z()).normalize();
    options.render.cut = Some(Plane { point: lesion.centre, normal });
    let cut = scene.picture(&options)?;
    Ok(write_image(picture_folder()?.join("own_lesion.jpg"), &sheet(&[whole, cut], 2))?)
}
