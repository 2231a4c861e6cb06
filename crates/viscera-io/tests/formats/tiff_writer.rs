//! TIFF files for the tests, built from the specification.

use std::collections::BTreeMap;

use crate::{bytes, zlib};

/// The types of fields.
const BYTE: u16 = 1;
const LONG: u16 = 4;

/// How a page keeps its samples. The numbers are those of the standard.
#[derive(Clone, Copy)]
pub(crate) struct Storage {
    pub(crate) bits: usize,
    pub(crate) format: u32,
    pub(crate) compression: u32,
    pub(crate) predictor: u32,
    pub(crate) is_planar: bool,
    pub(crate) is_tiled: bool,
    pub(crate) is_big_endian: bool,
    pub(crate) is_big_tiff: bool,
}

pub(crate) const PLAIN: Storage = Storage {
    bits: 8,
    format: 1,
    compression: 1,
    predictor: 1,
    is_planar: false,
    is_tiled: false,
    is_big_endian: false,
    is_big_tiff: false,
};

#[derive(Clone)]
pub(crate) struct Page {
    storage: Storage,
    fields: BTreeMap<u16, (u16, Vec<u32>)>,
    pub(crate) blocks: Vec<Vec<u8>>,
}

impl Page {
    /// Strips of four rows or tiles of 16 pixels, with the bits of the samples that `pixel` gives.
    pub(crate) fn new(
        storage: Storage,
        [width, height]: [usize; 2],
        photometric: u32,
        pixel: impl Fn(usize, usize) -> Vec<u64>,
    ) -> Self {
        let samples = pixel(0, 0).len();
        let ([across, down], group) = (
            if storage.is_tiled { [16, 16] } else { [width, 4] },
            if storage.is_planar { 1 } else { samples },
        );
        let mut blocks = Vec::new();
        for first in (0..samples).step_by(group) {
            for top in (0..height).step_by(down) {
                for left in (0..width).step_by(across) {
                    let rows =
                        top..if storage.is_tiled { top + down } else { height.min(top + down) };
                    let row = |y| {
                        (left..left + across)
                            .flat_map(|x| pixel(x, y)[first..][..group].to_vec())
                            .collect()
                    };
                    blocks.push(
                        storage.compress(rows.flat_map(|y| storage.pack(row(y), group)).collect()),
                    );
                }
            }
        }
        let page = Self { storage, fields: BTreeMap::new(), blocks }
            .with(256, [width as u32])
            .with(257, [height as u32])
            .with(258, vec![storage.bits as u32; samples])
            .with(259, [storage.compression])
            .with(262, [photometric])
            .with(277, [samples as u32])
            .with(284, [1 + u32::from(storage.is_planar)])
            .with(317, [storage.predictor])
            .with(339, vec![storage.format; samples]);
        if storage.is_tiled { page.with(322, [16]).with(323, [16]) } else { page.with(278, [4]) }
    }

    pub(crate) fn with(mut self, tag: u16, values: impl Into<Vec<u32>>) -> Self {
        self.fields.insert(tag, (LONG, values.into()));
        self
    }

    pub(crate) fn with_bytes(mut self, tag: u16, bytes: impl AsRef<[u8]>) -> Self {
        self.fields.insert(tag, (BYTE, bytes.as_ref().iter().map(|&byte| byte.into()).collect()));
        self
    }
}

impl Storage {
    fn integer(self, value: u64, size: usize) -> Vec<u8> {
        match self.is_big_endian {
            true => value.to_be_bytes()[8 - size..].to_vec(),
            false => value.to_le_bytes()[..size].to_vec(),
        }
    }

    /// The bytes of a row whose pixels have so many `samples`.
    fn pack(self, mut row: Vec<u64>, samples: usize) -> Vec<u8> {
        let size = self.bits / 8;
        if self.predictor == 3 {
            let byte =
                |byte: usize| row.iter().map(move |value| value.to_be_bytes()[8 - size + byte]);
            let mut bytes = Vec::from_iter((0..size).flat_map(byte));
            (samples..bytes.len())
                .rev()
                .for_each(|at| bytes[at] = bytes[at].wrapping_sub(bytes[at - samples]));
            return bytes;
        } else if self.predictor == 2 {
            (samples..row.len())
                .rev()
                .for_each(|at| row[at] = row[at].wrapping_sub(row[at - samples]));
        }
        if self.bits.is_multiple_of(8) {
            return row.into_iter().flat_map(|value| self.integer(value, size)).collect();
        }
        let digits = String::from_iter(
            row.iter().map(|value| format!("{value:0width$b}", width = self.bits)),
        );
        let byte = |digits| {
            u8::from_str_radix(&format!("{:0<8}", str::from_utf8(digits).unwrap()), 2).unwrap()
        };
        digits.as_bytes().chunks(8).map(byte).collect()
    }

    fn compress(self, bytes: Vec<u8>) -> Vec<u8> {
        let run = |run: &[u8]| [(257 - run.len()) as u8, run[0]];
        match self.compression {
            5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
                .encode(&bytes)
                .unwrap(),
            8 => zlib(&bytes),
            // A run of one has the code 0 of a literal.
            32773 => {
                bytes.chunk_by(u8::eq).flat_map(|equal| equal.chunks(128)).flat_map(run).collect()
            }
            _ => bytes,
        }
    }
}

/// Each page's pixels, then its longer fields, then its directory.
pub(crate) fn file(pages: &[Page]) -> Vec<u8> {
    let storage = pages[0].storage;
    let (word, counter) = if storage.is_big_tiff { (8, 8) } else { (4, 2) };
    let integer = |value: usize, size| storage.integer(value as u64, size);
    let mut file = match storage.is_big_tiff {
        true => bytes![integer(43, 2), integer(8, 2), [0; 10]],
        false => bytes![integer(42, 2), [0; 4]],
    };
    file.splice(..0, *if storage.is_big_endian { b"MM" } else { b"II" });
    let mut link = word;
    for page in pages {
        let mut offsets = Vec::new();
        for block in &page.blocks {
            offsets.push(file.len() as u32);
            file.extend(block);
        }
        let counts = Vec::from_iter(page.blocks.iter().map(|block| block.len() as u32));
        let tags = if storage.is_tiled { [324, 325] } else { [273, 279] };
        let fields = page.clone().with(tags[0], offsets).with(tags[1], counts).fields;
        let mut directory = integer(fields.len(), counter);
        for (tag, (kind, values)) in fields {
            let size = if kind == BYTE { 1 } else { 4 };
            let mut value =
                Vec::from_iter(values.iter().flat_map(|&it| integer(it as usize, size)));
            if value.len() > word {
                let offset = integer(file.len(), word);
                file.extend(std::mem::replace(&mut value, offset));
            }
            value.resize(word, 0);
            directory.extend(bytes![
                integer(tag.into(), 2),
                integer(kind.into(), 2),
                integer(values.len(), word),
                value
            ]);
        }
        let start = integer(file.len(), word);
        file.splice(link..link + word, start);
        link = file.len() + directory.len();
        file.extend(bytes![directory, integer(0, word)]);
    }
    file
}
