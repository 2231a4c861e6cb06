"""Check a preset's USD with OpenUSD's validators, and that its attachments hold in Newton.

Usage: usd_newton.py VISCERA
"""

import json
import runpy
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import warp
from numpy.typing import NDArray
from pxr import Usd, UsdGeom, UsdValidation

Floats = NDArray[np.float64]

# Without gradients, the kernels compile in a fraction of the time.
warp.config.enable_backward = False
EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples/newton/tilt.py"))
ODD_NAMES = ['2 "é"\\\n@', "肝臓", "脾臓"]
SECONDS, GRAVITY = 0.12, (0.0, 0.0, -2.5)


def export(viscera: str, case: str, folder: Path) -> Path:
    folder.mkdir()
    (folder / "case.toml").write_text(case)
    subprocess.run(
        [viscera, "generate", folder / "case.toml", "-o", folder], check=True
    )
    for name in ["scene.usdz", "a @ b.usda"]:
        subprocess.run([viscera, "export", folder, "-o", folder / name], check=True)
        validate(folder / name)
    return folder / "scene.usdz"


def validate(path: Path) -> None:
    validators = UsdValidation.ValidationRegistry().GetOrLoadAllValidators()
    stage = Usd.Stage.Open(str(path))
    errors = UsdValidation.ValidationContext(validators).Validate(stage)
    assert len(validators) > 20 and not errors, [it.GetErrorAsString() for it in errors]
    if path.suffix == ".usdz":
        assert zipfile.ZipFile(path).testzip() is None


def check_names_and_supports(viscera: str, folder: Path) -> None:
    organs = (
        f'[[organ]]\nname = {json.dumps(name)}\nmodel = "gallbladder"\n'
        f'tets = {tets}\nvessels = "none"\n'
        for name, tets in zip(ODD_NAMES, [400, 0, 0], strict=True)
    )
    path = export(viscera, 'quality = "draft"\n' + "".join(organs), folder)
    stage = Usd.Stage.Open(str(path))
    prims = stage.GetPrimAtPath("/Scene/organs").GetChildren()
    assert [prim.GetMetadata("displayName") for prim in prims] == ODD_NAMES

    builder, _ = EXAMPLE["load"](str(path))
    fixed = json.loads(next(folder.glob("*/body.json")).read_text())["fixed"]
    moved = EXAMPLE["simulate"](builder, GRAVITY, SECONDS) - builder.particle_q
    assert np.abs(moved[fixed]).max() < 0.05 * np.abs(moved).max()


def check_bodies(folder: Path, builder: Any, bodies: dict[str, Any]) -> None:
    """Newton has the nodes, masses and moduli of `body.json`, and each skin is bound."""
    stage = Usd.Stage.Open(str(folder / "scene.usdz"))
    assert len(bodies) == len(list(folder.glob("*/body.json"))) > 10
    for path, ranges in bodies.items():
        body = json.loads((folder / path.split("/")[-2] / "body.json").read_text())
        nodes, tets = slice(*ranges["particle"]), slice(*ranges["tet"])
        assert np.allclose(builder.particle_q[nodes], body["nodes"], atol=1e-7)
        assert np.allclose(builder.particle_mass[nodes], body["masses"], 1e-3, 0)
        shear, lame, _ = np.array(builder.tet_materials[tets]).T
        young = shear * (3 * lame + 2 * shear) / (lame + shear)
        assert np.allclose(young, body["effective_young"], 1e-4)

        skin = stage.GetPrimAtPath(path).GetParent().GetChild("surface")
        carriers = np.array(body["tets"])[skin.GetAttribute("viscera:tets").Get()]
        weights = np.array(skin.GetAttribute("viscera:weights").Get())[..., None]
        carried = (np.array(body["nodes"])[carriers] * weights).sum(axis=1)
        assert np.allclose(carried, UsdGeom.Mesh(skin).GetPointsAttr().Get(), atol=1e-5)


def gaps(folder: Path, bodies: dict[str, Any], nodes: Floats) -> Floats:
    """For each attachment of `attachments.json`, the mean stretch of its links."""

    def ends(organ: str, anchors: list[dict[str, Any]]) -> Floats:
        if "point" in anchors[0]:
            return np.array([it["point"] for it in anchors])
        tets = np.array(json.loads((folder / organ / "body.json").read_text())["tets"])
        first = bodies[f"/Scene/organs/{organ}/body"]["particle"][0]
        corners = nodes[first + tets[[it["tet"] for it in anchors]]]
        weights = np.array([it["weights"] for it in anchors])[..., None]
        return np.asarray((corners * weights).sum(axis=1))

    stretches = []
    for it in json.loads((folder / "attachments.json").read_text())["attachments"]:
        links, organs = it["links"], it["organs"]
        a = ends(organs[0], [link["a"] for link in links])
        b = ends(organs[-1], [link["b"] for link in links])
        slack = [link["rest_length"] for link in links]
        stretches.append((np.linalg.norm(a - b, axis=1) - slack).clip(0).mean())
    return np.array(stretches)


def check_preset(viscera: str, folder: Path) -> None:
    init = [viscera, "init", "--preset", "laparoscopy"]
    case = subprocess.check_output(init, text=True).replace('"standard"', '"draft"')
    builder, imported = EXAMPLE["load"](str(export(viscera, case, folder)))
    bodies = imported["path_soft_map"]
    check_bodies(folder, builder, bodies)

    nodes = EXAMPLE["simulate"](builder, GRAVITY, SECONDS)
    fall = -GRAVITY[2] * SECONDS**2 / 2
    moved = np.linalg.norm(nodes - builder.particle_q, axis=1).max()
    widest = gaps(folder, bodies, nodes).max()
    print(
        f"A free fall is {1000 * fall:.1f} mm. A node has moved {1000 * moved:.1f} mm,"
        f" and an attachment has opened by {1000 * widest:.2f} mm."
    )
    assert 0.05 * fall < moved < fall and widest < 0.1 * fall


def main(viscera: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        check_names_and_supports(viscera, Path(name, "names"))
        check_preset(viscera, Path(name, "preset"))


if __name__ == "__main__":
    main(sys.argv[1])
