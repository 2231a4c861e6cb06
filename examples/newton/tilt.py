"""Load a scene of `viscera export` in Newton, and push its organs toward the feet.

Usage: tilt.py SCENE.usdz

It needs `pip install newton newton-usd-schemas usd-core pillow`.

Newton's importer gives each body one material, and ties bodies to the wall but not to
one another. `load` adds the rest.
"""

import sys
import warnings
from typing import Any

import newton
import numpy as np
from numpy.typing import NDArray
from pxr import Usd, UsdGeom, UsdShade

TIME_STEP = 0.004  # s
ITERATIONS = 20


def load(path: str) -> tuple[Any, dict[str, Any]]:
    """A builder that holds the whole scene, and what the importer tells of it."""
    stage, builder = Usd.Stage.Open(path), newton.ModelBuilder()
    with warnings.catch_warnings():
        # It names what it drops.
        warnings.filterwarnings("ignore", ".*(GeomSubset|type1='tetrahedron')")
        imported = builder.add_usd(stage, return_deformable_results=True)
    bodies = imported["path_soft_map"]
    for name, body in bodies.items():
        restore_materials(builder, stage.GetPrimAtPath(name), body["tet"][0])
    for attachment in imported["path_attachment_attrs"].values():
        if attachment["type1"] == "tetrahedron":
            restore_attachment(builder, attachment, bodies)
    return builder, imported


def restore_materials(builder: Any, body: Any, first_tet: int) -> None:
    """Give each tetrahedron its own modulus, and the Poisson ratio of its region."""
    moduli = body.GetAttribute("viscera:effectiveYoung").Get()
    for region in UsdGeom.Subset.GetAllGeomSubsets(UsdGeom.Imageable(body)):
        binding = UsdShade.MaterialBindingAPI(region).GetDirectBinding("physics")
        material = binding.GetMaterial().GetPrim()
        poisson = material.GetAttribute("physics:poissonsRatio").Get()
        for tet in region.GetIndicesAttr().Get():
            shear = moduli[tet] / (2 + 2 * poisson)
            lame = 2 * shear * poisson / (1 - 2 * poisson)
            damping = builder.tet_materials[first_tet + tet][2]
            builder.tet_materials[first_tet + tet] = (shear, lame, damping)


def restore_attachment(
    builder: Any, attachment: dict[str, Any], bodies: dict[str, Any]
) -> None:
    """Tie each node by four springs to the corners of the other body's tetrahedron."""
    first_node = bodies[attachment["src0"]]["particle"][0]
    first_tet = bodies[attachment["src1"]]["tet"][0]
    # Four springs in even directions hold a point as stiffly as 4/3 of one.
    stiffness = 0.75 * attachment["stiffness"]
    for node, tet in zip(attachment["indices0"], attachment["indices1"], strict=True):
        for corner in builder.tet_indices[first_tet + tet]:
            builder.add_spring(first_node + node, corner, stiffness, 0.0, 0.0)


def simulate(
    builder: Any, gravity: tuple[float, float, float], seconds: float
) -> NDArray[np.float32]:
    """Where the nodes are after so many `seconds` under `gravity`."""
    builder.color()
    model = builder.finalize()
    model.set_gravity(gravity)
    solver = newton.solvers.SolverVBD(model, iterations=ITERATIONS)
    now, then, control = model.state(), model.state(), model.control()
    for _ in range(round(seconds / TIME_STEP)):
        now.clear_forces()
        solver.step(now, then, control, None, TIME_STEP)
        now, then = then, now
    return np.asarray(now.particle_q.numpy())


def main(path: str) -> None:
    builder, imported = load(path)
    # A scene is at rest as it was made, so this is what a tilt of the table adds.
    nodes = simulate(builder, (0.0, 0.0, -2.5), 0.2)
    moved = 1000 * np.linalg.norm(nodes - np.array(builder.particle_q), axis=1)
    for name, body in imported["path_soft_map"].items():
        print(f"{name}: {moved[slice(*body['particle'])].max():.1f} mm")


if __name__ == "__main__":
    main(sys.argv[1])
