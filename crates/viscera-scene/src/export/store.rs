//! A scene's folder, written and read.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use viscera_biomechanics::{Anchor, Body};
use viscera_core::{FormatError, colour};
use viscera_geometry::medial::MedialModel;
use viscera_geometry::vessels::Vessels;
use viscera_io::internal::{GlbPartRef, write_glb_refs};
use viscera_io::{
    GlbPart, ReadError, StagedFolder, WriteError, read_glb, read_image, read_mesh, read_text,
    read_volume, safe_file_name, write_image, write_mesh, write_volume,
};

use super::manifest::{
    ATTACHMENTS, EXPOSURE, MANIFEST, MODEL, Manifest, OrganEntry, PREVIEW, read_versioned,
};
use crate::anatomy::OrganKind;
use crate::appearance::{Section, SectionFile};
use crate::case::OrganCase;
use crate::mechanics::bind_vessels;
use crate::{Attachment, FORMAT, Organ, Scene, body_files};

const BODY: &str = "body.json";
const MEDIAL: &str = "medial.json";
const REGIONS: &str = "regions.json";
const SECTION: &str = "section.json";
const SOLID: &str = "solid.ktx2";
const VESSELS: &str = "vessels.json";
const VESSEL_ANCHORS: &str = "vessel_anchors.json";

/// Why a scene was not saved. Its folder then holds what it held before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// The file system refused.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// A format cannot hold something, such as a path of the case that is not Unicode.
    #[error("the scene cannot be written: {0}")]
    Encode(String),
}

/// Why a folder gives no scene.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// A file is missing or cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// `scene.json` or `regions.json` is something else, is cut short, or was written by a later version.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        #[source]
        cause: FormatError,
    },
    /// A file is not what a scene has there, or does not fit the others.
    #[error("{} is not part of a sound scene: {problem}", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
}

impl LoadError {
    pub(crate) fn damaged(path: &Path, problem: impl Display) -> Self {
        Self::Damaged { path: path.to_owned(), problem: problem.to_string() }
    }
}

/// `regions.json`: the region of each vertex of the organ's node in `scene.glb`.
#[derive(Debug, Serialize, Deserialize)]
struct RegionsFile {
    format: u64,
    region: Vec<usize>,
}

/// `vessel_anchors.json`: for each node of the vessels, its tetrahedron of the body and its weights there.
#[derive(Debug, Serialize, Deserialize)]
struct AnchorsFile {
    format: u64,
    tet: Vec<usize>,
    weights: Vec<[f64; 4]>,
}

impl AnchorsFile {
    fn new(anchors: &[Anchor]) -> Self {
        let (tet, weights) = anchors.iter().map(|anchor| (anchor.tet, anchor.weights)).unzip();
        Self { format: FORMAT, tet, weights }
    }

    /// The anchors, unless they are not those of these `vessels` in this `body`.
    fn into_anchors(self, vessels: &Vessels, body: &Body) -> Option<Vec<Anchor>> {
        let is_sound = [self.tet.len(), self.weights.len()] == [vessels.nodes().len(); 2]
            && self.tet.iter().all(|&tet| tet < body.tets().len())
            && self.weights.iter().all(|it| (it.iter().sum::<f64>() - 1.0).abs() < 1e-3);
        let anchors = self.tet.into_iter().zip(self.weights);
        is_sound.then(|| anchors.map(|(tet, weights)| Anchor { tet, weights }).collect())
    }
}

/// `attachments.json`.
#[derive(Debug, Serialize, Deserialize)]
struct AttachmentsFile {
    format: u64,
    attachments: Vec<Attachment>,
}

impl Scene {
    /// Writes the scene into `folder`, whole or not at all. An earlier scene there is replaced, and
    /// other files are left alone.
    ///
    /// # Errors
    /// If the file system refuses.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), SaveError> {
        let folder = folder.as_ref();
        let mut writer = Writer { staged: StagedFolder::new(folder)?, files: Vec::new() };
        for earlier in Manifest::read(&folder.join(MANIFEST))
            .map(|manifest| manifest.files)
            .unwrap_or_default()
        {
            writer.staged.supersede(earlier);
        }
        let parts = self.organs.iter().map(|Organ { report, surface, maps, .. }| GlbPartRef {
            name: &report.name,
            mesh: surface,
            maps,
            wet: true,
            double_sided: false,
        });
        write_glb_refs(&writer.path(MODEL)?, &Vec::from_iter(parts))?;
        if let Some(preview) = &self.preview {
            write_image(writer.path(PREVIEW)?, preview)?;
        }
        let organs =
            self.organs.iter().map(|organ| writer.organ(organ)).collect::<Result<_, _>>()?;
        let attachments = AttachmentsFile { format: FORMAT, attachments: self.attachments.clone() };
        writer.write(ATTACHMENTS, serde_json::to_vec(&attachments).map_err(unwritable)?)?;
        if let Some(exposure) = &self.exposure {
            writer.write(EXPOSURE, serde_json::to_vec(exposure).map_err(unwritable)?)?;
        }

