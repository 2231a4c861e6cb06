//! One tetrahedron in every dialect, built from the formats' specifications and not by our writers.
//! Its corners are the origin and 1, 2 and 3 mm along R, A and S.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::{Sample, bytes, packed, zlib};

pub(crate) const POINTS: [[f32; 3]; 4] =
    [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
pub(crate) const FACES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
const STRIP: [u32; 6] = [0, 2, 1, 3, 0, 2];
pub(crate) const POINT_ROWS: &str = "0 0 0\n1 0 0\n0 2 0\n0 0 3\n";
pub(crate) const FACE_ROWS: &str = "3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n";

fn coordinates() -> impl Iterator<Item = f32> {
    POINTS.into_iter().flatten()
}

fn lps_coordinates() -> impl Iterator<Item = f32> {
    POINTS.into_iter().flat_map(|[x, y, z]| [-x, -y, z])
}

pub(crate) fn companions() -> Vec<Sample> {
    vec![
        ("pair.node", bytes!["# nodes\n4 3 0 1\n1 0 0 0 1\n2 1 0 0 1\n3 0 2 0 1\n4 0 0 3 1\n"]),
        ("a buffer.bin", gltf_buffer()),
    ]
}

pub(crate) fn surfaces() -> Vec<Sample> {
    let obj = "# C:\\scans\\\nmtllib é.mtl\nf 1//1 3//1 2//1\nv 0 0 0 0.5 0.5 0.5\nv 1,0 0 0\n\
               v\t0 2e0 0 # note\nv 0 0 \\\n +3\nvn 0 0 1\ng part\nf 1/1 2/1 4/1\nf -3 -2 -1\nl 1 2\nf 1 4 3\n";
    let lps = "# 3D Slicer output. SPACE=LPS\nv 0 0 0\nv -1 0 0\nv 0 -2 0\nv 0 0 3\n\
               f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n";
    let ply = "ply\nformat ascii 1.0\nelement face 4\nproperty list uchar int vertex_index\n\
               element vertex 4\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
    let strip_ply = "ply\r\nformat binary_big_endian 1.0\r\ncomment SPACE=LPS\r\nelement vertex 4\r\n\
                     property float32 x\r\nproperty float32 y\r\nproperty float32 z\r\n\
                     element tristrips 1\r\nproperty uchar red\r\n\
                     property list int int vertex_indices\r\nend_header\r\n";
    let strip = packed([7, 0, 2, 1, 3, 0, 2, -1], i32::to_be_bytes);
    let mut gltf = gltf_document();
    gltf["buffers"][0]["uri"] = "a%20buffer.bin".into();
    let mut samples = vec![
        ("dialects.obj", bytes![obj]),
        ("LPS.OBJ", bytes![lps]),
        (
            "plain.off",
            bytes!["OFF\n# counts\n4 4 6\n\n", POINT_ROWS, FACE_ROWS.replace('\n', " 255 0 0\n")],
        ),
        ("modelnet.off", bytes!["OFF4 4 0\n", POINT_ROWS, FACE_ROWS]),
        ("text.ply", bytes![ply, FACE_ROWS, POINT_ROWS]),
        ("strips.ply", bytes![strip_ply, packed(lps_coordinates(), f32::to_be_bytes), [9], strip]),
        ("text.stl", text_stl()),
        ("binary.stl", binary_stl()),
        ("nodes.gltf", bytes![gltf.to_string()]),
        ("nodes.glb", glb(&gltf_document())),
        ("slicer.vtp", vtp()),
    ];
    samples.extend(legacy_surfaces());
    samples
}

fn text_stl() -> Vec<u8> {
    let vertex = |index: u32| POINTS[index as usize].map(|x| format!(" {x:e}")).concat();
    let solid = |face: [u32; 3]| {
        let corners = face.map(|index| format!("  VERTEX{}\n", vertex(index))).concat();
        format!(
            "solid a vertex\nfacet normal -1.#IND 0 0\n outer loop\n{corners} endloop\nendfacet\nendsolid\n"
        )
    };
    FACES.map(solid).concat().into_bytes()
}

pub(crate) fn binary_stl() -> Vec<u8> {
    let facet = |face: [u32; 3]| {
        let corners = face.into_iter().flat_map(|index| POINTS[index as usize]);
        bytes![[0; 12], packed(corners, f32::to_le_bytes), [0; 2]]
    };
    bytes![format!("{:80}", "solid, though binary"), 4_u32.to_le_bytes(), FACES.map(facet).concat()]
}

fn legacy_surfaces() -> [Sample; 3] {
    let head = |version, title, storage| {
        format!("# vtk DataFile Version {version}\n{title}\n{storage}\nDATASET POLYDATA\n")
    };
    let old = bytes![
        head("3.0", "", "ASCII"),
        "FIELD FieldData 1\nname 1 1 string\nleft%20lobe\n\nPOINTS 4 float\n",
        POINT_ROWS,
        "LINES 1 3\n2 0 1\npolygons 4 16\n",
        FACE_ROWS,
        "POINT_DATA 4\nSCALARS s int\nLOOKUP_TABLE default\n1 2 3 4\nNORMALS n float\n",
        POINT_ROWS,
    ];
    let new = bytes![
        head("5.1", "vtk output", "ASCII"),
        "POINTS 4 double\n",
        POINT_ROWS,
        "METADATA\nINFORMATION 1\nNAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 3\n\n",
        "POLYGONS 5 12\nOFFSETS vtktypeint64\n0 3 6 9 12\nCONNECTIVITY vtktypeint64\n",
        FACES.as_flattened().iter().map(|index| format!("{index} ")).collect::<String>(),
    ];
    let binary = bytes![
        head("4.2", "3D Slicer output. SPACE=LPS", "BINARY"),
        b"FIELD FieldData 1\nSPACE 1 1 string\n\xc3LPS\nPOINTS 4 float\n",
        packed(lps_coordinates(), f32::to_be_bytes),
        "\nTRIANGLE_STRIPS 1 7\n",
        packed([6].into_iter().chain(STRIP), u32::to_be_bytes),
        "\n",
    ];
    [("old.vtk", old), ("new.vtk", new), ("strips.vtk", binary)]
}

/// Compressed, inline, and with the frame in a field, as 3D Slicer writes it.
fn vtp() -> Vec<u8> {
    let array = |kind: &str, name: &str, data: Vec<u8>| {
        let block = zlib(&data);
        let lengths = packed([1, 32768, data.len() as u32, block.len() as u32], u32::to_le_bytes);
        let text = [lengths, block].map(|part| BASE64_STANDARD.encode(part)).concat();
        format!("<DataArray type='{kind}' Name='{name}' format='binary'>\n {text}\n</DataArray>")
    };
    bytes![
        "<?xml version='1.0'?><VTKFile type='PolyData' compressor='vtkZLibDataCompressor'><PolyData>",
        format!("<FieldData>{}</FieldData>", array("String", "SPACE", bytes!["LPS\0"])),
        "<Piece NumberOfPoints='4' NumberOfStrips='1'><Points>",
        array("Float32", "Points", packed(lps_coordinates(), f32::to_le_bytes)),
        "</Points><Strips>",
        array("UInt32", "connectivity", packed(STRIP, u32::to_le_bytes)),
        array("UInt8", "offsets", vec![6]),
        "</Strips></Piece></PolyData></VTKFile>",
    ]
}

/// Positions as integers with a stride of four bytes, the last of them only in a sparse accessor;
/// then the indices, wound inward because the node mirrors them.
fn gltf_buffer() -> Vec<u8> {
    let positions = [1, 0, 0, 9, 2, 0, 0, 9, 1, 0, 2, 9, 7, 7, 7, 9];
    bytes![
        positions,
        [3, 1, 3, 0],
        FACES.map(|[a, b, c]| [a as u8, c as u8, b as u8]).as_flattened()
    ]
}

pub(crate) fn gltf_document() -> Value {
    let view =
        |start: u32, length: u32| json!({"buffer": 0, "byteOffset": start, "byteLength": length});
    let sparse = json!({
        "count": 1, "indices": {"bufferView": 1, "componentType": 5121},
        "values": {"bufferView": 1, "byteOffset": 1},
    });
    let indices = |start: u32| {
        json!({
            "bufferView": 2, "byteOffset": start, "componentType": 5121, "type": "SCALAR",
            "count": 6,
        })
    };
    json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [
            {"children": [1], "scale": [-0.001, 0.001, 0.001]},
            {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -1, 0, 0, 1]},
            {"mesh": 0, "name": "not in the scene"},
        ],
        "meshes": [{"primitives": [
            {"attributes": {"POSITION": 0}, "indices": 1},
            {"attributes": {"POSITION": 0}, "indices": 2},
            {"attributes": {"POSITION": 0}, "mode": 1},
        ]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5120, "type": "VEC3", "count": 4, "sparse": sparse},
            indices(0),
            indices(6),
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 16, "byteStride": 4}, view(16, 4), view(20, 12)],
        "buffers": [{"byteLength": 32}],
    })
}

