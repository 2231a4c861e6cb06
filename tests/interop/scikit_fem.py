"""Check Viscera's mechanics against scikit-fem.

Usage: scikit_fem.py VISCERA [--write]

The Rust tests hold Viscera's finite elements to the solutions in `scikit_fem.json`.
This script checks that scikit-fem gives those solutions (`--write` renews them), and
that the springs which `viscera body` fits to a liver sag as scikit-fem's quadratic
elements do.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
import skfem
from numpy.typing import NDArray
from skfem.helpers import dot
from skfem.models.elasticity import lame_parameters, linear_elasticity

Floats = NDArray[np.float64]

ROOT = Path(__file__).parents[2]
SOLUTIONS = ROOT / "crates/viscera-biomechanics/tests/mechanics/scikit_fem.json"
YOUNG, POISSON, PRESSURE = 1e4, 0.45, 50.0
GRAVITY = np.array([3.0, -4.0, -8.0])


def solve(basis: Any, matrix: Any, load: Floats, fixed: Any) -> Floats:
    held = basis.nodal_dofs[:, fixed].ravel()
    solution = skfem.solve(*skfem.condense(matrix, load, D=held))
    return np.asarray(solution[basis.nodal_dofs].T)


def pressed_beam(mesh: Any, element: Any) -> dict[str, Any]:
    """An uneven beam of unit thickness, held at x = 0 and pressed from above."""
    fixed = np.flatnonzero(mesh.p[0] == 0)
    top = mesh.facets_satisfying(lambda x: x[1] == mesh.p[1].max())
    shifts = np.random.default_rng(0).uniform(-2e-3, 2e-3, mesh.p.shape)
    mesh = type(mesh)(np.round(mesh.p + shifts, 4), mesh.t)
    element = skfem.ElementVector(element)
    basis = skfem.Basis(mesh, element, intorder=2)
    lam, mu = lame_parameters(YOUNG, POISSON)
    if mesh.dim() == 2:
        lam = 2 * lam * mu / (lam + 2 * mu)
    pressure = skfem.LinearForm(lambda v, w: -PRESSURE * dot(w.n, v))
    load = pressure.assemble(skfem.FacetBasis(mesh, element, facets=top))
    moved = solve(basis, linear_elasticity(lam, mu).assemble(basis), load, fixed)

    # Viscera wants positive cells, and facets wound about their outward normal.
    nodes, dimension = mesh.p.T, mesh.dim()
    cells, facets = mesh.t.T.copy(), mesh.facets.T[top]
    edges = nodes[cells[:, 1 : dimension + 1]] - nodes[cells[:, :1]]
    negative = np.linalg.det(edges) < 0
    reverse = [1, 0, 2, 3] if dimension == 3 else slice(None, None, -1)
    cells[negative] = cells[negative][:, reverse]
    up = np.broadcast_to(np.eye(dimension)[1], (len(facets), 1, dimension))
    sides = nodes[facets[:, 1:]] - nodes[facets[:, :1]]
    inward = np.linalg.det(np.concatenate([up, sides], axis=1)) < 0
    facets[inward] = facets[inward, ::-1]
    arrays = {"nodes": nodes, "cells": cells, "fixed": fixed, "pressed": facets}
    return {key: value.tolist() for key, value in (arrays | {"moved": moved}).items()}


def check_solutions(write: bool) -> None:
    x, y = np.linspace(0, 0.04, 5), np.linspace(0, 0.02, 3)
    cases = {
        "triangles": pressed_beam(
            skfem.MeshTri.init_tensor(x, y), skfem.ElementTriP1()
        ),
        "quadrilaterals": pressed_beam(
            skfem.MeshQuad.init_tensor(x, y), skfem.ElementQuad1()
        ),
        "tetrahedra": pressed_beam(
            skfem.MeshTet.init_tensor(x, y, y[:2]), skfem.ElementTetP1()
        ),
    }
    if write:
        SOLUTIONS.write_text(json.dumps(cases, separators=(",", ":")) + "\n")
    stored = json.loads(SOLUTIONS.read_text())
    for name, case in cases.items():
        for key, values in case.items():
            np.testing.assert_allclose(stored[name][key], values, rtol=0, atol=1e-12)


def spring_matrix(body: dict[str, Any], basis: Any) -> Any:
    """The stiffness of the springs and volume terms at rest."""
    nodes, springs = np.array(body["nodes"]), np.array(body["springs"])
    axes = (nodes[springs[:, 1]] - nodes[springs[:, 0]]) / np.c_[body["rest_length"]]
    rows = np.repeat(np.arange(len(springs)), 6)
    columns = basis.nodal_dofs.T[springs].ravel()
    stretch = sp.csr_matrix((np.hstack([-axes, axes]).ravel(), (rows, columns)))
    modulus = np.c_[body["volume_stiffness"]] / basis.dx.sum(1, keepdims=True)
    volume = skfem.BilinearForm(
        lambda u, v, _: modulus * np.trace(u.grad) * np.trace(v.grad)
    )
    return stretch.T @ sp.diags(body["stiffness"]) @ stretch + volume.assemble(basis)


def quadratic_sag(mesh: Any, body: dict[str, Any]) -> Floats:
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP2()), intorder=2)
    force = body["density"][0] * GRAVITY[:, None, None]
    weight = skfem.LinearForm(lambda v, _: dot(force, v)).assemble(basis)
    edges = np.isin(mesh.edges, body["fixed"]).all(0)
    held = np.hstack([basis.nodal_dofs[:, body["fixed"]], basis.edge_dofs[:, edges]])
    matrix = linear_elasticity(*lame_parameters(YOUNG, POISSON)).assemble(basis)
    solution = skfem.solve(*skfem.condense(matrix, weight, D=held.ravel()))
    return np.asarray(solution[basis.nodal_dofs].T)


def check_fitted_liver(viscera: str) -> None:
    liver = Path(os.environ["VISCERA_DATA"]) / "meshes/liver_genus2.stl"
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "body.json"
        options = [
            "--tets=3000",
            f"--young={YOUNG}",
            f"--poisson={POISSON}",
            "--springs=fit",
        ]
        subprocess.run([viscera, "body", liver, "-o", output, *options], check=True)
        body = json.loads(output.read_text())
    mesh = skfem.MeshTet(
        np.array(body["nodes"]).T.copy(), np.array(body["tets"]).T.copy()
    )
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP1()), intorder=1)
    weight = np.outer(body["masses"], GRAVITY).ravel()
    wanted = quadratic_sag(mesh, body)
    ours = solve(basis, spring_matrix(body, basis), weight, body["fixed"])
    error = np.linalg.norm(ours - wanted) / np.linalg.norm(wanted)
    print(f"the fitted springs sag within {error:.2%} of scikit-fem's elements")
    assert error < 0.01


if __name__ == "__main__":
    check_solutions("--write" in sys.argv)
    if os.environ.get("VISCERA_DATA"):
        check_fitted_liver(sys.argv[1])
