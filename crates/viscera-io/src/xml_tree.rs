//! An XML document as a tree.

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::Fault;
use crate::error::{quote, without_controls};
use crate::scalar::as_whole;
use crate::scanner::parse_number;

/// VTK nests eight deep at most. The limit keeps the recursive drop within the stack.
const MAX_DEPTH: usize = 32;

#[derive(Debug, Default)]
pub(crate) struct Element {
    pub(crate) name: String,
    attributes: Vec<(String, String)>,
    pub(crate) text: String,
    pub(crate) children: Vec<Element>,
}

impl Element {
    /// The root of a document.
    pub(crate) fn parse(document: &str) -> Result<Self, Fault> {
        let mut reader = Reader::from_str(document);
        let mut open: Vec<Self> = Vec::new();
        loop {
            let finished = match reader.read_event().map_err(damaged)? {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(damaged("nested too deeply"));
                }
                Event::Start(tag) => {
                    open.push(Self::new(&tag)?);
                    None
                }
                Event::Empty(tag) => Some(Self::new(&tag)?),
                Event::End(_) => open.pop(),
                Event::Text(text) => {
                    open.last_mut().into_iter().for_each(|element| element.text.push_str(&text));
                    None
                }
                Event::CData(text) => {
                    open.last_mut().into_iter().for_each(|element| element.text.push_str(&text));
                    None
                }
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    let text = unescape(&reference).unwrap_or(reference.as_str().into());
                    open.last_mut().into_iter().for_each(|element| element.text.push_str(&text));
                    None
                }
                Event::Eof => return Err(Fault::truncated("its XML")),
                _ => None,
            };
            match (finished, open.last_mut()) {
                (Some(element), Some(parent)) => parent.children.push(element),
                (Some(root), None) => return Ok(root),
                (None, _) => {}
            }
        }
    }

    fn new(tag: &BytesStart) -> Result<Self, Fault> {
        let mut element = Self { name: tag.name().0.to_owned(), ..Self::default() };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?;
            element.attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        Ok(element)
    }

    /// The value of an attribute, or an empty string.
    pub(crate) fn attribute(&self, name: &str) -> &str {
        self.attributes.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    /// The value of an attribute that is a count, or `default` without it.
    pub(crate) fn count(&self, name: &str, default: usize) -> Result<usize, Fault> {
        match self.attribute(name).trim() {
            "" => Ok(default),
            text => parse_number(text.as_bytes()).and_then(as_whole).ok_or_else(|| {
                Fault::malformed(format!("{name} is {}, which is not a count", quote(text)))
            }),
        }
    }

    pub(crate) fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The children of the children called `name`.
    pub(crate) fn within(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children_named(name).flat_map(|child| &child.children)
    }
}

fn damaged(cause: impl ToString) -> Fault {
    let cause: String = without_controls(&cause.to_string()).chars().take(120).collect();
    Fault::malformed(format!("its XML is damaged ({cause}); copy or export it again"))
}
