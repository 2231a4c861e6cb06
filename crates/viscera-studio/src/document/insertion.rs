//! Setting a key, and adding a table.

use serde_json::Value as Json;
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value};

use super::{NO_SUCH_KEY, Step};
use crate::Outcome;

/// `text` with `value` at `path`. The tables and lists on the way are made if they are missing.
pub(super) fn set(text: &str, path: &[Step], value: &Json) -> Outcome<String> {
    let mut document: DocumentMut = text.parse()?;
    let mut item = document.as_item_mut();
    for (depth, steps) in path.windows(2).enumerate() {
        let missing = match steps[1] {
            Step::Place(_) if item.is_table() => toml_edit::array(),
            Step::Place(_) => Array::new().into(),
            Step::Key(_) if depth == 0 => toml_edit::table(),
            Step::Key(_) => InlineTable::new().into(),
        };
        let next = match &steps[0] {
            Step::Key(key) => item.as_table_like_mut().map(|it| it.entry(key).or_insert(missing)),
            Step::Place(place) => item.get_mut(place),
        };
        item = next.ok_or(NO_SUCH_KEY)?;
    }
    let value = to_toml(value).ok_or("a case has no such value")?;
    match path.last() {
        Some(Step::Key(key)) => set_key(item, key, value),
        Some(Step::Place(_)) => append(item, value),
        None => None,
    }
    .ok_or(NO_SUCH_KEY)?;
    place_new_tables(document.as_table_mut(), 0);
    Ok(document.to_string())
}

fn set_key(table: &mut Item, key: &str, mut value: Value) -> Option<()> {
    if let Some(earlier) = table.as_table_like_mut()?.get_mut(key).and_then(Item::as_value_mut) {
        *value.decor_mut() = earlier.decor().clone();
        *earlier = value;
        return Some(());
    }
    table.as_table_like_mut()?.insert(key, value.into());
    // The space before its closing brace would now stand before a comma.
    if let Some(inline) = table.as_inline_table_mut().filter(|it| !it.to_string().contains('\n')) {
        inline.fmt();
    }
    Some(())
}

fn append(list: &mut Item, value: Value) -> Option<()> {
    match (list, value) {
        (Item::ArrayOfTables(tables), Value::InlineTable(table)) => tables.push(table.into_table()),
        (list, value) => list.as_array_mut()?.push(value),
    }
    Some(())
}

/// Puts each new table behind all that its parent has before it, however those are mixed in the file.
/// Elsewhere it could take the lesions of another organ. Returns the last position within `table`.
fn place_new_tables(table: &mut Table, position_if_new: isize) -> isize {
    let mut last = table.position().unwrap_or(position_if_new);
    table.set_position(Some(last));
    for (_, item) in table.iter_mut() {
        let children = match item {
            Item::Table(child) => vec![child],
            Item::ArrayOfTables(children) => children.iter_mut().collect(),
            _ => Vec::new(),
        };
        for child in children {
            last = last.max(place_new_tables(child, last));
        }
    }
    last
}

fn to_toml(value: &Json) -> Option<Value> {
    Some(match value {
        Json::Null => return None,
        Json::Bool(flag) => (*flag).into(),
        Json::Number(number) => number.as_i64().map_or(number.as_f64()?.into(), Value::from),
        Json::String(text) => text.into(),
        Json::Array(items) => items.iter().map(to_toml).collect::<Option<Array>>()?.into(),
        Json::Object(keys) => {
            let entry = |(key, value)| Some((key, to_toml(value)?));
            keys.iter().map(entry).collect::<Option<InlineTable>>()?.into()
        }
    })
}
