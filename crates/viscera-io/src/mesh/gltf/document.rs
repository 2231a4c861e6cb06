//! A glTF file's JSON and buffers, with every index and range checked on use.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use gltf::json::accessor::ComponentType;
use gltf::json::buffer::View;
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::root::Get;
use gltf::json::validation::{Checked, USize64};
use gltf::json::{Accessor, Index, Root};

use super::{BINARY_CHUNK, GLB_MAGIC, JSON_CHUNK, json};
use crate::Fault;
use crate::companion::read_companion;
use crate::error::quote;
use crate::file::allocate;
use crate::limits::{self, MESH_ELEMENTS};
use crate::scalar::{Endian, Scalar};
use crate::scanner::{Scanner, Storage};
use crate::text::{percent_decode, to_narrow, unescape_percents};

pub(super) struct Document {
    pub(super) root: Root,
    /// The bytes of each, or why there are none, which matters only if geometry needs them.
    buffers: Vec<Result<Rc<Vec<u8>>, String>>,
    /// The bytes of all buffers.
    length: usize,
}

pub(super) fn invalid(what: &str) -> Fault {
    Fault::malformed(format!("it is not valid glTF: {what}; export it again"))
}

impl Document {
    /// Reads the geometry of a file, and its lists that are `also_wanted`.
    pub(super) fn parse(path: &Path, bytes: Vec<u8>, also_wanted: &[&str]) -> Result<Self, Fault> {
        let (json, binary) = match bytes.starts_with(&GLB_MAGIC) {
            true => split_glb(&bytes)?,
            false => (to_narrow(bytes)?, Vec::new()),
        };
        let root = json::parse(&json, also_wanted)?;
        // Buffers that name the same source share its bytes.
        let mut sources = BTreeMap::from([(None, Ok(Rc::new(binary)))]);
        let mut buffers = Vec::new();
        for (index, buffer) in root.buffers.iter().enumerate() {
            let uri = buffer.uri.as_deref();
            let read =
                || fetch(path, uri.unwrap_or_default()).map(Rc::new).map_err(|it| it.to_string());
            buffers.push(match uri {
                None if index > 0 => Err(invalid("a buffer has no data").to_string()),
                _ => sources.entry(uri).or_insert_with(read).clone(),
            });
        }
        let length = sources.values().flatten().map(|bytes| bytes.len()).sum();
        Ok(Self { root, buffers, length })
    }

    pub(super) fn get<T>(&self, index: Index<T>) -> Result<&T, Fault>
    where
        Root: Get<T>,
    {
        self.root.get(index).ok_or_else(|| invalid(&format!("index {index} is out of range")))
    }

    pub(super) fn view(&self, index: Index<View>) -> Result<&[u8], Fault> {
        let view = self.get(index)?;
        let buffer =
            self.buffers.get(view.buffer.value()).ok_or_else(|| invalid("a buffer is missing"))?;
        let buffer = buffer.as_ref().map_err(Fault::malformed)?;
        buffer
            .get(span(view.byte_offset, size(view.byte_length)))
            .ok_or_else(|| Fault::truncated("a buffer"))
    }

    /// How many items an accessor has, once it is known that the buffers could hold them.
    pub(super) fn count(&self, index: Index<Accessor>) -> Result<usize, Fault> {
        let count =
            limits::check("items of an accessor", size(self.get(index)?.count), 3 * MESH_ELEMENTS)?;
        if count > self.length {
            let unread = self.buffers.iter().find_map(|buffer| buffer.as_ref().err());
            return Err(unread.map_or_else(|| Fault::truncated("a buffer"), Fault::malformed));
        }
        Ok(count)
    }

