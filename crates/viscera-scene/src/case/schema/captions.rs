//! The keys of a case in clinical words, in the order in which a form shows them. A key that is missing
//! here still gets a control, and may give its `title`, `x-unit` and `x-plausible` in an attribute.

use serde_json::{Value, json};
use viscera_geometry::anatomy::BuiltIn;
use viscera_geometry::internal::Viscus;

use super::caption::{Caption, Section, annotate, key};

pub(super) fn add_to(schema: &mut Value) {
    annotate(schema, CASE);
    annotate(&mut schema["properties"]["lesion"]["items"], LESION);
    let definitions = &mut schema["definitions"];
    for (name, sections) in TABLES {
        annotate(&mut definitions[name], sections);
    }
    let of_abdomen = Viscus::NAMES.iter().filter(|name| BuiltIn::from_name(name).is_none());
    let alone = BuiltIn::ALL.iter().map(|model| model.name());
    let models = Vec::from_iter(alone.chain(of_abdomen.copied()));
    definitions["OrganCase"]["properties"]["model"]["examples"] = json!(models);
}

const TABLES: &[(&str, &[Section])] = &[
    ("Patient", PATIENT),
    ("OrganCase", ORGAN),
    ("PathologyCase", PATHOLOGY),
    ("InclusionCase", PART),
    ("PartCase", LAYER),
    ("Inside", INSIDE),
    ("MedialCase", MEDIAL),
    ("Cutaway", CUTAWAY),
    ("TissueCase", TISSUE),
    ("AttachmentCase", ATTACHMENT),
    ("ScopeCase", SCOPE),
    ("View", VIEW),
];

const AXES: &[&str] = &["right", "front", "head"];
const FIGO_TYPES: &[&str] = &[
    "0: on a stalk in the cavity",
    "1: under half in the wall",
    "2: half or more in the wall",
    "3: touches the lining",
    "4: intramural",
    "5: subserosal, mostly in the wall",
    "6: subserosal, mostly outside",
    "7: on a stalk outside",
];

const SOURCE: &[&str] = &["source"];
const UTERUS: &[&str] = &["model=uterus"];
const ANY_UTERUS: &[&str] = &["model=uterus", "tissue=myometrium"];
const MASS: &[&str] = &["!kind=adhesion"];
const STALK: &[&str] = &["type=0", "type=7", "kind=polyp"];

const NAME: Caption = key("name", "Name");
const OWN_TISSUE: Caption = key("tissue", "Tissue").holds("tissues");
const LABEL: Caption = key("label", "Label");
const LABELS: Caption = key("labels", "Several labels");
const NODES: Caption = key("nodes", "glTF nodes");
const PHOTO: Caption = key("photo", "Photograph").holds("photograph");
const CROP: Caption = key("crop", "Crop").holds("crop").needs(&["photo"]);
const RAW: Caption = key("raw", "Keep its highlights and shading").needs(&["photo"]);
const PIXEL: Caption = key("pixel_size", "Size of a pixel").mm(0.01, 0.4).needs(&["photo"]);
const FIBRES: Caption = key("fibres", "Fibres");
const FIBRE_ANGLE: Caption =
    key("fibre_angle", "Angle of the fibres").unit("°").plausible(-90.0, 90.0).needs(&["fibres"]);
const CUT_FACE: Caption = key("inside", "Cut face");
/// From fat to cartilage.
const YOUNG: Caption = key("young", "Stiffness").unit("Pa").plausible(1e3, 1e6);
const POISSON: Caption = key("poisson", "Poisson ratio").plausible(0.2, 0.49);

const CASE: &[Section] = &[(
    "",
    &[
        key("seed", "Seed"),
        key("quality", "Quality of the scene"),
        key("patient", "Patient"),
        key("scope", "Scope"),
        key("view", "Camera"),
        key("organ", "Organ"),
        key("tissue", "Tissue"),
        key("attachment", "Attachment"),
        key("lesion", "Kind of lesion"),
    ],
)];

const PATIENT: &[Section] = &[(
    "",
    &[
        key("age", "Age").unit("years").plausible(18.0, 85.0).whole(),
        key("parity", "Births").plausible(0.0, 6.0).whole(),
    ],
)];

