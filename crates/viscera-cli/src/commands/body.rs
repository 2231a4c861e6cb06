//! `viscera body`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::json;
use viscera::biomechanics::fem::{Law, Order};
use viscera::biomechanics::{
    BodyOptions, Material, MaterialError, Method, Supports, build_body, regions_by_material,
};
use viscera::core::internal::has_extension;
use viscera::io::{Contents, TetArrays, write_file};
use viscera::mesh::{Mesher, TetMesh, TetrahedralizeOptions, tet_quality, tetrahedralize};
use viscera::scene::body_files;

use super::{Context, Outcome};
use crate::contents::Converted;
use crate::input::MeshArgs;

const EXTENSIONS: [&str; 5] = ["json", "vtu", "vtk", "msh", "xml"];
/// A mean spring error above this is worth a warning.
const NOTABLE_ERROR: f64 = 0.1;

/// Make a calibrated mass-spring model from a surface, a label volume or tetrahedra
#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Body {
    #[command(flatten)]
    mesh: MeshArgs,

    /// The file to write: .json, .vtu, .vtk, .msh or MuJoCo's .xml; repeat it for several
    #[arg(long, short, value_name = "FILE", default_value = "body.json")]
    output: Vec<PathBuf>,

    /// How many tetrahedra to fill a surface with [default: 8000]
    #[arg(long, value_name = "N")]
    tets: Option<usize>,

    /// How to fill a surface
    #[arg(long, value_enum, default_value = "lattice")]
    mesher: Filling,

    /// A built-in material, such as liver [default: 10 kPa, a Poisson ratio of 0.45]
    #[arg(long, value_name = "NAME")]
    tissue: Option<String>,

    /// Young's modulus
    #[arg(long, value_name = "PA")]
    young: Option<f64>,

    /// The Poisson ratio, below 0.5
    #[arg(long, value_name = "NU")]
    poisson: Option<f64>,

    /// The density
    #[arg(long, value_name = "KG/M3")]
    density: Option<f64>,

    /// How to find the spring constants
    #[arg(long, value_enum, default_value = "analytical")]
    springs: Springs,

    /// The finite elements that the springs are fitted to and tested against
    #[arg(long, value_enum, default_value = "quadratic")]
    reference: Reference,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Filling {
    Lattice,
    Particles,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Springs {
    Analytical,
    Fit,
    Genetic,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Reference {
    /// Quadratic tetrahedra with Hooke's law
    Quadratic,
    /// Linear tetrahedra with Hooke's law, which are stiffer than the tissue
    Linear,
    /// Quadratic tetrahedra, under large loads too
    NeoHookean,
    /// The same, of a tissue that stiffens
    VerondaWestmann,
}

impl Body {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let extensions =
            self.output.iter().map(|path| extension(path)).collect::<Outcome<Vec<_>>>()?;
        // Faulty flags are reported before the long work.
        self.material(&TetArrays::default(), 0)?;

        let (mesh, arrays) = match self.mesh.reading.convert(&self.mesh.path)? {
            Converted { contents: Contents::Tetrahedra(file), mut warnings } => {
                let count = file.mesh.tets().len();
                let kept =
                    |_| format!("its own {count} tetrahedra are kept, so --tets has no effect");
                warnings.extend(self.tets.map(kept));
                context.console.warn_about(&self.mesh.path, &warnings);
                (file.mesh, file.arrays)
            }
            _ => (self.fill_surface(context)?, TetArrays::default()),
        };
        let per_tet = (0..mesh.tets().len()).map(|tet| self.material(&arrays, tet));
        let (mesh, materials) =
            regions_by_material(mesh, &per_tet.collect::<Result<Vec<_>, _>>()?)?;
        let (body, report) = build_body(&mesh, &materials, &self.options(&arrays, context))?;
        if report.unused_nodes > 0 {
            context.console.warn(format_args!(
                "left out {} nodes that are in no tetrahedron",
                report.unused_nodes
            ));
        }
        if report.error.mean > NOTABLE_ERROR {
            let remedy = if report.method == Method::Fit {
                "better shaped tetrahedra"
            } else {
                "--springs fit"
            };
            let percent = 100.0 * report.error.mean;
            context.console.warn(format_args!(
                "the springs are {percent:.0} % off the finite elements; try {remedy}"
            ));
        }

        let files = body_files(&body)?;
        for (path, extension) in self.output.iter().zip(extensions) {
            for (_, bytes) in files.iter().filter(|(name, _)| name.ends_with(extension)) {
                write_file(path, bytes)?;
            }
        }
        let quality = tet_quality(&mesh);
        Ok(context.console.print_json(&json!({
            "nodes": body.nodes().len(),
            "tets": body.tets().len(),
            "springs": body.network().springs().len(),
            "fixed": body.fixed().len(),
            "dihedral_angles": [quality.min_dihedral, quality.max_dihedral],
            "mass_kg": body.masses().iter().sum::<f64>(),
            "stable_time_step": body.stable_time_step(),
            "calibration": report,
        }))?)
    }

    fn fill_surface(&self, context: &Context) -> Outcome<TetMesh> {
        let mut options = TetrahedralizeOptions::default();
        options.tets = self.tets.unwrap_or(options.tets);
        options.method = match self.mesher {
            Filling::Lattice => Mesher::Lattice,
            Filling::Particles => Mesher::Particles,
        };
        options.seed = context.seed().split("tets");
        options.progress = context.console.progress().part(0.0..0.4);
        let (mesh, report) = tetrahedralize(&self.mesh.read(context)?, &options)?;
        report.warnings().iter().for_each(|warning| context.console.warn(warning));
        Ok(mesh)
    }

    /// The material of `tet`. Each property comes from its flag, else `--tissue`, else the file.
    fn material(&self, arrays: &TetArrays, tet: usize) -> Result<Material, MaterialError> {
        let usual = self.tissue.as_deref().map_or(Ok(Material::default()), Material::of_tissue)?;
        let stored = |name: &str| {
            arrays.per_tet.get(name).filter(|_| self.tissue.is_none()).map(|values| values[tet])
        };
        usual
            .with_young(self.young.or(stored("young")).unwrap_or(usual.young()))?
            .with_poisson(self.poisson.or(stored("poisson")).unwrap_or(usual.poisson()))?
            .with_density(self.density.or(stored("density")).unwrap_or(usual.density()))
    }

    fn options(&self, arrays: &TetArrays, context: &Context) -> BodyOptions {
        let mut options = BodyOptions::default();
        let flags = arrays.per_node.get("fixed").into_iter().flatten();
        let fixed: Vec<_> =
            flags.enumerate().filter(|&(_, &flag)| flag != 0.0).map(|(node, _)| node).collect();
        if !fixed.is_empty() {
            options.supports = Supports::Nodes(fixed);
        }
        options.method = match self.springs {
            Springs::Analytical => Method::Analytical,
            Springs::Fit => Method::Fit,
            Springs::Genetic => Method::Genetic,
        };
        (options.order, options.reference) = match self.reference {
            Reference::Quadratic => (Order::Quadratic, Law::Linear),
            Reference::Linear => (Order::Linear, Law::Linear),
            Reference::NeoHookean => (Order::Quadratic, Law::NeoHookean),
            Reference::VerondaWestmann => (Order::Quadratic, Law::VerondaWestmann),
        };
        options.seed = context.seed().split("springs");
        options.progress = context.console.progress().part(0.4..1.0);
        options
    }
}

fn extension(path: &Path) -> Outcome<&'static str> {
    let known = EXTENSIONS.into_iter().find(|known| has_extension(path, known));
    Ok(known.ok_or_else(|| {
        format!(
            "{}: a body has no such format; end the name in .{}",
            path.display(),
            EXTENSIONS.join(", .")
        )
    })?)
}
