//! One picture in the many ways that TIFF can store it.

use image::codecs::jpeg::JpegEncoder;
use image::{Rgb, RgbImage};
use viscera_core::colour::to_bytes;
use viscera_io::{ImageFile, read_image};

use crate::tiff_writer::{PLAIN, Page, Storage, file};
use crate::{Folder, Sample, bytes, packed};

/// More than one tile each way, and a last strip that is short.
const SIZE: [usize; 2] = [18, 17];
const SMALL: [usize; 2] = [5, 6];
const GREY: u32 = 1;
const RGB: u32 = 2;
const DESCRIPTION: u16 = 270;
const EXTRA_SAMPLES: u16 = 338;

fn colour(x: usize, y: usize) -> [u64; 3] {
    [150 + 2 * x, 40 + 2 * y, 60].map(|level| level as u64)
}

/// The picture, with each level from 0 to 255 stored as `store` says.
fn page(storage: Storage, store: fn(u64) -> u64) -> Page {
    let size = if storage.is_tiled { SIZE } else { SMALL };
    Page::new(storage, size, RGB, |x, y| colour(x, y).map(store).into())
}

fn channel(channel: usize) -> Page {
    Page::new(PLAIN, SMALL, GREY, |x, y| vec![colour(x, y)[channel]])
}

/// The picture's channels as pages in this `order`, the first with a `description`.
fn channels(order: &[usize], description: &str) -> Vec<Page> {
    let mut pages = Vec::from_iter(order.iter().copied().map(channel));
    pages[0] = pages[0].clone().with_bytes(DESCRIPTION, description);
    pages
}

fn jpeg(has_shared_tables: bool) -> Page {
    let mut stream = Vec::new();
    let picture =
        RgbImage::from_fn(5, 6, |x, y| Rgb(colour(x as usize, y as usize).map(|it| it as u8)));
    JpegEncoder::new_with_quality(&mut stream, 100).encode_image(&picture).unwrap();
    let mut page = page(PLAIN, |level| level).with(259, [7]).with(262, [6]).with(278, [6]);
    if has_shared_tables {
        let marker = |code: u8| stream.windows(2).position(|it| it == [0xff, code]).unwrap();
        let (tables, scan) = (marker(0xdb), marker(0xda));
        page = page.with_bytes(347, bytes![[0xff, 0xd8], stream[tables..scan], [0xff, 0xd9]]);
        stream.drain(tables..scan);
    }
    page.blocks = vec![stream];
    page
}