        let Writer { mut staged, files } = writer;
        let (case, inputs, warnings) =
            (self.case.stored_in(folder), self.inputs.clone(), self.warnings.clone());
        let manifest = Manifest {
            format: FORMAT,
            findings: self.findings(),
            case,
            inputs,
            organs,
            camera: self.camera,
            warnings,
            files,
        };
        staged
            .write(MANIFEST, serde_json::to_string_pretty(&manifest).map_err(unwritable)? + "\n")?;
        Ok(staged.commit()?)
    }

    /// Reads the scene that [`Scene::save`] wrote into `folder`. The surfaces come back in single
    /// precision and the colours in 8 bits, as they were stored.
    ///
    /// # Errors
    /// If a file is missing, damaged, or of a newer format.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self, LoadError> {
        let folder = folder.as_ref();
        let Manifest { case, inputs, organs, camera, warnings, files, .. } =
            Manifest::read(&folder.join(MANIFEST))?;
        let names = || organs.iter().map(|organ| &organ.report.name);
        if !case.organs.iter().map(|organ| &organ.name).eq(names()) {
            return Err(LoadError::damaged(
                &folder.join(MANIFEST),
                "its organs are not its case's",
            ));
        }
        let parts = read_glb(folder.join(MODEL))?;
        if !parts.iter().map(|part| &part.name).eq(names()) {
            return Err(LoadError::damaged(
                &folder.join(MODEL),
                "its nodes are not the scene's organs",
            ));
        }
        let organs = organs
            .into_iter()
            .zip(parts)
            .zip(&case.organs)
            .map(|((entry, part), case)| load_organ(folder, &files, case, entry, part));
        let organs = organs.collect::<Result<Vec<_>, _>>()?;
        // The first release stored none.
        let attachments = match files.iter().any(|file| file == ATTACHMENTS) {
            true => load_attachments(&folder.join(ATTACHMENTS), &organs)?,
            false => Vec::new(),
        };
        let case = case.restored_from(folder);
        let preview =
            files.iter().any(|file| file == PREVIEW).then(|| read_image(folder.join(PREVIEW)));
        let preview = preview.transpose()?.map(|file| file.colour);
        let mut scene =
            Self { case, inputs, organs, attachments, exposure: None, camera, warnings, preview };
        if files.iter().any(|file| file == EXPOSURE) {
            let path = folder.join(EXPOSURE);
            scene.pose(read_versioned(&path)?).map_err(|error| LoadError::damaged(&path, error))?;
        }
        Ok(scene)
    }
}

/// A staged folder, and the names of what was put into it.
struct Writer {
    staged: StagedFolder,
    files: Vec<String>,
}

impl Writer {
    fn path(&mut self, name: &str) -> Result<PathBuf, WriteError> {
        self.files.push(name.to_owned());
        self.staged.path(name)
    }

    fn write(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), WriteError> {
        self.files.push(name.to_owned());
        self.staged.write(name, bytes)
    }

    fn organ(&mut self, organ: &Organ) -> Result<OrganEntry, SaveError> {
        let folder = safe_file_name(organ.name());
        let regions = RegionsFile { format: FORMAT, region: organ.surface_regions.clone() };
        let mut files = organ
            .body
            .as_ref()
            .map(body_files)
            .transpose()
            .map_err(unwritable)?
            .unwrap_or_default();
        files.push((REGIONS, serde_json::to_vec(&regions).map_err(unwritable)?));
        files.push((VESSELS, organ.vessels.to_json().into_bytes()));
        if !organ.vessel_anchors.is_empty() {
            let anchors = AnchorsFile::new(&organ.vessel_anchors);
            files.push((VESSEL_ANCHORS, serde_json::to_vec(&anchors).map_err(unwritable)?));
        }
        files.extend(
            organ.medial_model.as_ref().map(|model| (MEDIAL, model.to_json().into_bytes())),
        );
        if let Some(section) = organ.section.file() {
            files.push((SECTION, serde_json::to_vec(section).map_err(unwritable)?));
        }
        for (name, bytes) in files {
            self.write(&format!("{folder}/{name}"), bytes)?;
        }
        write_volume(self.path(&format!("{folder}/{SOLID}"))?, &organ.solid)?;
        for (layer, colours) in organ.strata.iter().enumerate() {
            write_image(self.path(&format!("{folder}/{}", stratum_file(layer)))?, colours)?;
        }
        for inclusion in organ.section.inclusions() {
            write_mesh(
                self.path(&format!("{folder}/{}", region_file(inclusion.region)))?,
                inclusion.mesh(),
            )?;
        }
        Ok(OrganEntry { report: organ.report.clone(), folder })
    }
}

