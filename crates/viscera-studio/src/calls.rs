//! What the page can ask for. The body of a call is a line of JSON, which an upload's bytes follow.

use serde::Deserialize;
use serde_json::{Value, json};
use viscera::io::internal::restrict_companions;
use viscera::mesh::Plane;
use viscera::nalgebra::{Point3, Vector3};
use viscera::render::Camera;
use viscera::scene::internal::lesion_entries;
use viscera::scene::{Case, Preset};

use crate::Outcome;
use crate::document::{Edit, Step, edited};
use crate::folder::Folder;
use crate::preview::{self, Detail, Preview};
use crate::reply::Reply;

/// Twice an uncompressed label volume of 512 voxels a side.
const UPLOAD_BYTES: usize = 256 << 20;
/// Room for the largest case twice over, with its escapes.
const CALL_BYTES: usize = 8 << 20;

/// The largest body that the call of this `name` may have.
pub(crate) fn most_bytes(name: &str) -> usize {
    if name == "upload" { UPLOAD_BYTES } else { CALL_BYTES }
}

/// A call, in which `text` is the case as the page has it.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Call {
    /// The schema, the presets, and the case that was opened.
    Start {},
    /// The text after the edits, its keys, and what its seed draws.
    Edit { text: String, edits: Vec<Edit> },
    /// The organs as sketches and then with their textures, less the meshes and maps that are `known`.
    Surfaces { text: String, detail: Detail, known: Vec<String> },
    /// The rest of the scene, which later pictures and sections are of.
    Scene { text: String, detail: Detail },
    /// What the scope sees from its own place, or from another.
    Picture { camera: Option<Camera>, side: usize },
    /// The colours in a plane.
    Section { point: Point3<f64>, normal: Vector3<f64> },
    /// The picture and the findings of another seed.
    Thumbnail { text: String, seed: u64 },
    /// A photograph, small enough to choose a crop in.
    Photograph { path: String },
    /// Keeps a file that was dropped.
    Upload { name: String, group: Option<String> },
    /// A case for a segmentation.
    Template { path: String },
    /// Writes the case, unless it would replace another text than the one that is `expected`.
    Save { name: String, text: String, expected: Option<String> },
    /// Writes the scene of the case file of this name.
    Write { name: String },
}

/// All that the server holds.
#[derive(Debug)]
pub(crate) struct Session {
    folder: Folder,
    seed: Option<u64>,
    threads: usize,
    preview: Preview,
}

impl Session {
    pub(crate) fn new(folder: Folder, seed: Option<u64>) -> Self {
        Self { folder, seed, threads: rayon::current_num_threads(), preview: Preview::default() }
    }

    /// Does the call of this `name`. It has threads of its own, which read no header's files beyond the
    /// folder, and which a cancelled call cannot hold up.
    pub(crate) fn answer(&self, name: &str, body: &[u8], reply: &Reply) -> Outcome<Value> {
        let mut parts = body.splitn(2, |&byte| byte == b'\n');
        let arguments: Value = serde_json::from_slice(parts.next().unwrap_or_default())?;
        let call = serde_json::from_value(json!({ name: arguments }))?;
        let folder = self.folder.clone();
        let restrict = move |_| {
            let folder = folder.clone();
            restrict_companions(move |header, file| folder.permits_companion(header, file));
        };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.threads);
        let threads = threads.start_handler(restrict).build()?;
        threads.install(|| self.run(call, parts.next().unwrap_or_default(), reply))
    }

    fn run(&self, call: Call, bytes: &[u8], reply: &Reply) -> Outcome<Value> {
        let Self { folder, preview, .. } = self;
        match call {
            Call::Start {} => self.start(),
            Call::Edit { text, edits } => Ok(self.describe(&edited(&text, &edits)?)),
            Call::Surfaces { text, detail, known } => {
                preview.surfaces(folder.case(&text)?, detail, &known, reply)
            }
            Call::Scene { text, detail } => preview.scene(folder.case(&text)?, detail, reply),
            Call::Picture { camera, side } => preview.picture(camera, side, reply),
            Call::Section { point, normal } => preview.section(Plane { point, normal }, reply),
            Call::Thumbnail { text, seed } => {
                preview.thumbnail(folder.case(&text)?.seed(seed), reply)
            }
            Call::Photograph { path } => preview::photograph(&folder.file(path)?, reply),
            Call::Upload { name, group } => Ok(folder.keep(group.as_deref(), &name, bytes)?.into()),
            Call::Template { path } => Ok(folder.template(&path, &reply.progress)?.into()),
            Call::Save { name, text, expected } => self.save(&name, &text, expected),
            Call::Write { name } => self.write(&name, reply),
        }
    }

    fn start(&self) -> Outcome<Value> {
        let seeded = |text: &str| {
            let edit =
                |seed: u64| Edit { path: vec![Step::Key("seed".into())], value: seed.into() };
            edited(text, self.seed.map(edit).as_slice())
        };
        let preset = |it: &Preset| Ok(json!({ "name": it.name(), "text": seeded(it.text())? }));
        let name = self.folder.case.as_deref();
        let saved = name.map(|name| self.folder.read_case(name)).transpose()?.flatten();
        Ok(json!({
            "schema": serde_json::from_str::<Value>(&Case::json_schema())?,
            "presets": Preset::ALL.iter().map(preset).collect::<Outcome<Vec<_>>>()?,
            "folder": self.folder.path.to_string_lossy(),
            "name": name,
            "freeName": self.folder.free_case_name(),
            "text": saved.as_deref().map(seeded).transpose()?,
            "saved": saved,
            "uploadBytes": UPLOAD_BYTES,
        }))
    }

    /// What the controls show of `text`, which may be no valid case, or not even TOML.
    fn describe(&self, text: &str) -> Value {
        let mut description = json!({ "text": text, "keys": toml::from_str::<Value>(text).ok() });
        let drawn = || -> Outcome<_> {
            let case: Case = text.parse()?;
            let drawn = serde_json::to_value(case.resolved()?)?;
            let entries = case.organs.iter().map(|organ| lesion_entries(&case, organ));
            Ok((drawn, entries.collect()))
        };
        if let Ok(drawn) = drawn() {
            (description["drawn"], description["lesionEntries"]) = drawn;
        }
        description
    }

    fn save(&self, name: &str, text: &str, expected: Option<String>) -> Outcome<Value> {
        match self.folder.read_case(name)? {
            Some(found) if found != text && Some(&found) != expected.as_ref() => {
                Ok(json!({ "found": found }))
            }
            _ => self.folder.write_case(name, text).map(|()| json!({})),
        }
    }

    fn write(&self, name: &str, reply: &Reply) -> Outcome<Value> {
        let text = self.folder.read_case(name)?.ok_or("save the case first")?;
        let folder = self.folder.scene_folder(name)?;
        let scene = self.preview.whole_scene(&self.folder.case(&text)?, &reply.progress)?;
        reply.progress.report("writing", 1.0)?;
        scene.save(&folder)?;
        Ok(json!({ "folder": folder.to_string_lossy(), "warnings": scene.warnings() }))
    }
}