pub(crate) fn glb(document: &Value) -> Vec<u8> {
    let (json, buffer) = (document.to_string(), gltf_buffer());
    let word = |value: usize| (value as u32).to_le_bytes();
    let total = word(28 + json.len() + buffer.len());
    bytes![
        "glTF",
        word(2),
        total,
        word(json.len()),
        "JSON",
        json,
        word(buffer.len()),
        "BIN\0",
        buffer
    ]
}

/// The tetrahedron is in region 7.
pub(crate) fn solids() -> Vec<Sample> {
    let nodes = "4\n10 0 0 0\n40 0 0 3\n20 1 0 0\n30 0 2 0\n";
    let version_2 = bytes![
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n3 7 \"liver\"\n$EndPhysicalNames\n",
        format!("$Nodes\n{nodes}$EndNodes\n$Elements\n3\n1 15 0 10\n"),
        "5 4 2 7 1 10 20 30 40\n6 4 2 8 1 10 20 30 40\n$EndElements\n",
    ];
    let version_4 = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n\
        $Entities\n1 0 0 1\n1 0 0 0 0\n5 0 0 0 1 2 3 1 7 1 -1\n$EndEntities\n\
        $Nodes\n2 4 2 9\n1 1 1 1\n9\n0 0 0 0.5\n3 5 0 3\n2\n3\n4\n1 0 0\n0 2 0\n0 0 3\n$EndNodes\n\
        $Elements\n2 2 1 2\n2 1 2 1\n1 9 2 3\n3 5 4 1\n2 9 2 3 4\n$EndElements\n";
    let legacy = bytes![
        "# vtk DataFile Version 2.0\nASCII mesh\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n",
        POINT_ROWS,
        "CELLS 2 9\n3 0 1 2\n4 0 2 1 3\nCELL_TYPES 2\n5\n10\n",
        "CELL_DATA 2\nFIELD FieldData 1\ngmsh:physical 1 2 int\n1 7\n",
    ];
    let elements = "$ELM\n2\n1 2 1 1 3 10 20 30\n9 4 7 1 4 10 20 30 40\n$ENDELM\n";
    vec![
        ("v1.msh", bytes!["$NOD\n", nodes, "$ENDNOD\n", elements]),
        ("v2.msh", version_2),
        ("v2 binary.msh", binary_gmsh()),
        ("v4.msh", bytes![version_4]),
        ("pair.ele", bytes!["1 4 1\n1 1 2 3 4 7\n# Generated by tetgen\n"]),
        ("mixed.vtk", legacy),
        ("raw.vtu", appended_vtu("raw", |bytes| bytes)),
        ("base64.vtu", appended_vtu("base64", |bytes| BASE64_STANDARD.encode(bytes).into_bytes())),
    ]
}