fn stratum_file(layer: usize) -> String {
    format!("under_layer_{layer}.png")
}

fn region_file(region: usize) -> String {
    format!("region_{region}.ply")
}

fn unwritable(error: impl Display) -> SaveError {
    SaveError::Encode(error.to_string())
}

fn load_attachments(path: &Path, organs: &[Organ]) -> Result<Vec<Attachment>, LoadError> {
    let attachments = read_versioned::<AttachmentsFile>(path)?.attachments;
    match attachments.iter().find(|attachment| attachment.places(organs).is_none()) {
        Some(Attachment { name, .. }) => {
            Err(LoadError::damaged(path, format_args!("{name:?} does not fit the scene's bodies")))
        }
        None => Ok(attachments),
    }
}

fn load_organ(
    scene: &Path,
    files: &[String],
    case: &OrganCase,
    entry: OrganEntry,
    part: GlbPart,
) -> Result<Organ, LoadError> {
    let OrganEntry { report, folder } = entry;
    let [has_model, has_section, has_anchors] =
        [MEDIAL, SECTION, VESSEL_ANCHORS].map(|file| files.contains(&format!("{folder}/{file}")));
    let folder = scene.join(safe_file_name(&folder));
    let vertices = part.mesh.mesh().vertices().len();
    let is_region = |&region: &usize| region < report.regions.len();
    let misfit =
        |file: &str| LoadError::damaged(&folder.join(file), "it belongs to another surface");

    let surface_regions = read_versioned::<RegionsFile>(&folder.join(REGIONS))?.region;
    if surface_regions.len() != vertices || !surface_regions.iter().all(is_region) {
        return Err(misfit(REGIONS));
    }
    let body =
        report.body.as_ref().map(|_| parse(&folder.join(BODY), Body::from_json)).transpose()?;
    if body
        .as_ref()
        .is_some_and(|body| body.skin().len() != vertices || !body.regions().iter().all(is_region))
    {
        return Err(misfit(BODY));
    }
    let (vessels, solid) =
        (parse(&folder.join(VESSELS), Vessels::from_json)?, read_volume(folder.join(SOLID))?);
    let medial_model =
        has_model.then(|| parse(&folder.join(MEDIAL), MedialModel::from_json)).transpose()?;
    let stratum = |layer: usize| {
        Ok(read_image(folder.join(stratum_file(layer)))?
            .colour
            .map(|&texel| colour::to_bytes(texel)))
    };
    let strata = report
        .regions
        .iter()
        .filter_map(|region| region.layer)
        .map(stratum)
        .collect::<Result<_, LoadError>>()?;
    let GlbPart { mesh: surface, maps, .. } = part;
    let vessel_anchors = match &body {
        Some(body) if has_anchors => read_versioned::<AnchorsFile>(&folder.join(VESSEL_ANCHORS))?
            .into_anchors(&vessels, body)
            .ok_or_else(|| misfit(VESSEL_ANCHORS))?,
        // The first release stored none.
        Some(body) => bind_vessels(&vessels, body, surface.mesh()),
        None => Vec::new(),
    };
    let section = if has_section {
        let file: SectionFile = read_versioned(&folder.join(SECTION))?;
        let is_sound =
            file.inclusions.len() <= report.regions.len() && file.inclusions.iter().all(is_region);
        let regions = is_sound.then_some(&file.inclusions).ok_or_else(|| misfit(SECTION))?;
        let surfaces =
            regions.iter().map(|&region| Ok(read_mesh(folder.join(region_file(region)))?.mesh));
        let surfaces = surfaces.collect::<Result<Vec<_>, LoadError>>()?;
        Section::restore(file, &surfaces, (surface.mesh(), &surface_regions), &vessels)
            .filter(|section| section.region_count() == report.regions.len())
            .ok_or_else(|| misfit(SECTION))?
    } else {
        Section::default()
    };
    Ok(Organ {
        kind: OrganKind::of(case).with_cavity(report.lining.is_some()),
        section: Arc::new(section),
        posed: None,
        guides: Default::default(),
        report,
        surface,
        surface_regions,
        maps,
        vessels,
        vessel_anchors,
        solid,
        strata,
        medial_model,
        body,
    })
}

fn parse<T, E: Display>(path: &Path, from_json: fn(&str) -> Result<T, E>) -> Result<T, LoadError> {
    from_json(&read_text(path)?).map_err(|error| LoadError::damaged(path, error))
}
