//! Whole scenes, through the public interface.

// The helpers of tests may panic as tests do.
#![expect(clippy::unwrap_used)]

mod attachments;
mod batches;
mod bodies;
mod cases;
mod files;
mod frames;
#[path = "../../../crates/viscera-io/tests/formats/fuzzer.rs"]
mod fuzzer;
mod generation;
mod hysteroscopy;
mod laparoscopy;
mod lesions;
mod limits;
mod medial_files;
mod medial_inputs;
mod mutations;
mod neighbours;
mod parts;
mod properties;
mod recordings;
mod reuse;
mod simulation;
mod sources;
mod stored;
mod structure;
mod tissues;
mod uterus;
mod vessels;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use viscera_core::{Image, Rgb, colour};
use viscera_mesh::shapes;
use viscera_scene::case::{OrganCase, Quality, VesselChoice};
use viscera_scene::{Case, GenerateError, GenerateOptions, Scene, generate};

/// A uterus with a myoma and a polyp, made once for all tests that only read it.
static HYSTEROSCOPY: LazyLock<Scene> = LazyLock::new(|| {
    let case = "quality = 'draft'
        patient = { age = [28, 50], parity = [0, 3] }
        scope = { field_of_view = [90, 110], direction_of_view = 12, noise = 0.3, bubbles = 0.8 }
        [[organ]]
        name = 'uterus'
        model = 'uterus'
        pathology = [
            { kind = 'myoma', site = ['anterior', 'posterior'], type = 1, diameter = [11, 16] },
            { kind = 'polyp', site = 'fundus', diameter = [7, 10] },
        ]";
    generate(&case.parse().unwrap(), &GenerateOptions::default()).unwrap()
});

fn without_preview(case: &Case) -> Result<Scene, GenerateError> {
    generate(case, &GenerateOptions::default().preview(false))
}

/// A quick case of an ellipsoid, whose mesh is written into `folder`.
fn small_case(folder: &Path) -> Case {
    let source = folder.join("egg.ply");
    viscera_io::write_mesh(&source, &shapes::ellipsoid([30.0, 20.0, 15.0], 2)).unwrap();
    let organ = OrganCase::from_source("spleen", source).tets(300.0).vessels(VesselChoice::None);
    Case::default().quality(Quality::Draft).organs(vec![organ])
}

/// A quick case of an ellipsoid in memory. Its organ's table goes on with `more`.
fn egg_case(more: &str) -> Case {
    let organ = "name = 'spleen'\nsource = 'egg'\ntets = 300\nvessels = 'none'";
    let case: Case = format!("quality = 'draft'\n[[organ]]\n{organ}\n{more}").parse().unwrap();
    case.with_input("egg", shapes::ellipsoid([30.0, 20.0, 15.0], 2))
}

fn mean_colour(map: &Image<[u8; 3]>) -> Rgb {
    let total = |c: usize| {
        map.pixels().iter().map(|&texel| f64::from(colour::from_bytes(texel)[c])).sum::<f64>()
    };
    [0, 1, 2].map(|c| (total(c) / map.pixels().len() as f64) as f32)
}

/// The bytes of every file under `folder`, by its path from there.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut pending) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            files.insert(
                path.strip_prefix(folder).unwrap().to_owned(),
                std::fs::read(&path).unwrap(),
            );
        }
    }
    files
}