/// The pages of each file that shows the picture, and by how many levels it may be off.
fn pictures() -> Vec<(Vec<Page>, u8)> {
    let [byte, word]: [fn(u64) -> u64; 2] = [|level| level, |level| 257 * level];
    let single: fn(u64) -> u64 = |level| (level as f32 / 255.0).to_bits().into();
    let (deflated, deep) = (Storage { compression: 8, ..PLAIN }, Storage { bits: 16, ..PLAIN });
    let with_fourth = |photometric, store: fn(u64) -> u64, fourth| {
        Page::new(PLAIN, SMALL, photometric, |x, y| {
            colour(x, y).map(store).into_iter().chain([fourth]).collect()
        })
    };
    let imagej = "ImageJ=1.54f\nimages=3\nchannels=3\nhyperstack=true\nmode=composite\n";
    let ramp =
        |lit: usize| Vec::from_iter((0..768).map(|at| if at / 256 == lit { at as u8 } else { 0 }));
    let mut coloured = channels(&[2, 0, 1], imagej);
    coloured[0] = (coloured[0].clone().with(50838, [12, 768, 768, 768]))
        .with_bytes(50839, bytes!["JIJIstul", 3_u32.to_le_bytes(), ramp(2), ramp(0), ramp(1)]);
    let mut contiguous = channels(&[0], imagej);
    contiguous[0].blocks[1].extend([1, 2].map(|it| channel(it).blocks.concat()).concat());
    let ome = "<OME><Image><Pixels DimensionOrder='XYCZT' SizeC='3'><Channel Color='16711935'/>\
               <Channel Color='-16776961'/><Channel Color='65535'/></Pixels></Image></OME>";
    let levels = |at: usize| 256 * colour(at % 256 % 5, at % 256 / 5)[at / 256] as u32;
    let palette = Page::new(PLAIN, SMALL, 3, |x, y| vec![(x + 5 * y) as u64])
        .with(320, Vec::from_iter((0..768).map(levels)));
    let ycbcr = |x, y| {
        let [r, g, b] = colour(x, y).map(|level| level as f64);
        let luma = 0.299 * r + 0.587 * g + 0.114 * b;
        [luma, 128.0 + (b - luma) / 1.772, 128.0 + (r - luma) / 1.402]
            .map(|it| it.round() as u64)
            .into()
    };
    let exact = [
        page(Storage { is_tiled: true, is_planar: true, ..deflated }, byte),
        page(Storage { is_tiled: true, predictor: 2, ..deflated }, byte),
        page(Storage { is_big_tiff: true, ..PLAIN }, byte),
        page(Storage { is_big_tiff: true, is_big_endian: true, is_planar: true, ..deep }, word),
        page(Storage { compression: 5, predictor: 2, is_big_endian: true, ..deep }, word),
        page(Storage { compression: 32773, is_planar: true, ..PLAIN }, byte),
        page(Storage { bits: 12, ..PLAIN }, |level| (level * 4095 + 127) / 255),
        page(Storage { bits: 32, format: 2, ..PLAIN }, word),
        page(Storage { bits: 32, format: 3, predictor: 3, ..deflated }, single),
        page(Storage { bits: 64, format: 3, ..PLAIN }, |level| (level as f64 / 255.0).to_bits()),
        page(Storage { bits: 16, format: 3, ..PLAIN }, |it| {
            half::f16::from_f32(it as f32 / 255.0).to_bits().into()
        }),
        with_fourth(RGB, byte, 153).with(EXTRA_SAMPLES, [2]),
        with_fourth(5, |level| 255 - level, 0),
        Page::new(PLAIN, [6, 5], RGB, |x, y| colour(y, x).into()).with(274, [5]),
        palette,
    ];
    let thumbnail = Page::new(PLAIN, [1, 1], GREY, |_, _| vec![0]).with(254, [1]);
    let paged = [
        channels(&[0, 1, 2], imagej),
        coloured,
        contiguous,
        channels(&[1, 0, 2], ome),
        vec![thumbnail, page(PLAIN, byte)],
    ];
    let rounded = [
        (with_fourth(RGB, |level| (level * 3 + 2) / 5, 153).with(EXTRA_SAMPLES, [1]), 1),
        (Page::new(PLAIN, SMALL, 6, ycbcr).with(530, [1, 1]), 1),
        (jpeg(false), 3),
        (jpeg(true), 3),
    ];
    let exact = exact.map(|page| vec![page]).into_iter().chain(paged).map(|pages| (pages, 0));
    exact.chain(rounded.map(|(page, error)| (vec![page], error))).collect()
}

/// Grey pictures of three pixels, with their levels from 0 to 1.
fn greys() -> Vec<(Page, [f32; 3])> {
    let row = |storage, photometric, values: [u64; 3]| {
        Page::new(storage, [3, 1], photometric, |x, _| vec![values[x]])
    };
    let floats = |values: [f32; 3]| {
        row(Storage { bits: 32, format: 3, ..PLAIN }, GREY, values.map(|it| it.to_bits().into()))
    };
    // Horizontal mode, a white run of 1, a black run of 1, and the line's end by vertical mode.
    let mut fax = row(Storage { bits: 1, compression: 4, ..PLAIN }, 0, [0, 1, 0]);
    fax.blocks = vec![packed(
        [0b0010_0011_1010_1000, 0b0000_0000_1000_0000, 0b0000_1000_0000_0000],
        u16::to_be_bytes,
    )];
    vec![
        (floats([0.25, 0.5, 1.0]), [0.25, 0.5, 1.0]),
        (floats([-1000.0, 0.0, 3000.0]), [0.0, 0.25, 1.0]),
        (
            row(
                Storage { bits: 16, format: 2, ..PLAIN },
                GREY,
                [(-1000_i64).cast_unsigned(), 0, 3000],
            ),
            [0.0, 0.25, 1.0],
        ),
        (row(Storage { bits: 4, ..PLAIN }, GREY, [0, 3, 15]), [0.0, 0.2, 1.0]),
        (row(Storage { bits: 1, ..PLAIN }, 0, [0, 1, 0]), [1.0, 0.0, 1.0]),
        (fax, [1.0, 0.0, 1.0]),
    ]
}

