//! Where the voxels of a NRRD file lie: by its space and directions, or by its spacings and ends.

use nalgebra::{Matrix3, Vector3};
use viscera_core::Grid;

use crate::error::quote;
use crate::notes::Notes;
use crate::volume::header::{Header, NO_SPACING, differ, padded, span};
use crate::volume::stored::place;
use crate::{Fault, frame, unit};

/// The step in space along each axis, or none for an axis that lists channels.
type Steps = Vec<Option<Vector3<f64>>>;

/// The grid, and for each axis of these `sizes` whether it is one of the grid's.
pub(super) fn read(
    header: &Header,
    sizes: &[usize],
    notes: &mut Notes,
) -> Result<(Grid, Vec<bool>), Fault> {
    let axes_of_space = read_space(header, notes)?;
    let (steps, first_centre) = match header.get("space directions") {
        Some(_) => (directed_steps(header, sizes.len(), notes)?, Vector3::zeros()),
        None => aligned_steps(header, sizes, notes)?,
    };
    let origin = match header.get("space origin") {
        Some(_) => read_vectors(header, "space origin", 1)?[0].unwrap_or_default(),
        None => first_centre,
    };
    let spatial = sizes.iter().zip(&steps).filter_map(|(&size, &step)| Some((size, step?)));
    let (size, axes) = span(&Vec::from_iter(spatial))?;
    let to_ras = axes_of_space * Matrix3::from_diagonal(&read_units(header, &steps, notes)?);
    Ok((place(size, origin, axes, to_ras)?, steps.iter().map(Option::is_some).collect()))
}

/// The axes of the file's space, in RAS.
fn read_space(header: &Header, notes: &mut Notes) -> Result<Matrix3<f64>, Fault> {
    let name = header.word("space").replace([' ', '_'], "-");
    let name = match name.as_str() {
        "rast" | "last" | "lpst" => &name[..3],
        name => name.trim_end_matches("-time"),
    };
    if let Some(axes) = frame::axes_of(name) {
        if header.get("space directions").is_none() {
            notes
                .doubt_frame("it has no space directions, so its axes are taken along its space's");
        }
        return Ok(axes);
    }
    let (taken, axes) = match name {
        "scanner-xyz" => ("LPS", frame::LPS),
        "" | "3d-right-handed" | "3d-left-handed" | "right-up" | "right-down" => {
            ("RAS", Matrix3::identity())
        }
        _ => return Err(header.invalid("space")),
    };
    notes.doubt_frame(format_args!("it names no anatomical space, and is taken as {taken}"));
    Ok(axes)
}

fn directed_steps(header: &Header, dimension: usize, notes: &mut Notes) -> Result<Steps, Fault> {
    let steps = read_vectors(header, "space directions", dimension)?;
    let spacings = header.numbers("spacings", dimension).ok().flatten().unwrap_or_default();
    let disagrees = |(step, spacing): (&Option<Vector3<f64>>, &f64)| {
        step.is_some_and(|step| differ(step.norm(), spacing.abs()))
    };
    if steps.iter().zip(&spacings).any(disagrees) {
        notes.warn("its spacings contradict its space directions, and the directions are taken");
    }
    Ok(steps)
}

/// The steps of a file without directions, and the centre of its first voxel.
fn aligned_steps(
    header: &Header,
    sizes: &[usize],
    notes: &mut Notes,
) -> Result<(Steps, Vector3<f64>), Fault> {
    let numbers = |name| header.numbers(name, sizes.len()).map(Option::unwrap_or_default);
    let fields = [numbers("spacings")?, numbers("axis mins")?, numbers("axis maxs")?];
    let (mut steps, mut origin, mut direction) = (vec![None; sizes.len()], Vector3::zeros(), 0..3);
    let is_spatial = |&axis: &usize| match header.of_axis("kinds", axis) {
        Some(kind) => kind == "domain" || kind == "space",
        // Where nothing says, a short first axis of four is taken to hold the channels.
        None => !(axis == 0 && sizes.len() == 4 && sizes[0] <= 4),
    };
    for (axis, along) in (0..sizes.len()).filter(is_spatial).zip(&mut direction) {
        let [stated, min, max] =
            fields.each_ref().map(|field| field.get(axis).copied().filter(|it| !it.is_nan()));
        let centring = ["centers", "centerings"].iter().find_map(|it| header.of_axis(it, axis));
        // The ends of an axis are the centres of its outer nodes, or the far sides of its outer cells.
        let margin = if centring.as_deref() == Some("node") { 0.0 } else { 0.5 };
        let spans = sizes[axis] as f64 - 1.0 + 2.0 * margin;
        let implied =
            min.zip(max).map(|(min, max)| (max - min) / spans).filter(|it| it.is_normal());
        match (stated, implied) {
            (Some(stated), Some(implied)) if differ(stated, implied) => {
                notes.warn(
                    "its spacings contradict its axis mins and maxs, and the spacings are taken",
                );
            }
            (None, None) if sizes[axis] > 1 => notes.warn(NO_SPACING),
            _ => {}
        }
        let spacing = stated.or(implied).unwrap_or(1.0);
        let start = min.or(max.map(|max| max - spans * spacing));
        origin[along] = start.map_or(0.0, |start| start + margin * spacing);
        steps[axis] = Some(Vector3::ith(along, spacing));
    }
    Ok((steps, origin))
}