fn binary_gmsh() -> Vec<u8> {
    let node = |(number, point): (i32, [f32; 3])| {
        bytes![number.to_be_bytes(), packed(point.map(f64::from), f64::to_be_bytes)]
    };
    bytes![
        "$MeshFormat\n2.2 1 8\n\0\0\0\x01\n$EndMeshFormat\n$Nodes\n4\n",
        (1..).zip(POINTS).flat_map(node).collect::<Vec<u8>>(),
        "\n$EndNodes\n$Elements\n1\n",
        packed([4, 1, 2, 1, 7, 1, 1, 2, 3, 4], i32::to_be_bytes),
        "\n$EndElements\n",
    ]
}

fn appended_vtu(encoding: &str, encode: fn(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut data = Vec::new();
    let mut array = |kind: &str, name: &str, bytes: Vec<u8>| {
        let offset = data.len();
        data.extend(encode(bytes![(bytes.len() as u64).to_be_bytes(), bytes]));
        format!("<DataArray type='{kind}' Name='{name}' format='appended' offset='{offset}'/>")
    };
    bytes![
        "<VTKFile type='UnstructuredGrid' byte_order='BigEndian' header_type='UInt64'>",
        "<UnstructuredGrid><Piece NumberOfPoints='4' NumberOfCells='1'><Points>",
        array("Float32", "Points", packed(coordinates(), f32::to_be_bytes)),
        "</Points><Cells>",
        array("Int16", "connectivity", packed(0..4, i16::to_be_bytes)),
        array("UInt8", "offsets", vec![4]),
        array("UInt8", "types", vec![10]),
        "</Cells><CellData><DataArray type='Int32' Name='region' format='ascii'>7</DataArray>",
        format!("</CellData></Piece></UnstructuredGrid><AppendedData encoding='{encoding}'>\n _"),
        data,
        "\n</AppendedData></VTKFile>\n",
    ]
}