const ORGAN: &[Section] = &[
    (
        "",
        &[
            NAME,
            key("model", "Model").needs(&["!source"]),
            key("source", "Source").holds("file").needs(&["!model"]),
            LABEL.needs(SOURCE),
            key("wall", "Hollow, with a wall of").mm(1.0, 15.0).needs(SOURCE),
            key("lumen", "The source is the cavity").needs(&["wall"]),
            key("malformation", "Malformation").needs(UTERUS),
            key("version", "Version").needs(UTERUS),
            key("phase", "Phase").needs(ANY_UTERUS),
            key("endometrium", "Endometrium, each wall").mm(0.5, 9.0).needs(ANY_UTERUS),
            key("distension", "Distension").fraction().usual(1.0).needs(UTERUS),
        ],
    ),
    ("Measurements", &[key("measurements", "Measurements").unit("mm").needs(&["model"])]),
    ("Look", &[OWN_TISSUE, key("vessels", "Vessels"), PHOTO, CROP, RAW, PIXEL]),
    (
        "Mechanics",
        &[
            YOUNG,
            POISSON,
            key("pressure", "Pressure in its cavity").unit("mmHg").plausible(0.0, 150.0),
            key("tets", "Tetrahedra").plausible(0.0, 40_000.0).whole(),
            key("springs", "Calibration of the springs"),
        ],
    ),
    (
        "Position",
        &[
            key("offset", "Offset").unit("mm").labels(AXES),
            key("beside", "Lies against").holds("organs"),
        ],
    ),
    (
        "Reading the source",
        &[
            LABELS.needs(SOURCE),
            NODES.needs(SOURCE),
            key("unit", "Unit").needs(SOURCE),
            key("scale", "Scale").plausible(0.1, 10.0).usual(1.0).needs(SOURCE),
            key("rotation", "Rotation about").unit("°").labels(AXES).needs(SOURCE),
        ],
    ),
    (
        "Structure",
        &[
            FIBRES,
            FIBRE_ANGLE,
            CUT_FACE,
            key("medial", "Medial coordinates"),
            key("cutaway", "Cutaway in pictures"),
            key("pathology", "Lesion"),
            key("part", "Part").needs(SOURCE),
            key("layer", "Layer"),
            key("end", "End"),
        ],
    ),
];

const PATHOLOGY: &[Section] = &[
    (
        "",
        &[
            key("kind", "Kind").holds("kinds"),
            key("diameter", "Diameter").mm(3.0, 50.0),
            key("type", "FIGO type").labels(FIGO_TYPES).needs(MASS),
            key("form", "Form"),
            key("site", "Site").holds("sites").needs(&["!point"]),
            key("point", "Point").unit("mm").labels(AXES).needs(&["!site"]),
            key("count", "How many").plausible(0.0, 8.0).whole().usual(1.0),
            key("probability", "Share of patients").fraction().usual(1.0),
        ],
    ),
    (
        "Proportions",
        &[
            key("margin", "Wall left beyond it").mm(0.0, 12.0).needs(MASS),
            key("stalk_length", "Length of the stalk").mm(1.0, 15.0).needs(STALK),
            key("stalk_diameter", "Diameter of the stalk").mm(1.0, 12.0).needs(STALK),
            key("width_to_depth", "Width over depth").plausible(1.0, 2.0),
            key("growth", "Grown by").needs(MASS),
            key("may_shrink", "May shrink to fit"),
            key("may_move", "May move to fit"),
        ],
    ),
    ("Look", &[OWN_TISSUE, PHOTO, CROP, RAW, PIXEL]),
    ("Mechanics", &[YOUNG]),
];

const PART: &[Section] = &[
    ("", &[NAME, key("source", "Source").holds("file"), LABEL, OWN_TISSUE, YOUNG]),
    ("Reading the source", &[LABELS, NODES]),
];

const LAYER: &[Section] = &[(
    "",
    &[
        OWN_TISSUE,
        key("share", "Share of the organ").plausible(0.02, 0.6),
        key("irregularity", "Irregularity").fraction().usual(0.2),
        FIBRES,
        FIBRE_ANGLE,
        YOUNG,
        CUT_FACE,
    ],
)];