/// Parses a list such as `none (1, 0, 0) (0, 1, 0)`. A fourth component is time.
fn read_vectors(header: &Header, name: &str, count: usize) -> Result<Steps, Fault> {
    let text = header.word(name).replace(char::is_whitespace, "").replace("none", "()");
    let vector = |item: &str| match item.strip_prefix('(')? {
        "" => Some(None),
        numbers => {
            let numbers =
                numbers.split(',').map(str::parse).collect::<Result<Vec<f64>, _>>().ok()?;
            let is_absent = numbers.iter().all(|number| number.is_nan())
                || matches!(numbers[..], [0.0, 0.0, 0.0, _]);
            (2..=4).contains(&numbers.len()).then(|| (!is_absent).then(|| padded(&numbers)))
        }
    };
    let vectors: Option<Vec<_>> = text.split_terminator(')').map(vector).collect();
    vectors.filter(|vectors| vectors.len() == count).ok_or_else(|| header.invalid(name))
}

/// The millimetres in the unit of each axis of the file's space.
fn read_units(header: &Header, steps: &Steps, notes: &mut Notes) -> Result<Vector3<f64>, Fault> {
    let mut of_space = unit_names(header, "space units");
    of_space.truncate(3);
    // `units` has one for each axis of the array. Some writers leave out those of channels.
    let mut of_array = unit_names(header, "units");
    if of_array.len() == steps.len() {
        let spatial = of_array.iter().zip(steps).filter(|(_, step)| step.is_some());
        of_array = spatial.map(|(name, _)| *name).collect();
    }
    let along = steps.iter().flatten().map(|step| step.iamax());
    let by_space = lengths(of_space.into_iter().enumerate(), notes)?;
    let by_array = lengths(along.zip(of_array), notes)?;
    if by_space.zip(by_array).is_some_and(|(first, second)| first != second) {
        notes.warn("its units contradict its space units, and the space units are taken");
    }
    let units = by_space.or(by_array);
    notes.stated_unit = units.map(|units| units.x);
    Ok(units.unwrap_or(Vector3::repeat(1.0)))
}

/// The words of a field, which are in quotes if the file keeps to the format.
fn unit_names<'a>(header: &'a Header, field: &str) -> Vec<&'a str> {
    match header.get(field).unwrap_or_default() {
        text if text.contains('"') => text.split('"').skip(1).step_by(2).collect(),
        text => text.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect(),
    }
}

/// The lengths of units that are named for some axes. The other axes have that of the first.
fn lengths<'a>(
    names: impl Iterator<Item = (usize, &'a str)>,
    notes: &mut Notes,
) -> Result<Option<Vector3<f64>>, Fault> {
    let (mut lengths, mut no_length) = (None, None);
    for (axis, name) in names {
        match unit::stated(name)? {
            Some(mm) => lengths.get_or_insert(Vector3::repeat(mm))[axis] = mm,
            None => no_length = Some(name),
        }
    }
    match (lengths, no_length) {
        (Some(_), Some(_)) => notes.warn("an axis has no unit of length, and is given another's"),
        (None, Some(name)) if name.contains(char::is_alphabetic) => {
            let warning = format!("its unit {} is no length, and is taken as 1 mm", quote(name));
            notes.unit_warning = Some(warning);
        }
        _ => {}
    }
    Ok(lengths)
}
