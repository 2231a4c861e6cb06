"""The installed package. VISCERA names the command that it is compared with."""

import json
import multiprocessing
import os
import re
import runpy
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viscera

COMMAND = os.environ.get("VISCERA", "viscera")
OCTAHEDRON = (
    np.r_[np.eye(3), -np.eye(3)] * [30, 20, 15],
    np.array(
        [[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2]]
        + [[1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]]
    ),
)
CASE = """quality = "draft"
[[organ]]
name = "gem"
source = "gem.obj"
tissue = "liver"
tets = 400
[[attachment]]
between = ["gem"]
"""


def run(*arguments):
    subprocess.run([COMMAND, *map(str, arguments)], check=True)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture
def gem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    vertices, triangles = OCTAHEDRON
    with open("gem.obj", "w") as file:
        np.savetxt(file, vertices, "v %g %g %g")
        np.savetxt(file, triangles + 1, "f %d %d %d")
    Path("case.toml").write_text(CASE)


def test_a_preset_gives_the_bytes_of_the_command(tmp_path):
    scene = viscera.generate("hysteroscopy", seed=7)
    scene.save(tmp_path / "python")
    run("generate", "--seed", 7, "-o", tmp_path / "command")
    assert contents(tmp_path / "python") == contents(tmp_path / "command")
    preview = np.asarray(Image.open(tmp_path / "command/preview.png"))
    assert (scene.picture() == preview).all()


def test_a_path_a_dict_and_the_installed_command_give_the_same_bytes(gem):
    organ = {"name": "gem", "source": Path("gem.obj"), "tissue": "liver", "photo": None}
    keys = {
        "organ": [organ | {"tets": np.int64(400)}],
        "attachment": [{"between": ("gem",)}],
    }
    viscera.generate(Path("case.toml"), 3).save("path")
    viscera.generate(keys, seed=3, quality="draft").save("dict")
    viscera.generate(viscera.load("dict").case).save("again")
    installed = Path(sys.executable).with_name("viscera")
    arguments = ["generate", "case.toml", "--seed", "3", "-o"]
    subprocess.run([installed, *arguments, "installed"], check=True)
    run(*arguments, "command")
    for folder in ["path", "dict", "again", "installed"]:
        assert contents(Path(folder)) == contents(Path("command")), folder
    assert subprocess.run([installed, "inspect", "none"], check=False).returncode == 1


def test_the_arrays_are_those_of_the_files(gem):
    run("generate", "case.toml", "-o", "scene")
    scene = viscera.load("scene")
    organ, (attachment,) = scene.organs["gem"], scene.attachments
    body, stored = organ.body, json.loads(Path("scene/gem/body.json").read_text())
    for key in ["nodes", "tets", "masses", "effective_young", "poisson"]:
        assert (getattr(body, key) == stored[key]).all(), key
    skin = np.einsum(
        "vc,vcx->vx", body.skin_weights, body.nodes[body.tets[body.skin_tets]]
    )
    assert np.allclose(1000 * skin, organ.surface.vertices, atol=1e-3)
    corners = body.nodes[body.tets[attachment.a_tets]]
    ends = np.einsum("lc,lcx->lx", attachment.a_weights, corners)
    assert np.allclose(ends, attachment.b_points) and (attachment.b_tets == -1).all()
    assert organ.maps.colour.shape == (*organ.maps.roughness.shape, 3)
    assert scene.picture((40, 30), side="left", organs="gem").shape == (30, 40, 3)


def test_a_flat_mesh_unwraps_without_stretch():
    vertices = np.array([[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0]])
    atlas = viscera.unwrap(vertices, [[0, 1, 2], [0, 2, 3]])
    sides = [
        np.linalg.norm(np.diff(points[atlas.triangles], axis=1), axis=2)
        for points in (atlas.uvs, vertices[atlas.source_vertices])
    ]
    assert np.allclose(sides[0] / sides[1], sides[0][0, 0] / sides[1][0, 0], 1e-3)


def test_a_texture_and_a_body_are_those_of_the_command(gem):
    photo = np.random.default_rng(0).integers(80, 160, (48, 64, 3), np.uint8)
    Image.fromarray(photo).save("photo.png")
    run("texture", "photo.png", "--raw", "--size", "40x32", "--seed", 2, "-o", "a.png")
    made = viscera.texture(photo, (40, 32), seed=2, raw=True)
    assert (made == np.asarray(Image.open("a.png"))).all()
    assert viscera.texture(photo[:, ::-1, 0] / 255, 16, raw=True).shape == (16, 16)

    run("body", "gem.obj", "--tets", 300, "--tissue", "liver", "-o", "body.json")
    body = viscera.body(*OCTAHEDRON, tets=300, tissue="liver")
    assert (body.nodes == json.loads(Path("body.json").read_text())["nodes"]).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: viscera.generate("laparascopy"), "one of hysteroscopy, laparoscopy"),
        (lambda: viscera.generate("no/case.toml"), "no such file"),
        (lambda: viscera.generate({"qualty": "draft"}), "^unknown.*quality"),
        (lambda: viscera.generate({}), "no organ"),
        (lambda: viscera.generate(seed=-1), "the seed is -1"),
        (lambda: viscera.generate(quality="best"), "draft"),
        (lambda: viscera.load("nowhere"), "scene.json"),
        (lambda: viscera.unwrap(np.zeros((3, 2)), [[0, 1, 2]]), r"\(N, 3\)"),
        (lambda: viscera.unwrap(np.eye(3), [[0, 1, 3]]), "3"),
        (lambda: viscera.unwrap(np.eye(3), [[0, 1, -1]]), "from 0"),
        (lambda: viscera.texture(np.full((9, 9, 3), 200.0)), "from 0 to 1"),
        (lambda: viscera.texture(np.zeros((0, 0), np.uint8)), "."),
        (lambda: viscera.body(*OCTAHEDRON, poisson=0.5), "Poisson"),
    ],
)
def test_bad_input_raises_with_the_cause(call, cause):
    with pytest.raises(viscera.Error, match=cause):
        call()


def test_other_threads_run_during_a_call_and_ctrl_c_ends_it():
    # A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer needs the GIL to send the signal.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    scene = None
    with pytest.raises(KeyboardInterrupt):
        scene = viscera.generate("laparoscopy", quality="high")
    assert scene is None


def count_tets(tets):
    return len(viscera.body(*OCTAHEDRON, tets=tets).tets)


def test_a_forked_process_can_work_too():
    count = count_tets(200)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_tets, [200]).get(timeout=120) == count


@pytest.mark.filterwarnings("ignore")
def test_the_manual_runs(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text()
    monkeypatch.chdir(tmp_path)
    snippets = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    Path("manual.py").write_text("".join(snippets))
    assert runpy.run_path("manual.py")["tile"].shape == (256, 256, 3)
