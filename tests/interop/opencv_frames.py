"""Check with OpenCV that the depth, poses, flow, tracks and disparity of a recording agree.

Usage: opencv_frames.py VISCERA
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

TOLERANCE = 0.1  # pixels
EXACT = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 200, 1e-10)
INTRINSICS = "--intrinsics 210,205,163.2,116.4"
LENSES = {
    "the scope's": "",
    "rectified": "--stereo 2",
    "standard": f"--stereo 2 {INTRINSICS} --distortion "
    "-0.21,0.06,0.002,-0.001,0.01,0.03,-0.01,0.004,0.002,-0.001,0.001,0.0005",
    "fisheye": f"--stereo 2 {INTRINSICS} --fisheye --distortion -0.04,0.02,-0.01,0.002",
}


@dataclass
class Frame:
    folder: Path
    number: int
    lens: dict[str, Any]

    def path(self, kind: str) -> str:
        return str(next((self.folder / kind).glob(f"{self.number:06}.*")))

    def image(self, kind: str) -> Floats:
        return np.asarray(cv2.imread(self.path(kind), cv2.IMREAD_UNCHANGED), float)

    def parameters(self, *names: str) -> list[Floats]:
        return [np.array(self.lens[name], float) for name in names]

    def project(self, points: Floats, eye: str = "tvec") -> Floats:
        model: Any = cv2.fisheye if self.lens["model"] == "fisheye" else cv2
        known = self.parameters("rvec", eye, "camera_matrix", "distortion")
        pixels = model.projectPoints(points.reshape(-1, 1, 3).copy(), *known)[0]
        return np.asarray(pixels).reshape(-1, 2)

    def lift(self, pixels: Floats, depths: Floats) -> Floats:
        """The points of the scene that these pixels show."""
        model: Any = cv2.fisheye if self.lens["model"] == "fisheye" else cv2
        known = self.parameters("camera_matrix", "distortion")
        rays = model.undistortPoints(pixels.reshape(-1, 1, 2), *known, criteria=EXACT)
        local = np.c_[rays.reshape(-1, 2), np.ones(len(pixels))] * depths[:, None]
        rvec, tvec = self.parameters("rvec", "tvec")
        return np.asarray((local - tvec) @ cv2.Rodrigues(rvec)[0])

    def cloud(self) -> tuple[Mask, Floats, Floats]:
        """Which pixels show something, their places, and the points that they show."""
        depth = self.image("float_depth")
        pixels = np.argwhere(depth > 0)[:, ::-1].astype(float)
        return depth > 0, pixels, self.lift(pixels, depth[depth > 0])


def record(viscera: str, scene: Path, out: Path, options: str) -> list[Frame]:
    common = "--size 320x240 --flow --tracks 2000 --clean"
    arguments = f"{common} {options}".split()
    subprocess.run([viscera, "record", scene, "-o", out, *arguments], check=True)
    frames = json.loads((out / "frames.json").read_text())["frames"]
    return [Frame(out, number, it["opencv"]) for number, it in enumerate(frames)]


def report(name: str, errors: Floats, share: float = 1.0) -> None:
    """This share of the errors is within the tolerance."""
    error = np.quantile(np.linalg.norm(errors, axis=1), share)
    print(f"  {name}: {error:.5f} pixels, for {share:.0%} of {len(errors)}")
    assert len(errors) > 100 and error < TOLERANCE, name


def sample(image: Floats, pixels: Floats) -> tuple[Floats, Floats]:
    """The bilinear values at these places, and how much their four pixels differ."""
    low = np.floor(pixels).astype(int).clip(0, np.array(image.shape[1::-1]) - 2)
    (x, y), (s, t) = low.T, (pixels - low).T[:, :, None]
    planes = np.atleast_3d(image)
    a, b, c, d = planes[y, x], planes[y, x + 1], planes[y + 1, x], planes[y + 1, x + 1]
    value = (a * (1 - s) + b * s) * (1 - t) + (c * (1 - s) + d * s) * t
    return value, np.ptp([a, b, c, d], axis=0).max(axis=1)


def check_stereo(frames: list[Frame]) -> None:
    errors = []
    for frame in frames:
        is_shown, pixels, points = frame.cloud()
        shift = np.zeros_like(pixels)
        for axis, kind in enumerate(["disparity", "vertical_disparity"]):
            if (frame.folder / kind).exists():
                shift[:, axis] = frame.image(kind)[is_shown]
        is_seen = frame.image("stereo_occlusion")[is_shown] == 0
        errors.append((frame.project(points, "right_tvec") - pixels + shift)[is_seen])
    report("disparity against depth", np.concatenate(errors))


def check_still_flow(frames: list[Frame]) -> None:
    """Where only the scope moves, depth and poses give the flow and its occlusions."""
    errors, misses = [], []
    for frame, after in pairwise(frames):
        is_shown, pixels, points = frame.cloud()
        flow = np.asarray(cv2.readOpticalFlow(frame.path("flow")))[is_shown]
        is_seen = frame.image("occlusion")[is_shown] == 0
        errors.append((after.project(points) - pixels - flow)[is_seen])

        depth = after.image("float_depth")
        there, size = pixels + flow, np.array(depth.shape[::-1])
        is_inside = ((there >= 0) & (there <= size - 1)).all(axis=1)
        rvec, tvec = after.parameters("rvec", "tvec")
        own = (points @ cv2.Rodrigues(rvec)[0].T + tvec)[is_inside, 2]
        nearest, step = sample(depth, there[is_inside])
        is_clear = (step < 0.03 * own) & (nearest[:, 0] > 0)
        is_nearest = nearest[:, 0] > 0.99 * own
        misses.append((is_nearest != is_seen[is_inside])[is_clear])
    report("flow against depth and poses", np.concatenate(errors))
    assert np.concatenate(misses).mean() < 0.005


def check_tracks(frames: list[Frame]) -> None:
    """A track lies between pixels, where depth and flow are interpolated."""
    projected, lifted, flowed = [], [], []
    for frame, after in pairwise(frames):
        now, then = (np.load(it.path("tracks")).astype(float) for it in (frame, after))
        is_seen = (now[:, 5] == 1) & (then[:, 5] == 1)
        now, then = now[is_seen], then[is_seen]
        if not is_seen.any():
            continue
        pixels = now[:, 3:5].copy()
        projected.append(frame.project(now[:, :3]) - pixels)
        depth, step = sample(frame.image("float_depth"), pixels)
        is_smooth = (step < 0.02 * depth[:, 0]) & (depth[:, 0] > 0)
        # An error of depth shows in the next frame as parallax.
        points = frame.lift(pixels, depth[:, 0])
        lifted.append((after.project(points) - after.project(now[:, :3]))[is_smooth])
        flow, _ = sample(np.asarray(cv2.readOpticalFlow(frame.path("flow"))), pixels)
        flowed.append((pixels + flow - after.project(then[:, :3]))[is_smooth])
    report("tracks against poses", np.concatenate(projected))
    report("tracks against depth", np.concatenate(lifted), 0.99)
    report("tracks against flow", np.concatenate(flowed), 0.99)


def check_colours(frames: list[Frame]) -> None:
    """The flow brings the detail of the next picture onto this one's."""
    # The light changes as the tissue and the probe move.
    pictures = (it.image("colour") for it in frames[3:5])
    before, after = (it - cv2.GaussianBlur(it, (0, 0), 3) for it in pictures)
    flow = np.asarray(cv2.readOpticalFlow(frames[3].path("flow")))
    is_open = (frames[3].image("occlusion") == 0).astype(np.uint8)
    is_seen = cv2.erode(is_open, np.ones((13, 13), np.uint8)) == 1
    grid = np.indices(is_seen.shape)[::-1].transpose(1, 2, 0)
    warped, _ = sample(after, (grid + flow)[is_seen])
    left, whole = (
        np.abs(it - before[is_seen]).mean() for it in (warped, after[is_seen])
    )
    print(f"  details differ by {whole:.2f} levels, and by {left:.2f} after the flow")
    assert left < 0.6 * whole


def main(viscera: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        case, scene, out = (Path(name, it) for it in ("case.toml", "scene", "frames"))
        case.write_text(
            'quality = "draft"\n[[organ]]\nname = "uterus"\nmodel = "uterus"\n'
            'pathology = [{ kind = "polyp", site = "posterior", diameter = 12 }]'
        )
        subprocess.run([viscera, "generate", case, "-o", scene], check=True)
        for lens, options in LENSES.items():
            print(f"{lens} lens, still tissue")
            frames = record(viscera, scene, out, f"--frames 8 {options}")
            check_still_flow(frames)
            print(f"{lens} lens, moving tissue")
            motion = "--frames 8 --frame-rate 8 --still --breathing --pulse --press"
            frames = record(viscera, scene, out, f"{motion} {options}")
            check_tracks(frames)
            check_colours(frames)
            if "stereo" in options:
                check_stereo(frames)


if __name__ == "__main__":
    main(sys.argv[1])
