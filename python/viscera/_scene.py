"""Whole scenes."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from viscera import _native
from viscera._arguments import Size, whole, width_and_height
from viscera._records import Attachment, Body, Bytes, Maps, Organ, Surface

Path = str | os.PathLike[str]


class Scene:
    """One patient. `generate` and `load` give one."""

    case: dict[str, Any]
    """The case with every draw resolved. It gives this scene again."""
    findings: list[dict[str, Any]]
    """What a report would say of the patient."""
    warnings: list[str]
    """What was repaired or looks wrong."""

    def __init__(self, native: _native.Scene) -> None:
        self._native = native
        summary = json.loads(native.summary())
        self._reports: list[dict[str, Any]] = summary["organs"]
        self.case, self.findings = summary["case"], summary["findings"]
        self.warnings = summary["warnings"]

    def __repr__(self) -> str:
        names = ", ".join(repr(report["name"]) for report in self._reports)
        return f"<viscera.Scene of {names}, seed {self.case['seed']}>"

    @cached_property
    def organs(self) -> dict[str, Organ]:
        """The organs by name, in the case's order."""
        return {
            report["name"]: Organ(
                name=report["name"],
                report=report,
                surface=Surface(**arrays["surface"]),
                maps=Maps(**arrays["maps"]),
                body=Body(**arrays["body"]) if arrays["body"] else None,
            )
            for report, arrays in zip(self._reports, self._native.organs(), strict=True)
        }

    @cached_property
    def attachments(self) -> list[Attachment]:
        """What ties the bodies to one another and to the body wall."""
        return [Attachment(**fields) for fields in self._native.attachments()]

    def save(self, folder: Path) -> None:
        """Write the scene's files, whole or not at all, as `viscera generate` does."""
        self._native.save(os.fspath(folder))

    def picture(
        self,
        size: Size | None = None,
        *,
        side: str | None = None,
        organs: Sequence[str] = (),
    ) -> Bytes:
        """An (H, W, 3) picture in sRGB, by default the preview.

        `size` is one side, or the width and the height. `side` is where the camera
        stands: cavity, port, anterior, posterior, left, right, superior or inferior.
        `organs` are the names of those to show, if not all.
        """
        names = [organs] if isinstance(organs, str) else list(organs)
        sides = None if size is None else width_and_height(size)
        return self._native.picture(sides, side, names)


def generate(
    case: Path | Mapping[str, Any] = "hysteroscopy",
    seed: int | None = None,
    *,
    quality: Literal["draft", "standard", "high"] | None = None,
) -> Scene:
    """Make a scene from a preset's name, the path of a case, or a dict of its keys.

    `seed` and `quality` replace the case's own. Paths in a dict count from the
    working directory. The scene's warnings are also issued as Python's.
    """
    seed = None if seed is None else whole("the seed", seed)
    if isinstance(case, Mapping):
        native = _native.generate("", json.dumps(_plain(case)), seed, quality)
    else:
        native = _native.generate(os.fspath(case), None, seed, quality)
    scene = Scene(native)
    for warning in scene.warnings:
        warnings.warn(warning, stacklevel=2)
    return scene


def load(folder: Path) -> Scene:
    """Read the scene that `Scene.save` or the command wrote into `folder`."""
    return Scene(_native.load(os.fspath(folder)))


def _plain(value: object) -> object:
    """`value` in the types of JSON, without the keys whose value is None."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not np.isfinite(value):
        raise _native.Error(f"a number of the case is {value}; it must be finite")
    return os.fspath(value) if isinstance(value, os.PathLike) else value
