//! Medial models from files, in whichever format.

use std::path::{Path, PathBuf};

use nalgebra::Point3;
use viscera_geometry::medial::{MedialFormat, MedialModel, ModelError, Spoke, SrepHeader};
use viscera_io::internal::check_companion;
use viscera_io::{ReadError, read_text};

/// Why [`read_medial_model`] failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MedialFileError {
    /// The file cannot be read, or one that it names.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The file is in none of the formats.
    #[error(
        "{}: this is not a medial model; give an .m3d, an .srep.json, a header.xml or a model's JSON",
        .0.display()
    )]
    Unknown(PathBuf),
    /// The model is damaged, or uses something that is not read.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Model {
        /// The file.
        path: PathBuf,
        /// What the reader of its format says.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
}

/// Reads a medial model in any [`MedialFormat`], which its text tells apart. An .srep.json, which
/// states its frame, arrives in RAS as meshes do.
///
/// # Errors
/// If a file cannot be read, is no medial model, or is damaged.
pub fn read_medial_model(path: impl AsRef<Path>) -> Result<MedialModel, MedialFileError> {
    read(path.as_ref())
}

fn read(path: &Path) -> Result<MedialModel, MedialFileError> {
    let text = read_text(path)?;
    let in_file = |source| MedialFileError::Model { path: path.to_owned(), source };
    let model = match MedialFormat::detect(&text) {
        Some(MedialFormat::Json) => {
            return MedialModel::from_json(&text).map_err(|error| in_file(error.into()));
        }
        Some(MedialFormat::M3d) => MedialModel::from_m3d(&text),
        Some(MedialFormat::SrepJson) => MedialModel::from_srep_json(&text).and_then(from_lps),
        Some(MedialFormat::SrepXml) => {
            let header = SrepHeader::parse(&text).map_err(|error| in_file(error.into()))?;
            let files = header.paths().map(|named| spoke_file(path, named));
            let [up, down, crest] =
                files.map(|file| check_companion(path, &file).and_then(|()| read_text(&file)));
            header.model([&up?, &down?, &crest?])
        }
        _ => return Err(MedialFileError::Unknown(path.to_owned())),
    };
    model.map_err(|error| in_file(error.into()))
}

fn from_lps(model: MedialModel) -> Result<MedialModel, ModelError> {
    let turn = |point: Point3<f64>| Point3::new(-point.x, -point.y, point.z);
    let spoke = |spoke: &Spoke| Spoke { hub: turn(spoke.hub), tip: turn(spoke.tip) };
    let rings = model.rings().iter().map(|ring| ring.iter().map(spoke).collect());
    MedialModel::new(model.figure(), rings.collect())
}

/// The file that a header names, or else its namesake beside the header, since headers often keep
/// the paths of the machine that wrote them.
fn spoke_file(header: &Path, named: &str) -> PathBuf {
    let as_written = header.with_file_name("").join(named);
    let beside = header.with_file_name(named.rsplit(['/', '\\']).next().unwrap_or(named));
    if as_written.is_file() { as_written } else { beside }
}
