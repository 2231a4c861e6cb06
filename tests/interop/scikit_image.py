"""Check the co-occurrence matrices, and the textures made from them, with scikit-image.

Usage: scikit_image.py VISCERA [--write]

A test holds `CooccurrenceMatrix` to the matrices in graycomatrix.json. This script holds that
file to scikit-image, or rewrites it with --write.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import gaussian_filter
from skimage.feature import graycomatrix

SAMPLE = (
    Path(__file__).parents[2]
    / "crates/viscera-texture/tests/textures/graycomatrix.json"
)
OFFSETS = [(1, 0), (0, 1), (1, 1), (-2, 1), (3, -2), (0, -4)]
LEVELS = 5


def matrix(image: NDArray[np.uint8], right: int, down: int) -> NDArray[np.float64]:
    distance, angle = math.hypot(right, down), math.atan2(down, right)
    counts = graycomatrix(image, [distance], [angle], LEVELS)  # type: ignore[no-untyped-call]
    return np.asarray(counts[:, :, 0, 0], dtype=np.float64)


def sample() -> dict[str, object]:
    rows, columns = np.indices((9, 13))
    image = ((rows * rows + 3 * columns + rows * columns // 4) % LEVELS).astype(
        np.uint8
    )
    return {
        "levels": LEVELS,
        "image": image.tolist(),
        "matrices": [
            [list(at), matrix(image, *at).astype(int).ravel().tolist()]
            for at in OFFSETS
        ],
    }


def exemplar_greys() -> NDArray[np.uint8]:
    """A photograph of gravel if VISCERA_DATA names the data folder, and blurred noise otherwise."""
    if data := os.environ.get("VISCERA_DATA"):
        gravel = Image.open(Path(data) / "images/crops/gravel_256.png")
        return np.asarray(gravel.convert("L"))
    noise = gaussian_filter(
        np.random.default_rng(1).normal(size=(128, 128)), 2, mode="wrap"
    )
    return np.asarray(np.clip(128 + 50 * noise / noise.std(), 0, 255), dtype=np.uint8)


def check_synthesis(viscera: str) -> None:
    """The texture's matrices are far nearer to the exemplar's than those of shuffled pixels."""
    levels = exemplar_greys() // 52
    with tempfile.TemporaryDirectory() as folder:
        exemplar, output = Path(folder, "exemplar.png"), Path(folder, "output.png")
        Image.fromarray(levels * 52).save(exemplar)
        options = ["--raw", "--method", "cooccurrence", "--size", "128"]
        subprocess.run(
            [viscera, "texture", str(exemplar), "-o", str(output), *options], check=True
        )
        texture = np.asarray(Image.open(output).convert("L")) // 52
    noise = np.random.default_rng(0).permutation(texture.ravel()).reshape(texture.shape)

    def error(image: NDArray[np.uint8]) -> float:
        pairs = [(matrix(image, *at), matrix(levels, *at)) for at in OFFSETS]
        return float(sum(((a / a.sum() - b / b.sum()) ** 2).sum() for a, b in pairs))

    left = error(texture) / error(noise)
    print(f"co-occurrence synthesis leaves {left:.2%} of the error of noise")
    assert left < 0.05


def main() -> None:
    if "--write" in sys.argv:
        SAMPLE.write_text(json.dumps(sample()) + "\n")
        return
    assert json.loads(SAMPLE.read_text()) == sample()
    check_synthesis(sys.argv[1])


if __name__ == "__main__":
    main()
