//! The names of a case's own tissues and kinds of lesion, where a case file takes a built-in one.
//!
//! In Rust the keys `tissue` and `kind` hold enums, which have no room for another name. So before a
//! file is read, such a name is moved to the key `custom_tissue` or `custom_kind`. Likewise a list
//! under a pathology's `type`, `form` or `growth` is moved to the plural of that key.

use std::collections::BTreeSet;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use viscera_geometry::pathology::Kind;
use viscera_texture::procedural::Tissue;

/// A name that is neither built in nor declared: where it stands, and what to say.
pub(super) type Unknown = (Range<usize>, String);

/// The values that one key takes.
struct Names {
    key: &'static str,
    custom_key: &'static str,
    declared: BTreeSet<String>,
    built_in: Vec<String>,
}

/// Moves each declared name in the table of a `case` to its own key.
pub(super) fn move_aside(case: &mut DeTable<'_>) -> Result<(), Unknown> {
    let tissues = Names {
        key: "tissue",
        custom_key: "custom_tissue",
        declared: declared(case, "tissue"),
        built_in: Tissue::ALL.iter().map(Tissue::to_string).collect(),
    };
    let kinds = Names {
        key: "kind",
        custom_key: "custom_kind",
        declared: declared(case, "lesion"),
        built_in: Kind::ALL.iter().map(Kind::to_string).collect(),
    };
    for organ in tables(case, "organ") {
        tissues.move_aside(organ)?;
        for (key, names) in [("layer", &tissues), ("end", &tissues), ("pathology", &kinds)] {
            tables(organ, key).try_for_each(|table| names.move_aside(table))?;
        }
        tables(organ, "pathology").try_for_each(move_lists_aside)?;
    }
    Ok(())
}

fn move_lists_aside(pathology: &mut DeTable<'_>) -> Result<(), Unknown> {
    for (key, plural) in [("type", "types"), ("form", "forms"), ("growth", "growths")] {
        let is_list = pathology.get(key).is_some_and(|it| it.get_ref().is_array());
        if is_list
            && !pathology.contains_key(plural)
            && let Some(list) = pathology.remove(key)
        {
            if list.get_ref().as_array().is_some_and(|items| items.is_empty()) {
                return Err((list.span(), format!("the list of `{key}` is empty")));
            }
            pathology.insert(Spanned::new(list.span(), plural.into()), list);
        }
    }
    Ok(())
}

impl Names {
    /// Leaves a built-in name in place of a declared one, until the case is resolved.
    fn move_aside(&self, table: &mut DeTable<'_>) -> Result<(), Unknown> {
        let Some(value) = table.get_mut(self.key) else { return Ok(()) };
        let Some(name) = value.get_ref().as_str().map(str::to_owned) else { return Ok(()) };
        if self.built_in.contains(&name) {
            return Ok(());
        }
        if !self.declared.contains(&name) {
            let known =
                Vec::from_iter(self.declared.iter().chain(&self.built_in).cloned()).join(", ");
            let problem =
                format!("unknown value `{}`; it must be one of {known}", name.escape_debug());
            return Err((value.span(), problem));
        }
        let stand_in = Spanned::new(value.span(), DeValue::String(self.built_in[0].clone().into()));
        let value = std::mem::replace(value, stand_in);
        table.insert(Spanned::new(value.span(), self.custom_key.into()), value);
        Ok(())
    }
}

fn declared(case: &mut DeTable<'_>, key: &str) -> BTreeSet<String> {
    let name = |table: &mut DeTable<'_>| Some(table.get("name")?.get_ref().as_str()?.to_owned());
    tables(case, key).filter_map(name).collect()
}

/// The tables in the list under `key`.
fn tables<'a, 'i>(
    parent: &'a mut DeTable<'i>,
    key: &str,
) -> impl Iterator<Item = &'a mut DeTable<'i>> + use<'a, 'i> {
    let items = match parent.get_mut(key).map(Spanned::get_mut) {
        Some(DeValue::Array(items)) => items.as_mut(),
        _ => &mut [],
    };
    items.iter_mut().filter_map(|item| match item.get_mut() {
        DeValue::Table(table) => Some(table),
        _ => None,
    })
}