    /// The items of an accessor with `N` components.
    pub(super) fn items<const N: usize>(
        &self,
        index: Index<Accessor>,
    ) -> Result<Vec<[f64; N]>, Fault> {
        let (accessor, count) = (self.get(index)?, self.count(index)?);
        if valid(&accessor.type_)?.multiplicity() != N {
            return Err(invalid("an accessor has the wrong number of components"));
        }
        let (scalar, full_scale) = scalar_of(valid(&accessor.component_type)?.0);
        let mut items = match accessor.buffer_view {
            Some(view) => self.strided(view, accessor.byte_offset, count, scalar)?,
            None => {
                let mut zeros = allocate(count)?;
                zeros.resize(count, [0.0; N]);
                zeros
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let (indices, values, count) = (&sparse.indices, &sparse.values, size(sparse.count));
            let (index_scalar, _) = scalar_of(valid(&indices.component_type)?.0);
            let indices =
                self.strided(indices.buffer_view, Some(indices.byte_offset), count, index_scalar)?;
            let values =
                self.strided(values.buffer_view, Some(values.byte_offset), count, scalar)?;
            for ([index], value) in indices.into_iter().zip(values) {
                *items
                    .get_mut(index as usize)
                    .ok_or_else(|| invalid("a sparse index is out of range"))? = value;
            }
        }
        if let (true, Some(full_scale)) = (accessor.normalized, full_scale) {
            items.as_flattened_mut().iter_mut().for_each(|x| *x = (*x / full_scale).max(-1.0));
        }
        Ok(items)
    }

    fn strided<const N: usize>(
        &self,
        view: Index<View>,
        offset: Option<USize64>,
        count: usize,
        scalar: Scalar,
    ) -> Result<Vec<[f64; N]>, Fault> {
        let width = N * scalar.size();
        let stride = match self.get(view)?.byte_stride.map_or(0, |stride| stride.0) {
            0 => width,
            stride if stride < width => return Err(invalid("a stride is shorter than its items")),
            stride => stride,
        };
        let length = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(width));
        let bytes = self.view(view)?.get(span(offset, length));
        let bytes = bytes.ok_or_else(|| invalid("an accessor is longer than its buffer view"))?;
        let item = |item: &[u8]| {
            std::array::from_fn(|i| scalar.decode(&item[i * scalar.size()..], Endian::Little))
        };
        let mut items = allocate(count)?;
        items.extend(bytes.chunks(stride).map(item));
        Ok(items)
    }
}

pub(super) fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

pub(super) fn valid<T>(value: &Checked<T>) -> Result<&T, Fault> {
    match value {
        Checked::Valid(value) => Ok(value),
        Checked::Invalid => Err(invalid("a type or mode is unknown")),
    }
}

/// The type of a component, and the value that stands for 1 when it is normalized.
fn scalar_of(component: ComponentType) -> (Scalar, Option<f64>) {
    match component {
        ComponentType::I8 => (Scalar::I8, Some(i8::MAX.into())),
        ComponentType::U8 => (Scalar::U8, Some(u8::MAX.into())),
        ComponentType::I16 => (Scalar::I16, Some(i16::MAX.into())),
        ComponentType::U16 => (Scalar::U16, Some(u16::MAX.into())),
        ComponentType::U32 => (Scalar::U32, None),
        ComponentType::F32 => (Scalar::F32, None),
    }
}

fn size(value: USize64) -> usize {
    value.0.try_into().unwrap_or(usize::MAX)
}

fn span(offset: Option<USize64>, length: usize) -> Range<usize> {
    let start = offset.map_or(0, size);
    start..start.saturating_add(length)
}

/// The JSON chunk and the binary chunk.
fn split_glb(bytes: &[u8]) -> Result<(Vec<u8>, Vec<u8>), Fault> {
    let what = "its chunks";
    let word =
        |file: &mut Scanner| file.stored_whole(Scalar::U32, Storage::Binary(Endian::Little), what);
    let mut header = Scanner::new(&bytes[GLB_MAGIC.len()..]);
    if word(&mut header)? != 2 {
        return Err(json::other_version());
    }
    let length = word(&mut header)?.saturating_sub(12);
    let mut file = Scanner::new(header.take(length, what)?);
    let (mut json, mut binary) = (Vec::new(), Vec::new());
    while !file.rest().is_empty() {
        let (length, kind) = (word(&mut file)?, file.take(4, what)?);
        let chunk = file.take(length, what)?;
        if kind == JSON_CHUNK && json.is_empty() {
            json = chunk.to_vec();
        } else if kind == BINARY_CHUNK && binary.is_empty() {
            binary = chunk.to_vec();
        }
    }
    Ok((json, binary))
}

/// The bytes of a data URI, or of a file beside the document. Nothing is fetched from a network.
fn fetch(document: &Path, uri: &str) -> Result<Vec<u8>, Fault> {
    if let Some((kind, data)) = uri.strip_prefix("data:").and_then(|uri| uri.split_once(',')) {
        let data = unescape_percents(data.as_bytes());
        if !kind.to_ascii_lowercase().ends_with("base64") {
            return Ok(data);
        }
        let padding = data.iter().rev().take_while(|&&byte| byte == b'=').count();
        let bytes = BASE64_STANDARD_NO_PAD.decode(&data[..data.len() - padding]);
        return bytes.map_err(|_| invalid("an embedded buffer is not base64"));
    }
    if uri.contains("://") {
        let uri = quote(uri);
        return Err(Fault::unsupported(format!(
            "its buffer {uri} is not a local file; export it as GLB"
        )));
    }
    read_companion(document, percent_decode(uri.as_bytes()))
}
