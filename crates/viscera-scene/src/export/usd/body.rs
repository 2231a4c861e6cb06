//! An organ's tetrahedra as a deformable body, with a material for each region.

use std::collections::BTreeMap;

use viscera_biomechanics::Body;

use super::prim::{Prim, corners, floats, list, quoted, tuples};
use crate::{MILLIMETRES_PER_METRE, Organ};

/// The `prim` of the `organ` at `path`, as a deformable with this `body`.
pub(super) fn add(prim: Prim, organ: &Organ, body: &Body, path: &str) -> Prim {
    let mesh = body.mesh();
    let volumes = Vec::from_iter(
        (0..body.tets().len()).map(|tet| mesh.tet_volume(tet) / MILLIMETRES_PER_METRE.powi(3)),
    );
    let mut regions = BTreeMap::<usize, Vec<usize>>::new();
    for (tet, &region) in body.regions().iter().enumerate() {
        regions.entry(region).or_default().push(tet);
    }
    // An engine that takes one material for a body gets that of its largest region.
    let volume = |tets: &[usize]| tets.iter().map(|&tet| volumes[tet]).sum::<f64>();
    let largest =
        regions.iter().max_by(|a, b| volume(a.1).total_cmp(&volume(b.1))).map_or(0, |it| *it.0);
    let bound = |prim: Prim, region: usize| {
        prim.applying(&["MaterialBindingAPI"])
            .linking("rel material:binding:physics", format_args!("{path}/region_{region}"))
    };
    let mut prim = bound(prim, largest)
        .applying(&["PhysicsDeformableBodyAPI", "OmniPhysicsDeformableBodyAPI"]);
    let masses = body.materials().iter().zip(&volumes).map(|(it, volume)| it.density() * volume);
    let mut tet_mesh = bound(tet_mesh(body, mesh.boundary().triangles()), largest)
        .with("float[] physics:masses", floats(masses))
        .with("uniform token physics:masses:elementType", quoted("tetrahedron"));
    for (&region, tets) in &regions {
        let mean = |value: &dyn Fn(usize) -> f64| {
            tets.iter().map(|&tet| value(tet) * volumes[tet]).sum::<f64>() / volume(tets)
        };
        let (name, materials) = (format!("region_{region}"), body.materials());
        let constants = [
            ("youngsModulus", mean(&|tet| body.effective_young()[tet])),
            ("poissonsRatio", mean(&|tet| materials[tet].poisson())),
            ("density", mean(&|tet| materials[tet].density())),
        ];
        prim = prim
            .child(material(&name, constants).shown_as(organ.report.regions[region].tissue_name()));
        let subset = Prim::new("GeomSubset", &name)
            .with("uniform token elementType", quoted("tetrahedron"))
            .with("uniform token familyName", quoted("materialBind"))
            .with("int[] indices", list(tets));
        tet_mesh = tet_mesh.child(bound(subset, region));
    }
    prim.child(tet_mesh)
}

fn tet_mesh(body: &Body, boundary: &[[usize; 3]]) -> Prim {
    let (tets, nodes) = (corners(body.tets()), body.nodes().iter().map(|node| node.iter()));
    let prim = Prim::new("TetMesh", "body")
        .applying(&[
            "PhysicsVolumeDeformableSimAPI",
            "OmniPhysicsVolumeDeformableSimAPI",
            "PhysicsCollisionAPI",
        ])
        .with("uniform token purpose", quoted("guide"))
        .with("uniform token subsetFamily:materialBind:familyType", quoted("partition"))
        .with_points(body.nodes(), true)
        .with("int4[] tetVertexIndices", &tets)
        .with("int3[] surfaceFaceVertexIndices", corners(boundary))
        .with("point3f[] omniphysics:restShapePoints", tuples(nodes))
        .with("int4[] omniphysics:restTetVtxIndices", tets)
        .with(
            "custom float[] viscera:effectiveYoung",
            floats(body.effective_young().iter().copied()),
        );
    if body.cavity().is_empty() {
        return prim;
    }
    prim.with("custom int3[] viscera:cavity", corners(body.cavity()))
        .with("custom float viscera:cavityPressure", body.cavity_pressure() as f32)
}

fn material(name: &str, constants: [(&str, f64); 3]) -> Prim {
    let mut prim = Prim::new("Material", name).applying(&[
        "PhysicsMaterialAPI",
        "PhysicsVolumeDeformableMaterialAPI",
        "OmniPhysicsDeformableMaterialAPI",
    ]);
    for schema in ["physics", "omniphysics"] {
        for (constant, value) in constants {
            prim = prim.with(&format!("float {schema}:{constant}"), value as f32);
        }
    }
    prim
}
