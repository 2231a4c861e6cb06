//! Where the voxels of a NIfTI file lie. Its header can say so in three ways, which may disagree.

use nalgebra::{Matrix3, Matrix3x4, Quaternion, UnitQuaternion, Vector3};
use viscera_core::Grid;

use super::{Header, MILLIMETRES};
use crate::Fault;
use crate::notes::Notes;
use crate::volume::header::differ;
use crate::volume::stored::place;

/// The other codes in the low three bits of `xyzt_units`.
const NO_UNIT: u8 = 0;
const METRES: u8 = 1;
const MICROMETRES: u8 = 3;

/// What single precision can add to the squared length of a unit quaternion, with room to spare.
const QUATERNION_ROUNDING: f64 = 1e-3;

impl Header {
    /// The sform if it is set and usable, or else the qform, or else the spacing alone.
    pub(super) fn grid(&self, size: [usize; 3], notes: &mut Notes) -> Result<Grid, Fault> {
        notes.stated_unit = self.unit()?;
        let to_ras = Matrix3::from_diagonal_element(notes.stated_unit.unwrap_or(1.0));
        let [has_qform, has_sform] = self.get(self.version.form_codes).map(|code| code > 0.0);
        let spacing = self.spacing(size);
        if !has_qform && !has_sform {
            notes.doubt_frame("it has neither an sform nor a qform, so its axes are taken as RAS");
            return place(size, Vector3::zeros(), Matrix3::from_diagonal(&spacing.abs()), to_ras);
        }
        let qform = has_qform.then(|| self.qform(size, to_ras));
        match (has_sform.then(|| self.sform(size, to_ras)), qform) {
            (Some(Ok(sform)), qform) => {
                let pixdim = to_ras * spacing.abs();
                let is_other = |axis: usize| {
                    size[axis] > 1
                        && pixdim[axis] > 0.0
                        && differ(pixdim[axis], sform.spacing()[axis])
                };
                match qform {
                    Some(Ok(qform)) => compare(&sform, &qform, notes),
                    _ if (0..3).any(is_other) => {
                        notes.warn("its pixdim contradicts its sform, and the sform is taken");
                    }
                    _ => {}
                }
                Ok(sform)
            }
            (sform, Some(qform)) => {
                if sform.is_some() {
                    notes.warn("its sform is unusable, so its qform is taken");
                }
                let turn = Vector3::from(self.get::<3>(self.version.quatern));
                if spacing.min() < 0.0 || turn.norm_squared() > 1.0 + QUATERNION_ROUNDING {
                    notes.doubt_frame("its qform has a negative spacing or is no rotation");
                }
                qform
            }
            (_, None) => self.sform(size, to_ras),
        }
    }

    fn unit(&self) -> Result<Option<f64>, Fault> {
        let [units] = self.get(self.version.xyzt_units);
        match (units as i64 & 7) as u8 {
            NO_UNIT => Ok(None),
            METRES => Ok(Some(1e3)),
            MILLIMETRES => Ok(Some(1.0)),
            MICROMETRES => Ok(Some(1e-3)),
            code => Err(Fault::malformed(format!(
                "its xyzt_units give the unknown unit of length {code}; correct the header"
            ))),
        }
    }

    fn spacing(&self, size: [usize; 3]) -> Vector3<f64> {
        let [_, spacing @ ..] = self.get::<4>(self.version.pixdim);
        // A lone slice often has no thickness.
        let is_unset = |axis: usize| size[axis] == 1 && spacing[axis] == 0.0;
        Vector3::from_fn(|axis, _| if is_unset(axis) { 1.0 } else { spacing[axis] })
    }

    fn sform(&self, size: [usize; 3], to_ras: Matrix3<f64>) -> Result<Grid, Fault> {
        let rows = Matrix3x4::from_row_slice(&self.get::<12>(self.version.srow));
        place(size, rows.column(3).into(), rows.fixed_columns::<3>(0).into(), to_ras)
    }

    fn qform(&self, size: [usize; 3], to_ras: Matrix3<f64>) -> Result<Grid, Fault> {
        let ([handedness], mut spacing) = (self.get(self.version.pixdim), self.spacing(size).abs());
        if handedness < 0.0 {
            spacing.z = -spacing.z;
        }
        let [b, c, d, origin @ ..] = self.get::<6>(self.version.quatern);
        // What single precision leaves of a half turn's zero would grow under the root.
        let squared = 1.0 - b * b - c * c - d * d;
        let a = if squared < f64::from(f32::EPSILON) { 0.0 } else { squared.sqrt() };
        let rotation =
            UnitQuaternion::from_quaternion(Quaternion::new(a, b, c, d)).to_rotation_matrix();
        place(size, origin.into(), rotation * Matrix3::from_diagonal(&spacing), to_ras)
    }
}

/// Warns if the two forms put a voxel further apart than half of one, since some tools go by the qform.
fn compare(sform: &Grid, qform: &Grid, notes: &mut Notes) {
    let corner = |bits: usize| [0, 1, 2].map(|axis| (bits >> axis & 1) * (sform.size()[axis] - 1));
    let gap = |bits| (sform.centre(corner(bits)) - qform.centre(corner(bits))).norm();
    let apart = (0..8).map(gap).fold(0.0, f64::max);
    let [first, second] = [sform, qform].map(Grid::axes);
    let is_turned = |axis: usize| {
        sform.size()[axis] > 1
            && first.column(axis).angle(&second.column(axis)) > 45_f64.to_radians()
    };
    if (0..3).any(is_turned) {
        notes.doubt_frame("its sform and its qform point different ways, and the sform is taken");
    } else if apart > 0.5 * Vector3::from(sform.spacing()).max() {
        notes.warn(format!(
            "its sform and its qform place it up to {apart:.2} mm apart, and the sform is taken"
        ));
    }
}
