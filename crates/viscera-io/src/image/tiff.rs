//! TIFF 6.0 and BigTIFF, as cameras, microscopes and ImageJ write them.

mod channels;
mod codec;
mod colour;
mod directory;
mod page;

use image::DynamicImage;
use image::metadata::Orientation;

use super::damaged;
use crate::Fault;
use crate::notes::Notes;
use channels::Channel;
use colour::Picture;
use directory::{Directory, Tag};
use page::Page;

pub(super) use directory::is_tiff;

/// The bits of `NewSubfileType` that mark a thumbnail or a level of a pyramid, and a mask.
const NO_PAGE: usize = 0b101;

/// The first picture of the file, upright.
pub(super) fn decode(bytes: &[u8], notes: &mut Notes) -> Result<DynamicImage, Fault> {
    let mut pages = directory::read_all(bytes, notes)?;
    let is_page =
        |it: &Directory| it.number_or(Tag::NewSubfileType, 0).is_ok_and(|it| it & NO_PAGE == 0);
    if pages.iter().any(is_page) {
        pages.retain(is_page);
    }
    let first = Page::new(&pages[0])?;
    let channels = if first.samples == 1 { channels::of(&pages[0], notes)? } else { Vec::new() };
    let picture = match channels[..] {
        [] | [_] => Picture::of_page(&first, notes)?,
        _ => composite(&first, &pages, &channels, notes)?,
    };
    let (count, read) = (pages.len().max(channels::image_count(&pages[0])?), channels.len().max(1));
    if count > read {
        notes.warn(format!("only its first picture is read, which is {read} of its {count} pages"));
    }
    let mut picture = picture.into_image(&first)?;
    let orientation = pages[0].number_or(Tag::Orientation, 1)?.try_into().ok();
    orientation
        .and_then(Orientation::from_exif)
        .into_iter()
        .for_each(|it| picture.apply_orientation(it));
    Ok(picture)
}

/// The picture whose `channels` are pages of their own.
fn composite(
    first: &Page,
    pages: &[Directory],
    channels: &[Channel],
    notes: &mut Notes,
) -> Result<Picture, Fault> {
    first.require_room(channels.len())?;
    let mut planes = Vec::new();
    for channel in channels {
        let page = match pages.get(channel.page) {
            Some(directory) => Page::new(directory)?,
            None if pages.len() == 1 && channels::image_count(&pages[0])? > channel.page => {
                first.further(channel.page)?
            }
            None => return Err(Fault::truncated("its channels")),
        };
        if !page.is_like(first) {
            return Err(damaged("its channels differ in size or type"));
        }
        planes.extend(page.read()?);
    }
    let colours = Vec::from_iter(channels.iter().map(|channel| channel.colour));
    Picture::of_channels(first, &planes, &colours, notes)
}

fn unsupported(kind: impl std::fmt::Display) -> Fault {
    Fault::unsupported(format!("TIFF {kind} is not read; save it as PNG, or as RGB with LZW"))
}
