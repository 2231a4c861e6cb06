//! The studio's server, which each test starts on loopback. `tests/interop/studio.py` drives its page.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;
use viscera::core::Image;
use viscera::io::{write_image, write_mesh};
use viscera::mesh::shapes;
use viscera::scene::{Case, Preset};

const OUTSIDE: &str = "leads out of the case's folder";

/// A studio on `case/case.toml`. Beside that folder lie `egg.stl` and `secret.png`, and within it `egg.stl`.
struct Studio {
    process: Child,
    host: String,
    token: String,
    root: TempDir,
}

fn egg_case(source: &str) -> String {
    format!("[[organ]]\nname = 'liver'\nsource = '{source}'\nvessels = 'none'\n")
}

impl Studio {
    fn start(case: &str) -> Self {
        let root = tempfile::tempdir().unwrap();
        for egg in ["egg.stl", "case/egg.stl"] {
            write_mesh(root.path().join(egg), &shapes::ellipsoid([30.0, 20.0, 15.0], 2)).unwrap();
        }
        write_image(root.path().join("secret.png"), &Image::filled(8, 8, [9u8; 3])).unwrap();
        fs::write(root.path().join("case/case.toml"), case).unwrap();

        let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
        command.current_dir(&root).args(["studio", "case/case.toml", "--no-open"]);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let address = BufReader::new(process.stdout.take().unwrap()).lines().next();
        let address = address.unwrap().unwrap();
        let ["http:", "", host, token, ""] = address.split('/').collect::<Vec<_>>()[..] else {
            panic!("{address}")
        };
        Self { process, host: host.to_owned(), token: token.to_owned(), root }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    /// The status and the body of the response to a request that is written out.
    fn exchange(&self, head: &str, body: &[u8]) -> (u16, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let request = [head.replace('\n', "\r\n").as_bytes(), b"\r\n\r\n", body].concat();
        stream.write_all(&request).unwrap();
        let mut response = Vec::new();
        stream.read_to_end(&mut response).unwrap();
        let end = response.windows(4).position(|it| it == b"\r\n\r\n").unwrap();
        (str::from_utf8(&response[9..12]).unwrap().parse().unwrap(), response.split_off(end + 4))
    }

    /// The messages that a call is answered with, without their bytes.
    fn messages(&self, name: &str, arguments: Value, bytes: &[u8]) -> Vec<Value> {
        let (Self { host, token, .. }, body) =
            (self, [format!("{arguments}\n").as_bytes(), bytes].concat());
        let head = format!("POST /{token}/calls/{name} HTTP/1.0\nHost: {host}");
        let (status, body) =
            self.exchange(&format!("{head}\nContent-Length: {}", body.len()), &body);
        assert_eq!(status, 200);
        let (mut rest, mut messages) = (&body[..], Vec::new());
        while let Some(end) = rest.iter().position(|&byte| byte == b'\n') {
            let message: Value = serde_json::from_slice(&rest[..end]).unwrap();
            rest = &rest[end + 1 + message["bytes"].as_u64().unwrap_or(0) as usize..];
            messages.push(message);
        }
        messages
    }

    fn call(&self, name: &str, arguments: Value) -> Result<Value, String> {
        let last = self.messages(name, arguments, &[]).pop().unwrap();
        last.get("result").cloned().ok_or_else(|| last["error"].as_str().unwrap().to_owned())
    }

    fn upload(&self, name: &str, bytes: &[u8]) -> Value {
        self.messages("upload", json!({ "name": name }), bytes).pop().unwrap()
    }

    fn surfaces(&self, text: &str) -> Result<Value, String> {
        self.call("surfaces", json!({ "text": text, "detail": "draft", "known": [] }))
    }

    fn edited(&self, text: &str, path: Value, value: Value) -> String {
        let edits = [json!({ "path": path, "value": value })];
        let result = self.call("edit", json!({ "text": text, "edits": edits })).unwrap();
        result["text"].as_str().unwrap().to_owned()
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn only_its_own_host_origin_and_token_are_answered() {
    let (studio, other) = (Studio::start(""), Studio::start(""));
    let Studio { host, token, .. } = &studio;
    let port = host.strip_prefix("127.0.0.1:").expect("it listens on loopback");
    let status = |target: &str, headers: &str| {
        studio.exchange(&format!("GET {target} HTTP/1.0\n{headers}"), &[]).0
    };
    let (page, own) = (format!("/{token}/"), format!("Host: {host}"));
    assert_eq!(status(&page, &own), 200);
    assert_eq!(
        status(&page, &format!("Host: localhost:{port}\nOrigin: http://localhost:{port}")),
        200
    );

    for headers in [
        format!("Host: example.org:{port}"),
        format!("Host: localhost.example.org:{port}"),
        format!("Host: {}", other.host),
        format!("{own}\nHost: example.org"),
        "Accept: */*".to_owned(),
        format!("{own}\nOrigin: http://example.org"),
        format!("{own}\nOrigin: http://{}", other.host),
        format!("{own}\nOrigin: null"),
    ] {
        assert_eq!(status(&page, &headers), 403, "{headers}");
    }
    for wrong in ["", "/", "main.js", &format!("{}/", &token[..31]), &format!("{}/", other.token)] {
        assert_eq!(status(&format!("/{wrong}"), &own), 403, "{wrong}");
    }
    for missing in ["../secret.png", "case.toml", "calls/start"] {
        assert_eq!(status(&format!("{page}{missing}"), &own), 404, "{missing}");
    }
}

#[test]
fn a_file_outside_the_folder_is_read_only_if_the_case_named_it_at_the_start() {
    let studio = Studio::start(&egg_case("../egg.stl"));
    studio.surfaces(&egg_case("../egg.stl")).unwrap();

    let absolute = studio.path("secret.png");
    for path in
        ["../secret.png", "../missing.png", "no/../../secret.png", absolute.to_str().unwrap()]
    {
        let refusals = [
            studio.surfaces(&format!("{}photo = '{path}'", egg_case("egg.stl"))),
            studio.surfaces(&egg_case(path)),
            studio.call("photograph", json!({ "path": path })),
            studio.call("template", json!({ "path": path })),
        ];
        assert!(
            refusals.iter().all(|it| it.as_ref().is_err_and(|it| it.contains(OUTSIDE))),
            "{refusals:?}"
        );
    }
    for name in ["../other.toml", "egg.stl", studio.path("other.toml").to_str().unwrap()] {
        let refusal = studio.call("save", json!({ "name": name, "text": "" })).unwrap_err();
        assert!(refusal.contains("no name for a case"), "{refusal}");
    }
}

#[test]
fn an_uploaded_header_cannot_name_a_file_outside_the_folder() {
    let studio = Studio::start("");
    let voxels = Vec::from_iter((0..512).map(|voxel| u8::from(voxel % 8 < 4)));
    fs::write(studio.path("secret.raw"), &voxels).unwrap();
    studio.upload("own.raw", &voxels);
    let template = |data: &str| {
        let header = format!(
            "NDims = 3\nDimSize = 8 8 8\nElementType = MET_UCHAR\nElementDataFile = {data}\n"
        );
        studio.call(
            "template",
            json!({ "path": studio.upload("liver.mhd", header.as_bytes())["result"] }),
        )
    };
    assert!(template("own.raw").unwrap().as_str().unwrap().contains("source = \"inputs"));
    let refusal = template("../../secret.raw").unwrap_err();
    assert!(refusal.contains("outside the folder"), "{refusal}");
}

#[cfg(unix)]
#[test]
fn no_symbolic_link_leads_out_of_the_folder() {
    let studio = Studio::start(&egg_case("egg.stl"));
    let link = |name: &str, target: &str| {
        fs::create_dir_all(studio.path(name).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(studio.path(target), studio.path(name)).unwrap();
    };
    link("case/photo.png", "secret.png");
    link("case/masks/egg.stl", "egg.stl");
    link("case/other.toml", "new.toml");
    link("case/inputs", "");
    link("case/case-scene/liver", "");
    let before = fs::read_dir(&studio.root).unwrap().count();

    for refusal in [
        studio.call("photograph", json!({ "path": "photo.png" })),
        studio.surfaces(&egg_case("masks/egg.stl")),
        studio.call("template", json!({ "path": "masks" })),
        studio.call("save", json!({ "name": "other.toml", "text": "" })),
        studio.call("upload", json!({ "name": "new.png" })),
        studio.call("write", json!({ "name": "case.toml" })),
    ] {
        assert!(refusal.as_ref().is_err_and(|it| it.contains(OUTSIDE)), "{refusal:?}");
    }
    assert_eq!(fs::read_dir(&studio.root).unwrap().count(), before);
}

#[test]
fn an_upload_has_a_limit_and_a_safe_name_and_replaces_nothing() {
    let studio = Studio::start("");
    let head =
        |call: &str| format!("POST /{}/calls/{call} HTTP/1.1\nHost: {}", studio.token, studio.host);
    let promised = format!("{}\nContent-Length: {}", head("upload"), (256 << 20) + 1);
    assert_eq!(studio.exchange(&promised, &[]).0, 413);
    let length = (8 << 20) + 1;
    let chunk = format!("{length:x}\r\n{}", " ".repeat(length));
    let unannounced = format!("{}\nTransfer-Encoding: chunked", head("edit"));
    assert_eq!(studio.exchange(&unannounced, chunk.as_bytes()).0, 413);

    let uploads = [b"one\n", b"two\n", b"one\n"];
    let paths = uploads.map(|bytes| studio.upload("../../<b>.nii.gz", bytes)["result"].clone());
    assert_eq!(paths, ["inputs/b_.nii.gz", "inputs/b_-2.nii.gz", "inputs/b_.nii.gz"]);
    assert_eq!(fs::read(studio.path("case/inputs/b_.nii.gz")).unwrap(), b"one\n");
}

#[test]
fn saving_does_not_replace_what_another_program_has_written() {
    let studio = Studio::start("seed = 1");
    let save = |expected: &str| {
        let arguments = json!({ "name": "case.toml", "text": "seed = 3", "expected": expected });
        let found = studio.call("save", arguments).unwrap()["found"].clone();
        (found, fs::read_to_string(studio.path("case/case.toml")).unwrap())
    };
    fs::write(studio.path("case/case.toml"), "seed = 2").unwrap();
    assert_eq!(save("seed = 1"), (json!("seed = 2"), "seed = 2".to_owned()));
    assert_eq!(save("seed = 2"), (Value::Null, "seed = 3".to_owned()));
}

#[test]
fn an_edit_changes_only_its_own_lines() {
    let studio = Studio::start("");
    let text = "# top\nseed = 1   # why\n\n[[organ]]\n# above\nname = 'a'\nwall = 2\nmedial = { scale = 1 }\n\n\
                [[organ.pathology]]\nkind = 'polyp'\n# below\n\n[scope]\n";
    for (path, value, before, after) in [
        (json!(["seed"]), json!(7), "seed = 1 ", "seed = 7 "),
        (json!(["seed"]), Value::Null, "seed = 1 ", "# seed = 1 "),
        (json!(["organ", 0, "name"]), Value::Null, "name = 'a'\n", ""),
        (json!(["organ", 0, "wall"]), json!([1, 2.5]), "wall = 2", "wall = [1, 2.5]"),
        (json!(["organ", 0, "medial", "start"]), json!("left"), "1 }", "1, start = \"left\" }"),
        (json!(["organ", 0, "medial", "scale"]), Value::Null, "{ scale = 1 }", "{}"),
        (
            json!(["organ", 0, "cutaway", "layers"]),
            json!(true),
            "1 }\n",
            "1 }\ncutaway = { layers = true }\n",
        ),
        (
            json!(["organ", 0, "pathology", 0]),
            Value::Null,
            "\n[[organ.pathology]]\nkind = 'polyp'\n",
            "",
        ),
        (json!(["patient", "age"]), json!(40), "[scope]\n", "[scope]\n\n[patient]\nage = 40\n"),
        (json!(["view", "from"]), Value::Null, "", ""),
    ] {
        let expected = text.replacen(before, after, 1);
        assert_eq!(studio.edited(text, path.clone(), value.clone()), expected, "{path}");
        let [text, expected] = [text, &expected].map(|it| it.replace('\n', "\r\n"));
        assert_eq!(studio.edited(&text, path, value), expected);
    }
}

#[test]
fn a_list_keeps_its_comments_when_an_item_is_removed() {
    let text = "layer = [ # outermost first\n  { share = 1 }, # thin\n  { share = 2 },\n]\n";
    let edited = Studio::start("").edited(text, json!(["layer", 0]), Value::Null);
    assert_eq!(edited, "layer = [ # outermost first\n  # thin\n  { share = 2 },\n]\n");
}

#[test]
fn a_new_table_takes_nothing_from_its_neighbours() {
    let studio = Studio::start("");
    let text = "[[tissue]]\nname = 't'\n[[organ]]\nname = 'a'\n[[organ.part]]\n[[organ.pathology]]\nkind = 'polyp'\n\
                [[organ.part]]\n[[tissue]]\nname = 'u'\n";
    let text = studio.edited(text, json!(["organ", 1]), json!({ "name": "b" }));
    let text =
        studio.edited(&text, json!(["organ", 0, "pathology", 1]), json!({ "kind": "myoma" }));
    let case: Case = text.parse().unwrap();
    let counts = case.organs.iter().map(|organ| (organ.parts.len(), organ.pathologies.len()));
    assert_eq!(Vec::from_iter(counts), [(2, 2), (0, 0)], "{text}");
}

#[test]
fn a_preset_keeps_every_comment_when_its_organs_are_removed() {
    let studio = Studio::start("");
    for text in Preset::ALL.iter().map(|preset| preset.text()) {
        let emptied = studio.edited(text, json!(["organ"]), Value::Null);
        assert!(toml::from_str::<toml::Table>(&emptied).unwrap().get("organ").is_none());
        let mut comments = text.lines().filter_map(|line| Some(line.split_once('#')?.1));
        assert!(comments.all(|comment| emptied.contains(comment)), "{emptied}");
    }
}

#[test]
fn a_new_colour_sends_new_maps_and_no_mesh() {
    let studio = Studio::start("");
    let sent = |text: &str, known: &[Value]| {
        let arguments = json!({ "text": text, "detail": "draft", "known": known });
        let messages = studio.messages("surfaces", arguments, &[]);
        Vec::from_iter(messages.iter().filter_map(|it| it.get("mesh").or(it.get("maps")).cloned()))
    };
    let text = egg_case("egg.stl");
    let first = sent(&text, &[]);
    let second = sent(&format!("{text}[[tissue]]\nname = 'liver'\ncolour = '#336699'"), &first);
    assert_eq!((first.len(), second.len()), (3, 1));
    assert!(second[0].as_str().unwrap().starts_with("maps"));
}

#[test]
fn every_caption_is_of_a_key_and_the_scope_takes_all_that_is_plausible() {
    let schema: Value = serde_json::from_str(&Case::json_schema()).unwrap();
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    for table in schema["definitions"].as_object().unwrap().values().chain([&schema]) {
        for key in list(&table["x-sections"]).iter().flat_map(|section| list(&section["keys"])) {
            assert!(table["properties"][key.as_str().unwrap()]["title"].is_string(), "{key}");
        }
    }
    for (key, caption) in schema["definitions"]["ScopeCase"]["properties"].as_object().unwrap() {
        let Some(range) = caption.get("x-plausible") else { continue };
        let case: Case = format!("scope.{key} = {range}\n{}", egg_case("egg.stl")).parse().unwrap();
        case.resolved().unwrap();
    }
}

#[test]
fn it_does_not_start_on_what_is_no_case_or_on_a_port_that_is_taken() {
    let studio = Studio::start("");
    fs::write(studio.path("wrong.toml"), "sed = 1").unwrap();
    let complaint = |folder: &Path, arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
        let output =
            command.current_dir(folder).args(["studio", "--no-open"]).args(arguments).output();
        let output = output.unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        String::from_utf8(output.stderr).unwrap()
    };
    let port = studio.host.rsplit(':').next().unwrap();
    for (arguments, cause) in [
        (&["wrong.toml"][..], "line 1: unknown key `sed`"),
        (&["egg.stl"], "ends in .toml"),
        (&["nowhere/case.toml"], "its folder cannot be opened"),
        (&["--port", port], "cannot listen on port"),
    ] {
        assert!(complaint(studio.root.path(), arguments).contains(cause), "{cause}");
    }
}
