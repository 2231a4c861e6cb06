//! The files of the page, which are part of the binary.

macro_rules! embedded {
    ($($path:literal,)+) => { &[$(($path, include_str!(concat!("../page/", $path))),)+] };
}

const FILES: &[(&str, &str)] = embedded![
    "case/document.js",
    "case/entries.js",
    "case/schema.js",
    "case/subject.js",
    "controls/choice.js",
    "controls/control.js",
    "controls/crop.js",
    "controls/number.js",
    "controls/plain.js",
    "dom.js",
    "generation.js",
    "icon.svg",
    "icons.svg",
    "index.html",
    "inspector.js",
    "main.js",
    "notices.js",
    "opening.js",
    "outline.js",
    "placing.js",
    "saving.js",
    "seeds.js",
    "server.js",
    "status.js",
    "studio.js",
    "style/base.css",
    "style/controls.css",
    "style/layout.css",
    "style/views.css",
    "viewer/cameras.js",
    "viewer/cut.js",
    "viewer/frames.js",
    "viewer/gestures.js",
    "viewer/mesh.js",
    "viewer/organ.js",
    "viewer/organs.js",
    "viewer/picture.js",
    "viewer/renderer.js",
    "viewer/surface.frag",
    "viewer/surface.vert",
    "viewer/vectors.js",
    "viewer/viewer.js",
];

/// The media type and the text of the file at `path`.
pub(crate) fn file(path: &str) -> Option<(&'static str, &'static str)> {
    let path = if path.is_empty() { "index.html" } else { path };
    let (_, text) = FILES.iter().find(|(name, _)| *name == path)?;
    let kind = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    };
    Some((kind, text))
}
