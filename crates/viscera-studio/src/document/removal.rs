//! Removing a key or a table. To toml_edit a comment belongs to what follows it, and would go with that,
//! so whole lines are removed from the text instead.

use std::ops::Range;

use toml_edit::{Array, Document, DocumentMut, Item, RawString, Table};

use super::{NO_SUCH_KEY, Step};
use crate::Outcome;

/// `text` without what lies at `path`. A key with a comment on its line becomes a comment itself.
pub(super) fn remove(text: &str, path: &[Step]) -> Outcome<String> {
    let document = Document::parse(text)?;
    let (last, way) = path.split_last().ok_or(NO_SUCH_KEY)?;
    let parent = way.iter().try_fold(document.as_item(), follow);
    let Some(item) = parent.and_then(|parent| follow(parent, last)) else {
        return Ok(text.to_owned());
    };
    if parent.is_some_and(Item::is_value) {
        return remove_inline(text, way, last);
    }

    let spans = spans(item);
    let mut kept = String::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let end = start + line.len();
        match spans.iter().find(|span| span.start < end && start < span.end) {
            None => kept.push_str(line),
            Some(span) if has_comment(text, span) => kept.extend(["# ", line]),
            // The blank line before a table goes with it.
            Some(_) if !item.is_value() && kept.ends_with("\n\n") => kept.truncate(kept.len() - 1),
            Some(_) => {}
        }
        start = end;
    }
    Ok(kept)
}

fn follow<'a>(item: &'a Item, step: &Step) -> Option<&'a Item> {
    match step {
        Step::Key(key) => item.get(key),
        Step::Place(place) => item.get(place),
    }
}

/// Where the values and the headers of `item` stand in the text.
fn spans(item: &Item) -> Vec<Range<usize>> {
    let of_table = |table: &Table| {
        let header = table.span().filter(|_| !table.is_implicit() && !table.is_dotted());
        let header = header.map(|span| span.start..span.start + 1);
        Vec::from_iter(header.into_iter().chain(table.iter().flat_map(|(_, item)| spans(item))))
    };
    match item {
        Item::Table(table) => of_table(table),
        Item::ArrayOfTables(tables) => tables.iter().flat_map(of_table).collect(),
        value => Vec::from_iter(value.span()),
    }
}

/// Whether a comment follows `span` on its last line, or may stand on an earlier one.
fn has_comment(text: &str, span: &Range<usize>) -> bool {
    let earlier = text[span.clone()].rsplit_once('\n').map(|(lines, _)| lines);
    earlier.into_iter().chain(text[span.end..].lines().next()).any(|part| part.contains('#'))
}

/// Removes the `last` step from the list or the inline table at the end of the `way`.
fn remove_inline(text: &str, way: &[Step], last: &Step) -> Outcome<String> {
    let mut document: DocumentMut = text.parse()?;
    let parent = way.iter().try_fold(document.as_item_mut(), |item, step| match step {
        Step::Key(key) => item.get_mut(key),
        Step::Place(place) => item.get_mut(place),
    });
    let parent = parent.ok_or(NO_SUCH_KEY)?;
    match last {
        Step::Key(key) => {
            let table = parent.as_inline_table_mut().ok_or(NO_SUCH_KEY)?;
            table.remove(key);
            if !table.to_string().contains('\n') {
                table.fmt();
            }
        }
        Step::Place(place) => remove_item(parent.as_array_mut().ok_or(NO_SUCH_KEY)?, *place),
    }
    Ok(document.to_string())
}

/// Removes an item of a `list`, and hands the comments before it to what follows.
fn remove_item(list: &mut Array, place: usize) {
    let text = |raw: Option<&RawString>| raw.and_then(RawString::as_str).unwrap_or("").to_owned();
    let before = text(list.remove(place).decor().prefix());
    let joined = |after: String| match after.contains('#') {
        true => before.clone() + after.trim_start(),
        false => before.clone(),
    };
    match list.get_mut(place).map(|next| next.decor_mut()) {
        Some(next) => next.set_prefix(joined(text(next.prefix()))),
        None => list.set_trailing(joined(text(Some(list.trailing())))),
    }
}
