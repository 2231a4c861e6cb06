//! Reading medial models from files.

use std::error::Error;

use viscera_core::FormatError;
use viscera_geometry::medial::MedialModel;
use viscera_scene::{MedialFileError, read_medial_model};

const TUBE: &str = include_str!("../../../crates/viscera-geometry/tests/medial/tube.json");

#[test]
fn a_medial_model_is_known_by_its_text_and_its_spokes_are_sought_beside_its_header() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        std::fs::write(folder.path().join("model"), text).unwrap();
        read_medial_model(folder.path().join("model"))
    };
    assert_eq!(read(TUBE).unwrap(), MedialModel::from_json(TUBE).unwrap());
    assert!(read(&TUBE[..TUBE.len() / 2]).unwrap_err().source().unwrap().is::<FormatError>());
    assert!(matches!(read("v 0 0 0"), Err(MedialFileError::Unknown(_))));

    let header = r"<s-rep><nRows>3</nRows><nCols>3</nCols><upSpoke>C:\study\up.vtp</upSpoke>
        <downSpoke>down.vtp</downSpoke><crestSpoke>crest.vtp</crestSpoke></s-rep>";
    let Err(MedialFileError::Read(missing)) = read(header) else { panic!("no spoke file exists") };
    assert_eq!(missing.path, folder.path().join("up.vtp"));
}
