//! `viscera generate`, `init`, `render`, `record`, `simulate` and `export`.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use viscera::core::{Grid, Image, Volume};
use viscera::io::{read_image, write_image, write_mesh, write_volume};
use viscera::mesh::shapes;
use viscera::scene::{Case, Preset};

const CASE: &str = "quality = 'draft'\n[[organ]]\nname = 'liver'\nsource = 'egg.stl'\ntets = 300\nvessels = 'none'\n";

fn run(folder: &Path, arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_viscera"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

fn generate(folder: &Path, case: &str) -> Output {
    fs::write(folder.join("in/case.toml"), case).unwrap();
    run(folder, "generate in/case.toml")
}

fn folder_with_scene() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_mesh(folder.path().join("in/egg.stl"), &shapes::ellipsoid([30.0, 20.0, 15.0], 2))
        .unwrap();
    assert!(generate(folder.path(), CASE).status.success());
    folder
}

#[test]
fn bad_input_gives_one_line_and_leaves_the_earlier_scene() {
    let folder = folder_with_scene();
    let folder = folder.path();
    write_image(folder.join("in/photo.png"), &Image::filled(40, 30, [150u8, 60, 60])).unwrap();
    let files = || {
        ["scene.json", "scene.glb", "liver/body.json"]
            .map(|name| fs::read(folder.join("scene").join(name)).unwrap())
    };
    let before = files();
    for (case, cause) in [
        (CASE.replace("egg", "missing"), "missing.stl"),
        (
            format!("{CASE}tisue = 'fat'"),
            "line 7: unknown key `tisue`; the nearest known key is `tissue`",
        ),
        (format!("{CASE}photo = 'photo.png'\ncrop = [20, 0, 32, 16]"), "crop"),
    ] {
        let output = generate(folder, &case);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
        assert!(message.contains(cause), "{message}");
        assert!(files() == before);
    }
}

#[test]
fn a_saved_scene_is_rendered_and_recorded() {
    let folder = folder_with_scene();
    let folder = folder.path();
    assert!(run(folder, "render scene -o again.png").status.success());
    let [preview, again] = ["scene/preview.png", "again.png"]
        .map(|name| read_image(folder.join(name)).unwrap().colour);
    let difference: f32 =
        preview.pixels().iter().zip(again.pixels()).map(|(a, b)| (a[0] - b[0]).abs()).sum();
    assert!(difference / (preview.pixels().len() as f32) < 1e-3);

    assert!(run(folder, "render scene -o cut.png --cut -1,0,0 --size 32").status.success());
    assert!(run(folder, "record scene -o frames --frames 2 --size 32").status.success());
    for kind in ["colour", "depth", "normals", "labels"] {
        assert_eq!(
            read_image(folder.join(format!("frames/{kind}/000001.png"))).unwrap().colour.size(),
            [32, 32]
        );
    }
}

#[test]
fn any_organ_is_opened_along_itself_and_laid_over_a_scan_and_a_dose() {
    let folder = folder_with_scene();
    let folder = folder.path();
    let grid = Grid::cubic([5; 3], [-80.0; 3].into(), 40.0).unwrap();
    write_volume(folder.join("field.nrrd"), &Volume::from_fn(grid, |[x, ..]| x as f32 + 0.5))
        .unwrap();
    let picture = |flags: &str| {
        let output = run(folder, &format!("render scene -o it.png --size 32 {flags}"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        read_image(folder.join("it.png")).unwrap().colour
    };
    let covered =
        |flags: &str| picture(flags).pixels().iter().filter(|pixel| pixel[0] > 0.0).count();
    let share = covered("--from anterior --u 0.5,1") as f64 / covered("--from anterior") as f64;
    assert!((0.4..0.65).contains(&share), "{share}");

    let [red, green, blue] = picture("--ct field.nrrd --window 0,5")[(16, 4)];
    assert!(red == green && red == blue && (red - 0.5).abs() < 0.05);
    let [red, _, blue] = picture("--dose field.nrrd --dose-range 1,100")[(16, 16)];
    assert!(blue > red);
    assert_eq!(run(folder, "render scene -o it.png --layers").status.code(), Some(1));
}

#[test]
fn init_prints_the_preset_and_bad_usage_exits_with_2() {
    let here = Path::new(".");
    let text = String::from_utf8(run(here, "init --preset laparoscopy").stdout).unwrap();
    assert_eq!(text.parse::<Case>().unwrap(), Preset::Laparoscopy.case());
    for arguments in
        ["init --preset none", "generate --threads 0", "batch --count 2 --shard 2/2 -o scenes"]
    {
        assert_eq!(run(here, arguments).status.code(), Some(2), "{arguments}");
    }
}

#[test]
fn a_scene_is_simulated_and_exported() {
    let folder = folder_with_scene();
    let folder = folder.path();
    assert!(
        generate(folder, &format!("{CASE}[[attachment]]\nbetween = ['liver']")).status.success()
    );
    let moved = |arguments: &str| {
        let report: serde_json::Value =
            serde_json::from_slice(&run(folder, arguments).stdout).unwrap();
        assert!(report["real_time_factor"].as_f64().unwrap() > 0.0);
        assert_eq!(report["torn_links"]["liver-wall"], 0);
        report["max_displacement_mm"].as_f64().unwrap()
    };
    assert!(moved("simulate scene --seconds 0.2") < 1e-6);
    assert!((0.5..30.0).contains(&moved("simulate scene --gravity -5,-8,0")));

    assert!(run(folder, "export scene -o out/model.xml").status.success());
    assert!(fs::read_to_string(folder.join("out/model.xml")).unwrap().contains("model.liver.png"));
    assert!(read_image(folder.join("out/model.liver.png")).is_ok());
    for (arguments, cause) in [
        ("simulate scene --seconds -1", "--seconds"),
        ("simulate scene --gravity 0,nan,0", "gravity"),
        ("simulate scene --gravity 0,0,1e30", "blew up"),
        ("simulate scene --pressure 40", "no body of the scene has a cavity"),
        ("export scene -o model.blend", "or in .xml"),
    ] {
        let output = run(folder, arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(cause), "{message}");
    }
}
