//! The part of a body's boundary that lies in its organ's cavity, and the pressure there.

use viscera_biomechanics::Body;
use viscera_core::OutOfRange;
use viscera_mesh::internal::closest_facing;
use viscera_mesh::{SurfaceIndex, Topology};

use crate::anatomy::Shape;
use crate::case::{Amount, OrganCase};

const PASCALS_PER_MMHG: f64 = 133.322;
/// In mmHg: a usual setting of the pump at hysteroscopy.
const DISTENDED_UTERUS: f64 = 80.0;
/// In mmHg: about that in a gallbladder or a bowel at rest.
const OTHER_ORGANS: f64 = 10.0;

/// Gives the `body` of a hollow `organ` its cavity.
pub(crate) fn add_cavity(
    body: &mut Body,
    shape: &Shape,
    organ: &OrganCase,
) -> Result<(), OutOfRange> {
    if !shape.is_hollow() {
        return Ok(());
    }
    let (surface, boundary) = (SurfaceIndex::new(&shape.mesh), body.mesh().boundary());
    let is_lined = |&triangle: &usize| {
        let (centre, normal) =
            (boundary.point_at(triangle, [1.0 / 3.0; 3]), boundary.area_vector(triangle));
        closest_facing(&surface, &centre, &normal, f64::INFINITY)
            .is_some_and(|it| shape.is_lined(it.triangle))
    };
    let mut lined = Vec::from_iter((0..boundary.triangles().len()).filter(is_lined));
    // In a thin wall a few triangles are nearer to the other side. A shell around a closed cavity is all lining.
    let mut shells = Topology::new(&boundary).components();
    shells.retain(|shell| boundary.submesh(shell).volume() < 0.0);
    let mut enclosing = shells.concat();
    enclosing.sort_unstable();
    if 2 * lined.iter().filter(|it| enclosing.binary_search(it).is_ok()).count()
        > lined.len().max(enclosing.len())
    {
        lined = enclosing;
    }
    let usual = match organ.is_built_in_uterus() {
        true => DISTENDED_UTERUS * organ.distension.map_or(1.0, Amount::value),
        false => OTHER_ORGANS,
    };
    let pressure = PASCALS_PER_MMHG * organ.pressure.map_or(usual, Amount::value);
    body.set_cavity(
        lined.into_iter().map(|triangle| boundary.triangles()[triangle]).collect(),
        pressure,
    )
}
