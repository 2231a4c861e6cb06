//! Pablo's .m3d: nested `name { }` blocks of `key = value;` entries.

use std::collections::BTreeMap;

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::{grid_size, number, spoke};
use crate::medial::{Atom, MedialModel, ModelError};

const FIGURE: &str = "model.figure[0]";
const MAX_DEPTH: usize = 16;
/// Every entry repeats the names of the blocks that it lies in.
const MAX_NAME_BYTES: usize = 64;

impl MedialModel {
    /// Reads an .m3d file with one quad figure, whose atoms have spokes or, in the older form, a
    /// quaternion. Coordinates are kept as they are stored, which may be in a unit cube.
    ///
    /// # Errors
    /// If the text is damaged, or has several figures or one of another type.
    pub fn from_m3d(text: &str) -> Result<Self, ModelError> {
        let unreadable = |cause| ModelError::Unreadable { format: ".m3d", cause };
        let entries = Entries::parse(text.trim_start_matches('\u{feff}')).map_err(unreadable)?;
        if entries.0.keys().any(|key| key.starts_with("model.figure[1]")) {
            let fault = "the model has several figures; save each in a file of its own";
            return Err(ModelError::Unsupported(fault.to_owned()));
        }
        match entries.0.get(&format!("{FIGURE}.type")) {
            Some(&kind) if kind != "QuadFigure" => Err(ModelError::Unsupported(format!(
                "the figure is a {}, and only a QuadFigure is read; fit a model to its surface",
                kind.escape_debug()
            ))),
            _ => Self::from_atoms(&entries.atoms().map_err(unreadable)?),
        }
    }
}

/// Values by their dotted paths.
struct Entries<'a>(BTreeMap<String, &'a str>);

impl<'a> Entries<'a> {
    fn parse(text: &'a str) -> Result<Self, String> {
        let squeezed = |name: &str| name.split_whitespace().collect::<String>();
        let (mut entries, mut path, mut line) = (BTreeMap::new(), Vec::new(), 1);
        for piece in text.split_inclusive(['{', '}', ';']) {
            line += piece.matches('\n').count();
            if let Some(name) = piece.strip_suffix('{') {
                let name = squeezed(name);
                if name.contains('=') || name.len() > MAX_NAME_BYTES || path.len() == MAX_DEPTH {
                    return Err(format!("the block at line {line} is out of place"));
                }
                path.push(name);
            } else if let Some(rest) = piece.strip_suffix('}') {
                if !rest.trim().is_empty() || path.pop().is_none() {
                    return Err(format!("the brace at line {line} is out of place"));
                }
            } else if let Some((key, value)) =
                piece.strip_suffix(';').and_then(|p| p.split_once('='))
            {
                let key = format!("{}.{}", path.join("."), squeezed(key));
                if entries.insert(key, value.trim()).is_some() {
                    return Err(format!("line {line} repeats an entry"));
                }
            } else if !piece.trim().is_empty() {
                return Err(format!("line {line} is not of the form `key = value;`"));
            }
        }
        if path.is_empty() { Ok(Self(entries)) } else { Err("it ends too soon".to_owned()) }
    }

    fn number(&self, block: &str, key: &str) -> Result<f64, String> {
        let path = format!("{block}.{key}");
        number(self.0.get(&path).ok_or_else(|| format!("{path} is missing"))?, &path)
    }

    fn atoms(&self) -> Result<Vec<Vec<Atom>>, String> {
        let [rows, columns] =
            grid_size(self.number(FIGURE, "numRows")?, self.number(FIGURE, "numColumns")?)?;
        let name = |i: usize, j: usize| format!("{FIGURE}.primitive[{i}][{j}]");
        if [name(rows, 0), name(0, columns)].iter().any(|n| self.0.contains_key(&format!("{n}.x")))
        {
            return Err(format!("it has more than the {rows} by {columns} atoms that it declares"));
        }
        let atom = |i, j| self.atom(&name(i, j), i % (rows - 1) == 0 || j % (columns - 1) == 0);
        (0..rows).map(|i| (0..columns).map(|j| atom(i, j)).collect()).collect()
    }

    fn atom(&self, block: &str, is_on_edge: bool) -> Result<Atom, String> {
        let get = |key: &str| self.number(block, key);
        let vector = |before: &str, after: &str| {
            let [x, y, z] = ["x", "y", "z"].map(|axis| get(&format!("{before}{axis}{after}")));
            Ok::<_, String>(Vector3::new(x?, y?, z?))
        };
        let nth = |k: usize| {
            if !self.0.contains_key(&format!("{block}.qx")) {
                return spoke(vector("u", &format!("[{k}]"))?, get(&format!("r[{k}]"))?, block);
            }
            let turn =
                UnitQuaternion::try_new(Quaternion::from_parts(get("qw")?, vector("q", "")?), 0.0)
                    .ok_or_else(|| format!("{block} has a quaternion of zero"))?;
            let (sin, cos) = (get("theta")?.to_radians() * [-1.0, 1.0, 0.0][k]).sin_cos();
            let elongation = if k == 2 { get("elongation")? } else { 1.0 };
            spoke(turn * Vector3::new(cos, sin, 0.0), get("r")? * elongation, block)
        };
        let crest = is_on_edge.then(|| nth(2)).transpose()?;
        Ok(Atom { hub: vector("", "")?.into(), up: nth(0)?, down: nth(1)?, crest })
    }
}
