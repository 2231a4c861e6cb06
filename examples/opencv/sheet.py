"""Draw a sheet of a recording: colour with tracks, flow with occlusions, and disparity.

Usage: sheet.py FRAMES OUT.jpg

FRAMES is a folder of `viscera record --flow --tracks --stereo`.
"""

import json
import sys
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

Picture = NDArray[np.uint8]

COLUMNS = 4
TRAIL = 12  # frames
FASTEST = 3.0  # pixels a frame


def read(folder: Path, name: str) -> NDArray[np.float32]:
    return np.asarray(cv2.imread(str(folder / name), cv2.IMREAD_UNCHANGED), np.float32)


def with_tracks(folder: Path, frame: int) -> Picture:
    picture = read(folder, f"colour/{frame:06}.png").astype(np.uint8)
    frames = range(max(frame - TRAIL, 0), frame + 1)
    tracks = np.stack([np.load(folder / f"tracks/{it:06}.npy") for it in frames], 1)
    for track in tracks[tracks[:, :, 5].all(axis=1)]:
        pixels = track[:, 3:5].round().astype(np.int32)
        cv2.polylines(picture, [pixels], False, (255, 255, 0), 1, cv2.LINE_AA)
        cv2.circle(picture, pixels[-1].tolist(), 1, (255, 255, 255), -1)
    return picture


def flow(folder: Path, frame: int) -> Picture:
    """Hue is the direction, and black what the next frame does not show."""
    motion = np.asarray(cv2.readOpticalFlow(str(folder / f"flow/{frame:06}.flo")))
    hue = np.degrees(np.arctan2(motion[..., 1], motion[..., 0])) % 360 / 2
    saturation = 255 * (np.linalg.norm(motion, axis=2) / FASTEST).clip(0, 1)
    value = 255 - read(folder, f"occlusion/{frame:06}.png")
    levels = np.dstack([hue, saturation, value]).astype(np.uint8)
    return np.asarray(cv2.cvtColor(levels, cv2.COLOR_HSV2BGR), np.uint8)


def disparity(folder: Path, frame: int) -> Picture:
    first, own = (read(folder, f"disparity/{it:06}.pfm") for it in (0, frame))
    low, high = np.percentile(first[np.isfinite(first)], [1, 99])
    levels = (255 * (own - low) / (high - low)).clip(0, 255).astype(np.uint8)
    return np.asarray(cv2.applyColorMap(levels, cv2.COLORMAP_VIRIDIS), np.uint8)


def main(folder: Path, out: str) -> None:
    count = len(json.loads((folder / "frames.json").read_text())["frames"])
    frames = [
        (2 * column + 1) * (count - 1) // (2 * COLUMNS) for column in range(COLUMNS)
    ]
    rows = [
        [draw(folder, it) for it in frames] for draw in (with_tracks, flow, disparity)
    ]
    cv2.imwrite(
        out, np.vstack([np.hstack(row) for row in rows]), [cv2.IMWRITE_JPEG_QUALITY, 85]
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
