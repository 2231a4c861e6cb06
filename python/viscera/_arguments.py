"""Checking what the native module takes for granted."""

import operator

import numpy as np
from numpy.typing import ArrayLike

from viscera._native import Error
from viscera._records import Floats, Indices

Size = int | tuple[int, int]


def whole(name: str, value: int) -> int:
    """`value`, if it fits in 64 bits without a sign."""
    number = operator.index(value)
    if not 0 <= number < 2**64:
        raise Error(f"{name} is {number}; it must be at least 0 and below 2^64")
    return number


def width_and_height(size: Size) -> tuple[int, int]:
    width, height = (whole("a side", side) for side in np.broadcast_to(size, 2))
    return width, height


def mesh(vertices: ArrayLike, triangles: ArrayLike) -> tuple[Floats, Indices]:
    points, corners = np.asarray(vertices, np.float64), np.asarray(triangles)
    for name, array in [("vertices", points), ("triangles", corners)]:
        if array.shape[1:] != (3,):
            raise Error(f"{name} has the shape {array.shape}; it must be (N, 3)")
    if corners.dtype.kind not in "iu" or (corners.astype(np.int64) < 0).any():
        raise Error("triangles must be integers that count the vertices from 0")
    return points, corners.astype(np.int64)
