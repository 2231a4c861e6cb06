"""Check a fit at large strain against FElupe, on a cube that is compressed by 30 %.

Usage: felupe_compression.py VISCERA

The cube sticks to both plates. FElupe has quadratic tetrahedra on the same mesh.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import felupe
import meshio
import numpy as np
import tensortrax.math as tm
from numpy.typing import NDArray
from scipy.optimize import minimize

Floats = NDArray[np.float64]

SIDE, CELLS, COMPRESSION = 0.04, 4, 0.3
YOUNG, POISSON = 1e4, 0.45
STROKE = -COMPRESSION * SIDE


def cube_mesh(cells: int) -> Any:
    """Six tetrahedra in each cell. Neighbours mirror each other, to favour no side."""
    grid = np.indices((cells + 1,) * 3).reshape(3, -1).T
    tets = []
    for cell in grid[grid.max(1) < cells]:
        for order in itertools.permutations(np.eye(3, dtype=int)):
            corners = cell + (np.cumsum([[0, 0, 0], *order], 0) ^ cell % 2)
            if np.linalg.det(corners[1:] - corners[0]) < 0:
                corners = corners[[0, 1, 3, 2]]
            tets.append(np.ravel_multi_index(corners.T, (cells + 1,) * 3))
    return felupe.Mesh(grid / cells * SIDE, np.array(tets), "tetra")


def fitted_cube(viscera: str, folder: Path) -> Any:
    mesh = cube_mesh(CELLS)
    source, output = folder / "cube.vtu", folder / "body.json"
    fixed = {"fixed": (mesh.points[:, 2] == 0).astype(float)}
    meshio.write_points_cells(source, mesh.points, {"tetra": mesh.cells}, fixed)
    options = ["--unit=m", f"--young={YOUNG}", f"--poisson={POISSON}"]
    options += ["--springs=fit", "--reference=neo-hookean"]
    subprocess.run([viscera, "body", source, "-o", output, *options], check=True)
    return json.loads(output.read_text())


def neo_hookean(c: Any) -> Any:
    """The energy that Viscera documents, of the right Cauchy-Green tensor."""
    shear, bulk = YOUNG / (2 + 2 * POISSON), YOUNG / (3 - 6 * POISSON)
    squared = tm.linalg.det(c)
    of_shape = shear / 2 * (squared ** (-1 / 3) * tm.trace(c) - 3)
    return of_shape + bulk / 4 * (squared - 1 - tm.log(squared))


def compress_elements(body: Any) -> tuple[Floats, float]:
    """The displacements of the corners, and the force on the upper plate."""
    corners = felupe.Mesh(np.array(body["nodes"]), np.array(body["tets"]), "tetra")
    region = felupe.RegionQuadraticTetra(corners.add_midpoints_edges())
    field = felupe.FieldContainer([felupe.Field(region, dim=3)])
    plates = {
        "lower": felupe.Boundary(field[0], fz=0),
        "upper": felupe.Boundary(field[0], fz=SIDE, skip=(0, 0, 1)),
        "stroke": felupe.Boundary(field[0], fz=SIDE, skip=(1, 1, 0)),
    }
    solid = felupe.SolidBody(felupe.Hyperelastic(neo_hookean), field)
    ramp = {plates["stroke"]: np.linspace(0, STROKE, 4)[1:]}
    *_, last = felupe.Step([solid], ramp, plates).generate(x0=field, verbose=False)
    force = felupe.tools.force(last.x, last.fun, plates["stroke"])[2]
    return last.x[0].values[: len(body["nodes"])], float(force)


def compress_springs(body: Any) -> tuple[Floats, float]:
    """The same, by the energies that the manual gives for body.json."""
    rest, springs, tets = (np.array(body[key]) for key in ("nodes", "springs", "tets"))
    volumes = np.linalg.det(rest[tets[:, 1:]] - rest[tets[:, :1]])
    upper = np.isclose(rest[:, 2], SIDE)
    free = ~upper & (rest[:, 2] > 0)
    nodes = rest * [1, 1, 1 - COMPRESSION]

    def energy() -> tuple[float, Floats]:
        gradient = np.zeros_like(nodes)
        axes = nodes[springs[:, 1]] - nodes[springs[:, 0]]
        lengths = np.linalg.norm(axes, axis=1)
        stretch = lengths - body["rest_length"]
        pulls = axes * np.c_[body["stiffness"] * stretch / lengths]
        np.add.at(gradient, springs, np.stack([-pulls, pulls], 1))
        edges = nodes[tets[:, 1:]] - nodes[tets[:, :1]]
        growth = np.linalg.det(edges) / volumes - 1
        normals = np.cross(np.roll(edges, -1, 1), np.roll(edges, -2, 1))
        pushes = normals * (body["volume_stiffness"] * growth / volumes)[:, None, None]
        np.add.at(gradient, tets, np.hstack([-pushes.sum(1, keepdims=True), pushes]))
        total = body["stiffness"] @ stretch**2 + body["volume_stiffness"] @ growth**2
        return total / 2, gradient

    def objective(unknowns: Floats) -> tuple[float, Floats]:
        nodes[free] = unknowns.reshape(-1, 3) * SIDE
        total, gradient = energy()
        return total, gradient[free].ravel() * SIDE

    start, limits = nodes[free].ravel() / SIDE, {"ftol": 0, "gtol": 1e-8}
    objective(minimize(objective, start, jac=True, method="L-BFGS-B", options=limits).x)
    return nodes - rest, float(energy()[1][upper, 2].sum())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        cube = fitted_cube(sys.argv[1], Path(scratch))
    wanted, wanted_force = compress_elements(cube)
    ours, our_force = compress_springs(cube)
    distance = np.linalg.norm(ours - wanted) / np.linalg.norm(wanted)
    excess = our_force / wanted_force - 1
    print(f"displacements are within {distance:.1%}, and the force {excess:+.1%}")
    assert distance < 0.05 and abs(excess) < 0.1
