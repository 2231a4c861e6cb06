//! The text of USD.

use std::fmt::{self, Display, Formatter, Write};

use nalgebra::Point3;
use viscera_mesh::Bounds;

/// A node of the scene graph.
#[derive(Debug, Default)]
pub(super) struct Prim {
    /// Its type and its name.
    head: String,
    display_name: Option<String>,
    schemas: Vec<&'static str>,
    properties: Vec<String>,
    children: Vec<Self>,
}

impl Prim {
    pub(super) fn new(kind: &str, name: &str) -> Self {
        Self { head: format!("def {kind} \"{name}\""), ..Self::default() }
    }

    /// With the name that a user gave, which may be any text.
    pub(super) fn shown_as(self, name: &str) -> Self {
        Self { display_name: Some(quoted(name)), ..self }
    }

    pub(super) fn applying(mut self, schemas: &[&'static str]) -> Self {
        self.schemas.extend(schemas);
        self
    }

    /// With a property that has no value.
    pub(super) fn declaring(mut self, declaration: &str) -> Self {
        self.properties.push(declaration.to_owned());
        self
    }

    pub(super) fn with(self, declaration: &str, value: impl Display) -> Self {
        self.declaring(&format!("{declaration} = {value}"))
    }

    /// With a relationship or a connection to the prim or the property at `path`.
    pub(super) fn linking(self, declaration: &str, path: impl Display) -> Self {
        self.with(declaration, format_args!("<{path}>"))
    }

    /// With a property that has a value for each vertex.
    pub(super) fn per_vertex(self, declaration: &str, values: String) -> Self {
        self.with(declaration, format_args!("{values} (interpolation = \"vertex\")"))
    }

    /// With these `points`, the box around them, and the same as the pose that binds a skin to its body.
    pub(super) fn with_points(self, points: &[Point3<f64>], is_bound: bool) -> Self {
        let bounds = Bounds::of(points);
        let [extent, points] =
            [&[bounds.min, bounds.max][..], points].map(|it| tuples(it.iter().map(|p| p.iter())));
        let prim = self.with("float3[] extent", extent).with("point3f[] points", &points);
        if !is_bound {
            return prim;
        }
        prim.applying(&["OmniPhysicsDeformablePoseAPI:default"])
            .with("uniform token[] deformablePose:default:omniphysics:purposes", "[\"bindPose\"]")
            .with("point3f[] deformablePose:default:omniphysics:points", points)
    }

    pub(super) fn child(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    fn write(&self, f: &mut Formatter<'_>, depth: usize) -> fmt::Result {
        let indent = "    ".repeat(depth);
        writeln!(f, "\n{indent}{} (", self.head)?;
        if let Some(name) = &self.display_name {
            writeln!(f, "{indent}    displayName = {name}")?;
        }
        if !self.schemas.is_empty() {
            let schemas = list(self.schemas.iter().map(|it| quoted(it)));
            writeln!(f, "{indent}    prepend apiSchemas = {schemas}")?;
        }
        writeln!(f, "{indent}) {{")?;
        self.properties.iter().try_for_each(|it| writeln!(f, "{indent}    {it}"))?;
        self.children.iter().try_for_each(|child| child.write(f, depth + 1))?;
        writeln!(f, "{indent}}}")
    }
}

impl Display for Prim {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}

pub(super) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    enclosed(['[', ']'], items)
}

/// Numbers in single precision, as a list.
pub(super) fn floats(numbers: impl IntoIterator<Item = f64>) -> String {
    list(numbers.into_iter().map(|it| it as f32))
}

/// Numbers in single precision, as a vector.
pub(super) fn tuple<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> String {
    enclosed(['(', ')'], numbers.into_iter().map(|&it| it as f32))
}

pub(super) fn tuples<'a>(
    items: impl IntoIterator<Item = impl IntoIterator<Item = &'a f64>>,
) -> String {
    list(items.into_iter().map(tuple))
}

/// The corners of triangles or tetrahedra, as a list of vectors.
pub(super) fn corners<const N: usize>(cells: &[[usize; N]]) -> String {
    list(cells.iter().map(|cell| enclosed(['(', ')'], cell)))
}

fn enclosed([open, close]: [char; 2], items: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::from(open);
    for (place, item) in items.into_iter().enumerate() {
        write!(text, "{}{item}", if place == 0 { "" } else { ", " })
            .expect("a string takes any text");
    }
    text.push(close);
    text
}

/// Any `text` as a string.
pub(super) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        // USD's strings end at a null.
        '\0' => char::REPLACEMENT_CHARACTER.to_string(),
        _ if c.is_ascii_control() => format!("\\{:03o}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
