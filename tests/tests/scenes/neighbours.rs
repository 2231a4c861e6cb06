use viscera_mesh::{SurfaceIndex, weld};

use crate::without_preview;

/// The preset `laparoscopy` of release 0.1.0.
const DRAWN_ONE_BY_ONE: &str = "
    quality = 'draft'
    patient = { age = [30, 70] }
    organ = [
        { name = 'liver', model = 'liver' },
        { name = 'gallbladder', model = 'gallbladder', beside = ['liver'] },
        { name = 'omentum', model = 'omentum', beside = ['liver', 'gallbladder'] },
        { name = 'abdominal_wall', model = 'abdominal_wall', beside = ['liver'] },
    ]";

#[test]
fn a_laparoscope_sees_every_organ_and_no_void_and_the_organs_keep_apart() {
    let scene = without_preview(&DRAWN_ONE_BY_ONE.parse().unwrap()).unwrap();
    let mut options = scene.preview_options().render;
    options.size = [64, 64];
    let seen = scene.renderer().survey(&scene.camera(), &options).unwrap();
    for (organ, name) in scene.organs().iter().map(|organ| organ.name()).enumerate() {
        assert!(
            seen.pixels().iter().flatten().filter(|it| it.object == organ).count() > 10,
            "{name}"
        );
    }
    assert!((12..52).all(|y| (12..52).all(|x| seen[(x, y)].is_some())));

    let [liver, gallbladder, omentum, wall] = scene.organs() else { panic!("four organs") };
    assert!(wall.body().is_none() && omentum.body().is_some());
    let liver = SurfaceIndex::new(&weld(liver.surface().mesh()));
    for neighbour in [gallbladder, omentum] {
        assert!(neighbour.surface().mesh().vertices().iter().all(|vertex| !liver.contains(vertex)));
    }
}