const INSIDE: &[Section] = &[(
    "",
    &[
        key("aggregate", "Particles").needs(&["!photo"]),
        key("particle_size", "Size of the particles").mm(0.5, 15.0).needs(&["aggregate"]),
        PHOTO.needs(&["!aggregate"]),
        CROP,
        key("photo_across", "Photograph across the fibres").holds("file").needs(&["photo"]),
        RAW,
        PIXEL,
    ],
)];

const MEDIAL: &[Section] = &[(
    "",
    &[
        key("model", "Medial model").holds("file"),
        key("start", "Starts at"),
        key("scale", "Texture grows with thickness").fraction(),
    ],
)];

const CUTAWAY: &[Section] = &[(
    "",
    &[
        key("u", "Along the organ").labels(&["from", "to"]),
        key("v", "Around the organ").unit("turns").labels(&["from", "to"]),
        key("side", "Half that faces"),
        key("layers", "Peel its layers"),
    ],
)];

const TISSUE: &[Section] = &[
    (
        "",
        &[
            NAME,
            key("like", "Like").holds("tissues"),
            key("colour", "Colour").needs(&["!photo"]),
            PHOTO,
            CROP,
            RAW,
            PIXEL,
        ],
    ),
    (
        "Mechanics",
        &[YOUNG, POISSON, key("density", "Density").unit("kg/m³").plausible(850.0, 2000.0)],
    ),
    ("Names", &[key("clinical_names", "Also in organs called")]),
];

const LESION: &[Section] = &[(
    "",
    &[
        NAME,
        OWN_TISSUE,
        key("diameter", "Diameter, from and to"),
        key("type", "FIGO type").plausible(0.0, 7.0).whole(),
        key("forms", "Forms"),
        key("morphology", "Proportions"),
    ],
)];

const ATTACHMENT: &[Section] = &[
    (
        "",
        &[
            NAME,
            key("between", "Between").holds("organs"),
            key("reach", "Widest gap").mm(0.5, 20.0).usual(3.0).needs(&["!along"]),
            key("stiffness", "Stiffness").unit("N/m").plausible(10.0, 1e5),
            key("breaking_force", "Tears at").unit("N").plausible(0.5, 500.0),
        ],
    ),
    (
        "Course",
        &[
            key("site", "Site"),
            key("along", "Ligament along"),
            key("to", "Its far edge").needs(&["along"]),
        ],
    ),
];

const SCOPE: &[Section] = &[
    (
        "",
        &[
            key("medium", "Medium"),
            key("clean", "Leave out all that spoils the picture"),
            key("field_of_view", "Field of view").unit("°").plausible(50.0, 130.0),
            key("direction_of_view", "Direction of view").unit("°").plausible(0.0, 70.0),
        ],
    ),
    (
        "In the fluid",
        &[
            key("turbidity", "Turbidity").fraction(),
            key("blood", "Blood").fraction(),
            key("bubbles", "Bubbles").fraction(),
            key("debris", "Debris").fraction(),
        ],
    ),
    (
        "Optics",
        &[
            key("circle", "Size of the round field").plausible(0.8, 2.0),
            key("aspect", "Width over height").plausible(1.0, 1.8),
            key("focus", "Sharp at").mm(5.0, 150.0),
            key("aperture", "Aperture").mm(0.0, 2.0),
            key("vignetting", "Vignetting").fraction(),
        ],
    ),
    (
        "Colour",
        &[
            key("exposure", "Exposure").unit("stops").plausible(-2.0, 2.0),
            key("white_balance", "Blue to amber").plausible(-1.0, 1.0),
            key("tint", "Green to magenta").plausible(-1.0, 1.0),
            key("highlights", "Cast of the highlights").plausible(-1.0, 1.0),
            key("saturation", "Saturation").plausible(0.5, 1.5),
            key("contrast", "Contrast").plausible(0.5, 2.0),
        ],
    ),
    (
        "Video",
        &[
            key("softness", "Softness").fraction(),
            key("sharpening", "Sharpening").fraction(),
            key("noise", "Noise").fraction(),
            key("compression", "Compression").fraction(),
        ],
    ),
];

const VIEW: &[Section] = &[(
    "",
    &[
        key("from", "Looks from").needs(&["!eye"]),
        key("eye", "Position of the lens").unit("mm").labels(AXES).needs(&["!from"]),
        key("target", "Looks at").unit("mm").labels(AXES),
        key("field_of_view", "Field of view").unit("°").plausible(20.0, 130.0),
    ],
)];
