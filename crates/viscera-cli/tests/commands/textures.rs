//! `viscera texture`, `viscera solid` and `viscera morph`.

use std::process::Command;

use tempfile::TempDir;
use viscera::core::{Image, Rgb, Seed};
use viscera::io::{read_image, read_volume, write_image};

/// A folder with `a.png`, red but for a green and a transparent blue band, `b.png`, a smaller grey
/// image, and `mask.png`, which hides the green.
struct Photos(TempDir);

impl Photos {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut rng = Seed::new(1).rng();
        let a = Image::from_fn(32, 32, |x, _| match x {
            0..4 => [0.0, 1.0, 0.0, 1.0],
            4..8 => [0.0, 0.0, 1.0, 0.0],
            _ => [rng.range(0.5..0.9) as f32, 0.2, 0.2, 1.0],
        });
        write_image(folder.path().join("a.png"), &a).unwrap();
        write_image(folder.path().join("b.png"), &Image::from_fn(20, 24, |x, _| 10 * x as u8))
            .unwrap();
        write_image(folder.path().join("mask.png"), &Image::from_fn(32, 32, |x, _| x >= 4))
            .unwrap();
        Self(folder)
    }

    /// The exit code and standard error.
    fn run(&self, arguments: &str) -> (i32, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
        let output = command.current_dir(&self.0).args(arguments.split(' ')).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    fn succeed(&self, arguments: &str) {
        assert_eq!(self.run(arguments), (0, String::new()));
    }

    fn image(&self, name: &str) -> Image<Rgb> {
        read_image(self.0.path().join(name)).unwrap().colour
    }
}

fn is_red(&[red, green, blue]: &Rgb) -> bool {
    red > 0.45 && green < 0.25 && blue < 0.25
}

#[test]
fn every_method_honours_the_mask_and_transparency() {
    let photos = Photos::new();
    for method in ["mrf", "parzen", "cooccurrence", "autocorrelation"] {
        photos.succeed(&format!(
            "texture a.png -o t.png --size 24x18 --mask mask.png --raw --method {method}"
        ));
        let texture = photos.image("t.png");
        assert!(texture.size() == [24, 18] && texture.pixels().iter().all(is_red), "{method}");
    }
    photos.succeed("texture a.png -o t.png --mask mask.png --raw --fill");
    assert!(photos.image("t.png").pixels().iter().all(is_red));
    for method in ["optimize", "mrf", "cooccurrence"] {
        photos
            .succeed(&format!("solid a.png -o s.nrrd --size 8 --crop 8,0,24,32 --method {method}"));
        let block = read_volume::<Rgb>(photos.0.path().join("s.nrrd")).unwrap();
        assert!(block.size() == [8; 3] && block.values().iter().all(is_red), "{method}");
    }
}

#[test]
fn solid_takes_a_section_for_each_direction() {
    let photos = Photos::new();
    for images in ["b.png b.png a.png", "a.png b.png --fibres --textons mask.png --textons b.png"] {
        photos.succeed(&format!("solid {images} -o s.nrrd --size 8x9x10 --crop 8,0,12,24 --raw"));
        let block = read_volume::<Rgb>(photos.0.path().join("s.nrrd")).unwrap();
        assert!(block.size() == [8, 9, 10] && block.values().iter().all(is_red), "{images}");
    }
}

#[test]
fn bad_input_is_named_and_bad_usage_exits_with_2() {
    let photos = Photos::new();
    for (arguments, code, cause) in [
        ("texture b.png -o t.png --mask mask.png", 1, "b.png: the mask has 32x32 pixels"),
        ("texture a.png -o t.png --crop 30,0,8,8", 1, "the crop [30, 0, 8, 8]"),
        ("texture a.png -o t.png --crop 4,0,4,8", 1, "no pixel is usable"),
        ("texture a.png -o t.png --size 99999", 1, "at most 8192"),
        ("texture a.png -o t.png --size 0x4", 2, "above 0"),
        ("solid a.png b.png -o s.nrrd", 1, "2 images were given"),
        ("solid a.png -o s.nrrd --fibres", 1, "--fibres takes two images"),
        ("solid a.png -o s.nrrd --textons b.png", 1, "the mask has 20x24 pixels"),
        ("solid a.png -o s.nrrd --method mrf --effort 2", 1, "a flag of the optimize method"),
        ("solid a.png -o s.nrrd --texton-weight 0", 1, "the texton weight is 0"),
        ("morph a.png b.png -o m --frames 1", 2, "--frames"),
        ("morph a.png b.png -o m --features mask.png mask.png", 1, "a feature mask has 32x32"),
    ] {
        let (found, message) = photos.run(arguments);
        assert!(found == code && message.contains(cause), "{arguments}: {message}");
    }
    assert_eq!(std::fs::read_dir(&photos.0).unwrap().count(), 3);
}

#[test]
fn frames_run_from_one_image_to_the_other_and_replace_an_earlier_run() {
    let photos = Photos::new();
    let (code, warning) = photos.run("morph a.png b.png -o m --frames 5");
    assert!(code == 0 && warning.contains("32x32"));
    photos.succeed("morph a.png mask.png -o m --frames 3");
    assert_eq!(photos.image("m/000.png"), photos.image("a.png"));
    assert_eq!(photos.image("m/002.png"), photos.image("mask.png"));
    assert_eq!(std::fs::read_dir(photos.0.path().join("m")).unwrap().count(), 3);
}

#[test]
fn an_exemplar_of_16_bits_gives_a_texture_of_16_bits() {
    let (photos, mut rng) = (Photos::new(), Seed::new(1).rng());
    let deep = Image::from_fn(24, 24, |_, _| [0; 3].map(|_| 20_000 + rng.below(40_000) as u16));
    write_image(photos.0.path().join("deep.tif"), &deep).unwrap();
    let texture = |arguments: &str| {
        photos.succeed(&format!("texture {arguments} -o t.png --raw"));
        read_image(photos.0.path().join("t.png")).unwrap()
    };
    let levels =
        |arguments| texture(arguments).colour.map(|it| it.map(|it| (it * 65535.0).round() as u16));
    assert_eq!(levels("deep.tif --fill"), deep);
    // One level in 257 is also a level of 8 bits.
    let synthesized = levels("deep.tif --size 16").into_pixels().concat();
    assert!(synthesized.iter().filter(|&level| level % 257 == 0).count() < synthesized.len() / 50);
    let bits = |arguments| texture(&format!("{arguments} --size 16")).bits;
    assert_eq!(["deep.tif --bits 8", "a.png", "a.png --bits 16"].map(bits), [8, 8, 16]);
    assert!(photos.run("texture deep.tif -o t.jpg --bits 16").1.contains("only PNG and TIFF"));
}
