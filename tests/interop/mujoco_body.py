"""Check that MuJoCo loads a body and a whole scene, and that they deform as they should.

Usage: mujoco_body.py VISCERA
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import meshio
import mujoco
import numpy as np
import skfem
from numpy.typing import NDArray
from skfem.models.elasticity import lame_parameters, linear_elasticity

Floats = NDArray[np.float64]


def displacements(xml: Path, gravity: Floats) -> Floats:
    """How far each node has moved after a simulated second."""
    model = mujoco.MjModel.from_xml_path(str(xml))
    model.opt.gravity[:] = gravity
    data = mujoco.MjData(model)
    steps = round(1 / model.opt.timestep)
    mujoco.mj_step(model, data, steps)
    # MuJoCo warns and starts again when a step blows up.
    assert not data.warning.number.any() and abs(data.time - 1) < 1e-6
    return np.asarray(data.xpos[1:] - model.body_pos[1:])


def linear_sag(path: Path, gravity: Floats) -> Floats:
    body = json.loads(path.read_text())
    mesh = skfem.MeshTet(
        np.array(body["nodes"]).T.copy(), np.array(body["tets"]).T.copy()
    )
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP1()), intorder=1)
    lame = lame_parameters(np.c_[body["effective_young"]], np.c_[body["poisson"]])
    weight = np.outer(body["masses"], gravity).ravel()
    held = basis.nodal_dofs[:, body["fixed"]].ravel()
    system = skfem.condense(linear_elasticity(*lame).assemble(basis), weight, D=held)
    return np.asarray(skfem.solve(*system)).reshape(-1, 3)


def write_body(viscera: str, source: Path, folder: Path, *options: str) -> None:
    outputs = ["-o", str(folder / "body.json"), "-o", str(folder / "body.xml")]
    subprocess.run([viscera, "body", str(source), *outputs, *options], check=True)


def check_small_load(viscera: str, folder: Path) -> None:
    """A column, ten times as stiff in its middle, bends as linear elements do."""
    across, along = np.linspace(0, 20, 4), np.linspace(0, 60, 10)
    mesh = skfem.MeshTet.init_tensor(across, across, along)
    young = np.where(abs(mesh.p[2, mesh.t].mean(0) - 30) < 10, 2e5, 2e4)
    source = folder / "column.vtu"
    meshio.write_points_cells(
        source, mesh.p.T, {"tetra": mesh.t.T}, cell_data={"young": [young]}
    )
    write_body(viscera, source, folder)
    gravity = np.array([0.03, 0.04, -0.1])
    wanted = linear_sag(folder / "body.json", gravity)
    difference = displacements(folder / "body.xml", gravity) - wanted
    error = np.linalg.norm(difference) / np.linalg.norm(wanted)
    print(f"the column bends within {error:.2%} of linear finite elements")
    assert error < 0.01


def check_organ(viscera: str, folder: Path, data: Path) -> None:
    """A spleen holds under its whole weight."""
    write_body(
        viscera, data / "meshes/spleen.off", folder, "--unit=m", "--tissue=spleen"
    )
    moved = displacements(folder / "body.xml", np.array([0, 0, -9.81]))
    farthest = np.linalg.norm(moved, axis=1).max()
    print(f"the spleen's farthest node moved {1e3 * farthest:.0f} mm")
    size = np.linalg.norm(
        np.ptp(json.loads((folder / "body.json").read_text())["nodes"], axis=0)
    )
    # Swinging right round its supports would take it twice its size away.
    assert 0 < farthest < 2 * size


CASE = """
quality = "draft"
attachment = [
    { between = ["liver", "b&b"] },
    { between = ["liver"] },
    { between = ["b&b"], along = [[30, 40, 30]], to = [[70, 40, 30]], name = "cord" },
]
organ = [
    { name = "liver", source = "cube.ply", tets = 300, young = 2e4 },
    { name = "b&b", source = "cube.ply", tets = 200, young = 4e4, offset = [0, 31, 10] },
]
"""


def check_scene(viscera: str, folder: Path) -> None:
    """Two cubes that are tied together lean as they do in `viscera simulate`."""
    cube = skfem.MeshTet.init_tensor(*[np.linspace(0, 30, 4)] * 3)
    faces = cube.facets[:, cube.boundary_facets()].T
    meshio.write_points_cells(folder / "cube.ply", cube.p.T, {"triangle": faces})
    (folder / "case.toml").write_text(CASE)

    def run(*arguments: str) -> str:
        command = [viscera, "--quiet", *arguments]
        return subprocess.check_output(command, cwd=folder, text=True)

    run("generate", "case.toml", "-o", "scene")
    run("export", "scene", "-o", "scene.xml")
    model = mujoco.MjModel.from_xml_path(str(folder / "scene.xml"))
    assert (model.nskin, model.ntex) == (2, 2)
    # Towards the cord it is slack, and away from it taut.
    for sideways in (-0.5, 0.5):
        gravity = f"--gravity={sideways},-9.81,0"
        ours = json.loads(run("simulate", "scene", "--seconds=3", gravity))
        wanted = ours["organs"]["b&b"]["final_displacement_mm"]
        moved = displacements(folder / "scene.xml", np.array([sideways, 0, 0]))
        found = 1e3 * np.linalg.norm(moved, axis=1).max()
        print(f"the tied cube leans {found:.3f} mm, and {wanted:.3f} mm by springs")
        assert abs(found / wanted - 1) < 0.15


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_small_load(sys.argv[1], Path(scratch))
        check_scene(sys.argv[1], Path(scratch))
        if data_folder := os.environ.get("VISCERA_DATA"):
            check_organ(sys.argv[1], Path(scratch), Path(data_folder))
