use std::io::Cursor;

use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgb, Rgba};
use viscera_core::Image;
use viscera_core::colour::to_bytes;
use viscera_io::internal::StoredImage;
use viscera_io::{ImageFile, read_image, write_image};

use crate::{Folder, Sample, bytes, packed};

fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    picture.into().write_to(Cursor::new(&mut bytes), format).unwrap();
    bytes
}

fn read(bytes: Vec<u8>) -> ImageFile {
    read_image(Folder::new().put("any name", bytes)).unwrap()
}

/// White on the left and black on the right, with an EXIF tag that asks for a quarter turn.
fn turned_jpeg() -> Vec<u8> {
    let jpeg = encoded(
        ImageBuffer::from_fn(16, 8, |x, _| Rgb([u8::from(x < 8) * 255; 3])),
        ImageFormat::Jpeg,
    );
    let tiff = packed([0x4d4d, 42, 0, 8, 1, 0x0112, 3, 0, 1, 6, 0, 0, 0], u16::to_be_bytes);
    bytes![jpeg[..2], [0xff, 0xe1, 0, 34], "Exif\0\0", tiff, jpeg[2..]]
}

/// Two pixels with the indices 1 and 255, in a palette whose colour `i` is `[i, 255 - i, 7]`.
fn palette_tiff() -> Vec<u8> {
    let tags = [
        (256, 1, 2),
        (257, 1, 1),
        (258, 1, 8),
        (262, 1, 3),
        (273, 1, 8),
        (279, 1, 2),
        (320, 768, 100),
    ];
    let entries = tags.into_iter().flat_map(|(tag, count, value)| [tag, 3, count, 0, value, 0]);
    let palette = (0..256).chain((0..256).rev()).chain([7; 256]).map(|level| level << 8);
    let words = [7].into_iter().chain(entries).chain([0, 0]).chain(palette);
    bytes!["II*\0\x0a\0\0\0", [1, 255], packed(words, u16::to_le_bytes)]
}

pub(crate) fn images() -> Vec<Sample> {
    let colours = || ImageBuffer::from_fn(5, 3, |x, y| Rgba([50 * x as u8, 90 * y as u8, 7, 255]));
    vec![
        ("a.png", encoded(colours(), ImageFormat::Png)),
        ("a.tif", encoded(colours(), ImageFormat::Tiff)),
        ("a.bmp", encoded(colours(), ImageFormat::Bmp)),
        ("a.webp", encoded(colours(), ImageFormat::WebP)),
        ("a.jpg", turned_jpeg()),
        ("palette.tif", palette_tiff()),
    ]
}

#[test]
fn exif_orientation_is_applied() {
    let colour = read(turned_jpeg()).colour;
    assert_eq!(colour.size(), [8, 16]);
    assert!(colour[(4, 2)][0] > 0.95 && colour[(4, 13)][0] < 0.05);
}

#[test]
fn a_tiff_palette_is_applied() {
    let colour = read(palette_tiff()).colour.map(|&colour| to_bytes(colour));
    assert_eq!(colour.pixels(), [[1, 254, 7], [255, 0, 7]]);
}

#[test]
fn alpha_is_a_mask_only_where_it_hides_something() {
    let mask = |alphas: [u8; 3]| {
        let picture = ImageBuffer::from_fn(3, 1, |x, _| Rgba([9, 9, 9, alphas[x as usize]]));
        read(encoded(picture, ImageFormat::Png)).mask.map(Image::into_pixels)
    };
    assert_eq!(mask([0, 127, 128]), Some(vec![false, false, true]));
    assert_eq!(mask([255, 200, 255]), None);
}

#[test]
fn sixteen_bits_give_the_same_picture_whatever_part_of_the_range_is_used() {
    for (values, stretched_from) in [
        ([0, 13107, 65535], None),
        ([0, 819, 4095], Some([0.0, 4095.0])),
        ([0, 51, 255], Some([0.0, 255.0])),
        ([30000, 30100, 30500], Some([30000.0, 30500.0])),
    ] {
        for format in [ImageFormat::Png, ImageFormat::Tiff] {
            let file = read(encoded(
                ImageBuffer::from_fn(3, 1, |x, _| Luma::<u16>([values[x as usize]])),
                format,
            ));
            assert_eq!(file.colour.pixels(), [[0.0; 3], [0.2; 3], [1.0; 3]]);
            assert_eq!(file.stretched_from, stretched_from);
        }
    }
}

#[test]
fn every_type_of_pixel_can_be_written_in_every_format() {
    let folder = Folder::new();
    for extension in ["png", "JPG", "tif", "bmp", "webp"] {
        let path = folder.path(&format!("white.{extension}"));
        let check = |written: Result<(), _>| {
            written.unwrap();
            assert_eq!(read_image(&path).unwrap().colour, Image::filled(3, 2, [1.0; 3]));
        };
        check(write_image(&path, &Image::filled(3, 2, [1.5_f32; 3])));
        check(write_image(&path, &Image::filled(3, 2, [1.0_f32; 4])));
        check(write_image(&path, &Image::filled(3, 2, 1.0_f32)));
        check(write_image(&path, &Image::filled(3, 2, u16::MAX)));
        check(write_image(&path, &Image::filled(3, 2, true)));
        assert!(write_image(&path, &Image::filled(0, 2, true)).is_err());
    }
}

/// What `picture` becomes on the way from PNG or TIFF to the format of `name`, and the warnings.
fn saved_as(picture: &DynamicImage, name: &str) -> (DynamicImage, String) {
    let folder = Folder::new();
    let format = if picture.as_rgb32f().is_some() { ImageFormat::Tiff } else { ImageFormat::Png };
    let stored = StoredImage::read(&folder.put("in", encoded(picture.clone(), format))).unwrap();
    let losses = stored.write(&folder.path(name)).unwrap();
    let bytes = std::fs::read(folder.path(name)).unwrap();
    (image::load_from_memory(&bytes).unwrap(), losses.join("\n"))
}

#[test]
fn a_picture_keeps_its_depth_and_alpha_wherever_there_is_room() {
    let grey = ImageBuffer::from_fn(4, 1, |x, _| Luma([1365 * x as u16])).into();
    let deep = ImageBuffer::from_fn(4, 1, |x, _| Rgba([1, 258, 40_000, 20_001 * x as u16])).into();
    let faded = ImageBuffer::from_fn(4, 1, |x, _| Rgba([9, 8, 7, 1 + 70 * x as u8])).into();
    let float = ImageBuffer::from_fn(4, 1, |x, _| Rgb([-1.5 + x as f32; 3])).into();
    for (picture, name) in [
        (&grey, "a.png"),
        (&grey, "a.tif"),
        (&deep, "a.tif"),
        (&faded, "a.webp"),
        (&faded, "a.bmp"),
        (&float, "a.tif"),
    ] {
        assert_eq!(saved_as(picture, name), (picture.clone(), String::new()), "{name}");
    }

    let (shallow, warning) = saved_as(&grey, "a.bmp");
    assert_eq!(shallow.into_luma8().into_raw(), [0, 85, 170, 255]);
    assert!(warning.starts_with("16 bits became 8, with 0 as black and 4095 as white"));
    assert!(saved_as(&float, "a.png").1.starts_with("32 bits became 16, with -1.5 as black"));
    assert!(saved_as(&faded, "a.jpg").1.starts_with("transparency was left out"));
}
