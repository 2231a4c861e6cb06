//! Channels that are stored as pages, as the descriptions of ImageJ and OME-TIFF tell.

use super::directory::{Directory, Tag};
use crate::notes::Notes;
use crate::scalar::Scalar;
use crate::xml_tree::Element;
use crate::{Fault, limits, text};

/// The type of a look-up table among ImageJ's metadata. It has 256 reds, then greens and blues.
const LOOK_UP_TABLE: u32 = u32::from_be_bytes(*b"luts");

#[derive(Debug, Clone, Copy)]
pub(super) struct Channel {
    pub(super) page: usize,
    /// What its full light looks like, if the file says.
    pub(super) colour: Option<[f32; 3]>,
}

/// The channels of the first slice and time, or none if the `first` page is a picture by itself.
pub(super) fn of(first: &Directory, notes: &mut Notes) -> Result<Vec<Channel>, Fault> {
    let description = text::decode(first.bytes(Tag::ImageDescription)?);
    if let Some(count) = imagej_count(&description, "channels") {
        let colours =
            if description.contains("mode=gray") { Vec::new() } else { imagej_colours(first)? };
        let channel = |page| Channel { page, colour: colours.get(page).copied().flatten() };
        return Ok((0..limits::check("channels", count, limits::CHANNELS)?).map(channel).collect());
    }
    match description.contains("OME").then(|| Element::parse(&description)) {
        Some(Ok(root)) => ome_channels(&root, notes),
        _ => Ok(Vec::new()),
    }
}

/// How many pictures ImageJ says that the file has.
pub(super) fn image_count(first: &Directory) -> Result<usize, Fault> {
    Ok(imagej_count(&text::decode(first.bytes(Tag::ImageDescription)?), "images").unwrap_or(0))
}

fn imagej_count(description: &str, key: &str) -> Option<usize> {
    let is_imagej = description.starts_with("ImageJ=") || description.starts_with("SCIFIO=");
    let mut lines = description.split(['\n', '\0']).filter(|_| is_imagej);
    lines.find_map(|line| line.strip_prefix(key)?.strip_prefix('=')?.trim().parse().ok())
}

/// The bright end of each channel's look-up table.
fn imagej_colours(first: &Directory) -> Result<Vec<Option<[f32; 3]>>, Fault> {
    let (lengths, mut rest) =
        (first.numbers(Tag::ImageJByteCounts)?, first.bytes(Tag::ImageJMetadata)?);
    let mut entries = lengths.into_iter().map_while(|length| rest.split_off(..length));
    // After a magic number, the first entry lists the type and the number of those that follow.
    let header = entries.next().and_then(|header| header.get(4..)).unwrap_or_default();
    let words = Vec::from_iter(Scalar::U32.decode_all(header, first.endian).map(|it| it as u32));
    let kinds = words.as_chunks().0.iter().flat_map(|&[kind, count]| (0..count).map(move |_| kind));
    let tables =
        entries.zip(kinds).filter(|(table, kind)| *kind == LOOK_UP_TABLE && table.len() == 768);
    Ok(tables.map(|(table, _)| colour([table[255], table[511], table[767]])).collect())
}

fn colour(bytes: [u8; 3]) -> Option<[f32; 3]> {
    (bytes != [0; 3]).then(|| viscera_core::colour::from_bytes(bytes))
}

fn ome_channels(root: &Element, notes: &mut Notes) -> Result<Vec<Channel>, Fault> {
    let Some(pixels) = named(root, "Image").flat_map(|image| named(image, "Pixels")).next() else {
        return Ok(Vec::new());
    };
    let count = limits::check("channels", pixels.count("SizeC", 1)?, limits::CHANNELS)?;
    let mut stride = 1_usize;
    for axis in pixels.attribute("DimensionOrder").chars().skip(2).take_while(|&axis| axis != 'C') {
        stride = stride.saturating_mul(pixels.count(&format!("Size{axis}"), 1)?);
    }
    let page = |page: usize| Channel { page: page.saturating_mul(stride), colour: None };
    let mut channels = Vec::from_iter((0..count).map(page));
    for data in named(pixels, "TiffData") {
        let is_first = data.count("FirstZ", 0)? == 0 && data.count("FirstT", 0)? == 0;
        let Some(channel) = channels.get_mut(data.count("FirstC", 0)?).filter(|_| is_first) else {
            continue;
        };
        let own = root.attribute("UUID");
        if !own.is_empty() && named(data, "UUID").any(|uuid| uuid.text.trim() != own) {
            notes.warn("its other channels are in other files, and are not read");
            return Ok(Vec::new());
        }
        channel.page = data.count("IFD", channel.page)?;
    }
    // A colour is a signed integer of red, green, blue and alpha. White is what no choice gives.
    let colours = Vec::from_iter(named(pixels, "Channel").map(|channel| {
        let [red, green, blue, _] =
            (channel.attribute("Color").parse::<i64>().ok()? as u32).to_be_bytes();
        colour([red, green, blue])
    }));
    if colours.iter().flatten().any(|&colour| colour != [1.0; 3]) {
        channels.iter_mut().zip(colours).for_each(|(channel, colour)| channel.colour = colour);
    }
    Ok(channels)
}

/// The children of this name, in any namespace.
fn named<'a>(parent: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
    parent.children.iter().filter(move |child| child.name.rsplit(':').next() == Some(name))
}
