//! Every reader under the [`fuzzer`](crate::fuzzer), with the samples of the other tests.

use std::path::Path;

use viscera_core::{Grid, Volume};
use viscera_io::{Contents, read_any_file, read_glb, read_table, write_glb, write_volume};

use crate::fuzzer::{Answer, Parser, fuzz};
use crate::images::images;
use crate::mesh_samples::{self, solids, surfaces};
use crate::round_trips::textured_part;
use crate::volume_samples::{layered_segmentation, volumes};
use crate::{Folder, Sample, bytes, gltf_scenes, headers, mesh_notes, tiffs};

/// The parsers behind [`read_any_file`], with the extensions of their samples.
const EXTENSIONS: [(&str, &[&str]); 15] = [
    ("obj", &["obj"]),
    ("stl", &["stl"]),
    ("ply", &["ply"]),
    ("off", &["off"]),
    ("gltf", &["gltf", "glb"]),
    ("vtk", &["vtk"]),
    ("vtk_xml", &["vtp", "vtu"]),
    ("gmsh", &["msh"]),
    ("tetgen", &["ele", "node"]),
    ("nifti", &["nii", "gz", "hdr"]),
    ("nrrd", &["nrrd", "nhdr"]),
    ("metaimage", &["mha", "mhd"]),
    ("ktx2", &["ktx2"]),
    ("tiff", &["tif"]),
    ("other_images", &["png", "jpg", "bmp", "webp"]),
];

const TABLES: [&str; 4] = [
    "Title\n\n;Area;\"a; b\"\n1;1.234,5;x\n2;2,25;y\n# end\n",
    " ,Label,Area\n1,a.tif,1234.5\n2,b.tif,2.25\n3,Mean,618.375\n4,SD,871.332\n",
    "sep=|\nfile|Area (µm²)\n|µm²\na.obj|1 234\nb.obj|\u{2212}5e3\n",
    "\u{feff}Area\tRound\r\n<5 mm2\tn/a\r\n1'000\t0.5\r\n",
];

fn any(path: &Path) -> Answer {
    let file = read_any_file(path).map_err(|error| error.fault.to_string())?;
    let items = match &file.contents {
        Contents::Surface(file) => file.mesh.vertices().len() + file.mesh.triangles().len(),
        Contents::Tetrahedra(file) => file.mesh.nodes().len() + file.mesh.tets().len(),
        Contents::Labels(labels) => labels.grid().voxel_count(),
        Contents::Scalars(volume) => volume.values().len(),
        Contents::Colours(volume) => volume.values().len(),
        Contents::Image(file) => file.colour.pixels().len(),
        other => panic!("{}", other.description()),
    };
    Ok((items, file.warnings(None).concat()))
}

fn parts(path: &Path) -> Answer {
    let parts = read_glb(path).map_err(|error| error.fault.to_string())?;
    Ok((parts.iter().map(|part| part.maps.colour.pixels().len()).sum(), String::new()))
}

fn table(path: &Path) -> Answer {
    let table = read_table(path).map_err(|error| error.fault.to_string())?;
    let covariates = table.covariates(&["a.obj"]).err().map(|error| error.fault.to_string());
    let areas = table.numbers("Area").map_err(|error| error.fault.to_string())?;
    Ok((areas.len(), covariates.unwrap_or_default()))
}

#[test]
fn no_mutation_makes_a_reader_panic_hang_or_ask_for_much_memory() {
    let folder = Folder::new();
    let grid = Grid::cubic([2; 3], nalgebra::Point3::origin(), 1.0).unwrap();
    write_volume(folder.path("a.ktx2"), &Volume::filled(grid, [0.5; 3])).unwrap();
    write_volume(folder.path("b.ktx2"), &Volume::filled(grid, 300_u16)).unwrap();
    write_glb(folder.path("parts.glb"), &[textured_part("a", 0)]).unwrap();
    let written = |name| (name, std::fs::read(folder.path(name)).unwrap());
    let samples: Vec<Sample> = [
        vec![layered_segmentation([0, 1, 1]), written("a.ktx2"), written("b.ktx2")],
        surfaces(),
        solids(),
        volumes(),
        images(),
        gltf_scenes::samples(),
        headers::samples(),
        mesh_notes::samples(),
        tiffs::samples(),
    ]
    .concat();
    // The .node file is damaged beside a whole .ele file of its own.
    let (nodes, tets) =
        (&mesh_samples::companions()[0].1, samples.iter().find(|it| it.0 == "pair.ele"));
    folder.put("other.ele", &tets.unwrap().1);
    let samples = [samples, vec![("other.node", nodes.clone())]].concat();

    let mut parsers = Vec::from(EXTENSIONS.map(|(name, extensions)| {
        let is_own = |sample: &&Sample| {
            extensions.contains(&sample.0.to_lowercase().rsplit('.').next().unwrap())
        };
        Parser { name, samples: samples.iter().filter(is_own).cloned().collect(), read: any }
    }));
    parsers.push(Parser { name: "glb_parts", samples: vec![written("parts.glb")], read: parts });
    let tables = TABLES.map(|text| ("a.csv", bytes![text])).into();
    parsers.push(Parser { name: "table", samples: tables, read: table });
    fuzz(&folder.path(""), &parsers, 400);
}
