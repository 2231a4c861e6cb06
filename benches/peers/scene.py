"""A whole scene of Viscera beside three tools that each do one of its stages.

Usage: scene.py DATA [--viscera PATH]

DATA is the data folder. Needs `pip install numpy meshio xatlas pytetwild pyvista`, and
`texture-synthesis` (cargo install texture-synthesis-cli) on the PATH. All run on one thread,
with their defaults, on the same liver and the same part of one photograph.
"""

import argparse
import contextlib
import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import xatlas
from pytetwild.pytetwild import tetrahedralize
from tetrahedra import read_surface
from textures import ARGUMENTS, cpu_seconds


def timed(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--viscera", type=Path, default="target/release/viscera")
    args = parser.parse_args()
    viscera = str(args.viscera.resolve())
    liver = args.data.resolve() / "meshes/liver_sofa.obj"
    photograph = args.data.resolve() / "images/crops/fat_256.png"
    points, faces = read_surface(liver)
    synthesis = ARGUMENTS["texture-synthesis"].split()
    case = (
        '[[organ]]\nname = "liver"\nunit = "cm"\n'
        f"source = {json.dumps(str(liver))}\nphoto = {json.dumps(str(photograph))}\n"
    )

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("case.toml").write_text(case)
        words = [word.format(image=photograph, output="tile.png") for word in synthesis]
        peers = {
            "xatlas": timed(lambda: xatlas.parametrize(points, faces)),
            "texture-synthesis": cpu_seconds(["texture-synthesis", *words]),
            "fTetWild": timed(lambda: tetrahedralize(points, faces, num_threads=1)),
        }
        ours = cpu_seconds([viscera, "generate", "case.toml", "--threads", "1"])

    print("| tool | CPU s |\n| --- | --- |")
    for tool, seconds in [*peers.items(), ("Viscera, the whole scene", ours)]:
        print(f"| {tool} | {seconds:.2f} |")
    print(f"\nViscera takes {ours / sum(peers.values()):.3f} of the three together.")


if __name__ == "__main__":
    main()
