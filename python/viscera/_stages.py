"""Single stages, on your own arrays."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from viscera import _native
from viscera._arguments import Size, mesh, whole, width_and_height
from viscera._native import Error
from viscera._records import Atlas, Body


def unwrap(
    vertices: ArrayLike, triangles: ArrayLike, *, max_stretch: float | None = None
) -> Atlas:
    """Give a mesh texture coordinates with few, hidden seams and no overlap.

    `max_stretch` is the greatest L2 stretch of a chart. A lower one costs more seams.
    """
    return Atlas(**_native.unwrap(*mesh(vertices, triangles), max_stretch))


def texture(
    image: ArrayLike,
    size: Size = 512,
    *,
    seed: int = 0,
    mask: ArrayLike | None = None,
    raw: bool = False,
) -> NDArray[Any]:
    """Synthesize a texture that tiles from a photograph of a tissue.

    `image` is (H, W) or (H, W, 3) in sRGB: uint8, uint16, or floats from 0 to 1. The
    result has its type and channels, and `size` as its side or its width and height.
    `mask` is true where pixels may be used. With `raw`, highlights and shading are
    kept, and no region is chosen.
    """
    photo = np.asarray(image)
    if photo.ndim not in (2, 3) or photo.shape[2:] not in [(), (3,)]:
        raise Error(
            f"the image has the shape {photo.shape}; it must be (H, W) or (H, W, 3)"
        )
    is_integer = photo.dtype in (np.uint8, np.uint16)
    white = np.float32(np.iinfo(photo.dtype).max if is_integer else 1)
    is_float = photo.dtype.kind == "f" and ((photo >= 0) & (photo <= 1)).all()
    if not (is_integer or is_float):
        raise Error("the image must be uint8, uint16, or floats from 0 to 1")
    usable = None if mask is None else np.asarray(mask, bool)
    if usable is not None and usable.shape != photo.shape[:2]:
        raise Error(
            f"the mask has the shape {usable.shape}; it must be {photo.shape[:2]}"
        )

    levels = np.atleast_3d(photo).astype(np.float32) / white
    colours = np.broadcast_to(levels, (*photo.shape[:2], 3))
    made = _native.texture(
        colours, usable, width_and_height(size), whole("the seed", seed), raw
    )
    made = made.mean(axis=2) if photo.ndim == 2 else made
    made = np.floor(made.clip(0, 1) * white + 0.5) if is_integer else made
    return made.astype(photo.dtype)


def body(
    vertices: ArrayLike,
    triangles: ArrayLike,
    *,
    tets: int = 8000,
    tissue: str | None = None,
    young: float | None = None,
    poisson: float | None = None,
    density: float | None = None,
    seed: int = 0,
) -> Body:
    """Fill a closed surface, in mm, with about `tets` tetrahedra and their springs.

    `tissue` is a built-in material, such as liver. `young` in Pa, `poisson` and
    `density` in kg/m³ replace its constants. The given vertices are the body's skin.
    """
    fields, notes = _native.body(
        *mesh(vertices, triangles),
        whole("tets", tets),
        tissue,
        (young, poisson, density),
        whole("the seed", seed),
    )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return Body(**fields)
