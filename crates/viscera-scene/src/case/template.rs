//! A case file for a whole segmentation, as a start for its user.

mod hosts;
mod nodes;
mod structures;

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::path::Path;

use viscera_core::Progress;
use viscera_io::safe_file_name;
use viscera_texture::procedural::Tissue;

use super::Case;
use crate::SurfaceError;
use crate::export::manifest::SCENE_FILES;
use structures::{Choice, Structure, Survey};

impl Case {
    /// The text of a commented case for a label volume, a mesh, or a folder of them. It names each
    /// structure and its tissue, makes tumours and vessels parts of the organ that they lie in, and
    /// gives hollow organs a wall. Its paths are absolute, so it runs from any folder.
    ///
    /// # Errors
    /// If `path` cannot be read, or holds no structure.
    pub fn template(path: impl AsRef<Path>, progress: &Progress) -> Result<String, SurfaceError> {
        let path = path.as_ref();
        let mut survey =
            Survey::of(&std::path::absolute(path).unwrap_or(path.to_owned()), progress)?;
        hosts::assign(&mut survey.structures);
        make_names_unique(&mut survey.structures);
        Ok(survey.to_string())
    }
}

/// Two organs must not share a folder.
fn make_names_unique(structures: &mut [Structure]) {
    let mut taken: BTreeSet<String> = SCENE_FILES.map(String::from).into();
    for structure in structures.iter_mut().filter(|structure| structure.host.is_none()) {
        // A number in front survives the shortening of a long name.
        let numbered = (2..).map(|number| format!("{number} {}", structure.name));
        let mut names = [structure.name.clone()].into_iter().chain(numbered);
        let is_free = |name: &String| taken.insert(safe_file_name(name).to_lowercase());
        structure.name = names.find(is_free).unwrap_or_default();
    }
}

impl Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# Tissues were chosen by name, and parts by where they lie. Check both.")?;
        writeln!(f, "# Lengths are in millimetres. For a first look, add quality = \"draft\".")?;
        self.left_out.iter().try_for_each(|note| writeln!(f, "# Left out: {}", one_line(note)))?;
        writeln!(f, "format = {}", crate::FORMAT)?;
        for (place, organ) in self.structures.iter().enumerate().filter(|(_, it)| it.host.is_none())
        {
            writeln!(f, "\n[[organ]]")?;
            keys(f, organ, None)?;
            if let Some(wall) = organ.wall {
                writeln!(
                    f,
                    "{:<28}# hollow; take this line out for a solid organ",
                    format!("wall = {wall} ")
                )?;
            }
            for part in self.structures.iter().filter(|part| part.host == Some(place)) {
                writeln!(f, "\n[[organ.part]]")?;
                keys(f, part, Some(organ))?;
            }
        }
        Ok(())
    }
}

/// The name, source and tissue of an organ, or of a part of a `host`.
fn keys(
    f: &mut fmt::Formatter<'_>,
    structure: &Structure,
    host: Option<&Structure>,
) -> fmt::Result {
    let name = format!("name = {} ", quoted(&structure.name));
    match structure.volume {
        Some(volume) => writeln!(f, "{name:<28}# {:.1} ml", volume / 1000.0)?,
        None => writeln!(f, "{}", name.trim_end())?,
    }
    if host.is_none_or(|host| host.source != structure.source) {
        writeln!(f, "source = {}", quoted(&structure.source))?;
    }
    match &structure.choice {
        Choice::All => {}
        Choice::Label(label) => writeln!(f, "label = {label}")?,
        Choice::Nodes(nodes) => writeln!(
            f,
            "nodes = [{}]",
            Vec::from_iter(nodes.iter().map(|it| quoted(it))).join(", ")
        )?,
    }
    match (structure.tissue, host) {
        (Some(tissue), _) => writeln!(f, "tissue = \"{tissue}\""),
        (None, Some(_)) => {
            writeln!(f, "tissue = \"{}\"           # a guess: its name tells none", Tissue::Tumour)
        }
        (None, None) => {
            writeln!(f, "# tissue = \"liver\"          # its name tells none; choose one")
        }
    }
}

/// A string of JSON is a basic string of TOML, once DEL is escaped too. Unlike TOML's other kinds, it
/// keeps its meaning if further characters are escaped for a terminal.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