pub(crate) fn samples() -> Vec<Sample> {
    let pages =
        pictures().into_iter().map(|it| it.0).chain(greys().into_iter().map(|it| vec![it.0]));
    pages.map(|pages| ("a.tif", file(&pages))).collect()
}

fn read(pages: &[Page]) -> ImageFile {
    read_image(Folder::new().put("a.tif", file(pages))).unwrap()
}

#[test]
fn every_storage_gives_the_same_colours() {
    for (index, (pages, tolerance)) in pictures().into_iter().enumerate() {
        let ImageFile { colour: found, warnings, .. } = read(&pages);
        assert!(
            [SIZE, SMALL].contains(&found.size()) && warnings.is_empty(),
            "{index}: {warnings:?}"
        );
        for (at, &pixel) in found.pixels().iter().enumerate() {
            let expected = colour(at % found.width(), at / found.width());
            let is_near =
                |(found, expected): (u8, u64)| found.abs_diff(expected as u8) <= tolerance;
            assert!(
                to_bytes(pixel).into_iter().zip(expected).all(is_near),
                "{index}: {pixel:?} at {at}"
            );
        }
    }
}

#[test]
fn signed_float_and_packed_samples_run_from_black_to_white() {
    for (page, levels) in greys() {
        assert_eq!(read(&[page]).colour.pixels(), levels.map(|level| [level; 3]));
    }
}

#[test]
fn a_pixel_that_is_no_number_is_transparent() {
    let value = |x: usize, _| vec![[0.25, f32::NAN, 1.0][x].to_bits().into()];
    let picture = read(&[Page::new(Storage { bits: 32, format: 3, ..PLAIN }, [3, 1], GREY, value)]);
    assert_eq!(picture.mask.unwrap().pixels(), [true, false, true]);
}

#[test]
fn what_is_left_out_or_given_a_colour_is_told() {
    let unmarked = Page::new(PLAIN, SMALL, RGB, |_, _| vec![1, 2, 3, 0]).with(EXTRA_SAMPLES, [0]);
    for (pages, words) in [
        (channels(&[0, 1, 2], "a stack"), "1 of its 3 pages"),
        (channels(&[0, 1], "ImageJ=1.54f\nchannels=2\n"), "name no colours"),
        (vec![unmarked], "extra samples"),
    ] {
        let picture = read(&pages);
        assert!(picture.warnings.concat().contains(words) && picture.mask.is_none(), "{words}");
    }
}

#[test]
fn a_promise_of_gigabytes_and_an_unread_compression_are_refused_by_name() {
    let vast = |compression| {
        let storage = Storage { bits: 32, format: 3, compression, ..PLAIN };
        page(storage, |level| level).with(256, [15_800]).with(257, [15_800]).with(278, [15_800])
    };
    let mut sparse = vast(8);
    sparse.blocks = vec![Vec::new()];
    let folder = Folder::new();
    for (page, words) in [
        (vast(1), "cut short"),
        (vast(5), "cut short"),
        (sparse, "cut short"),
        (vast(1).with(256, [16_000]), "over the limit"),
        (page(PLAIN, |level| level).with(259, [34712]), "JPEG 2000"),
    ] {
        let error = folder.read("a.tif", file(&[page])).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
