"""What Viscera gives back. The arrays are copies: changing one changes no scene."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Bytes = NDArray[np.uint8]


@dataclass(frozen=True, eq=False, kw_only=True)
class Surface:
    """The visible surface, with its vertices in the order of `scene.glb`."""

    vertices: Floats
    """(V, 3), in mm."""
    triangles: Indices
    """(T, 3), wound outward."""
    normals: Floats
    """(V, 3)."""
    uvs: Floats
    """(V, 2). A vertex on a seam comes once for each side."""
    regions: Indices
    """(V,): each a place in the organ's `report["regions"]`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Maps:
    """The images that a surface's `uvs` refer to."""

    colour: Bytes
    """(H, W, 3), in sRGB."""
    normal: Bytes
    """(H, W, 3), in tangent space, with -1 to 1 as 0 to 255."""
    roughness: Bytes
    """(H, W), from a mirror at 0 to matt at 255."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Body:
    """Tetrahedra, with the masses and springs that stand for them, in SI units."""

    nodes: Floats
    """(N, 3), in m."""
    tets: Indices
    """(M, 4), each of positive volume."""
    masses: Floats
    """(N,), in kg."""
    fixed: Indices
    """The nodes that are held in place."""
    regions: Indices
    """(M,)."""
    young: Floats
    """(M,): the tissue's modulus, in Pa."""
    effective_young: Floats
    """(M,): the modulus with which linear elements yield as the tissue does."""
    poisson: Floats
    """(M,)."""
    density: Floats
    """(M,), in kg/m³."""
    springs: Indices
    """(S, 2). Each is at rest between the `nodes`."""
    spring_stiffness: Floats
    """(S,), in N/m."""
    volume_stiffness: Floats
    """(M,): k in J of the energy k/2 ((V - V₀) / V₀)²."""
    skin_tets: Indices
    """(V,): the tetrahedron that carries each vertex of the surface."""
    skin_weights: Floats
    """(V, 4): its barycentric weights there."""
    cavity: Indices
    """(C, 3): the triangles on which a pressure acts, wound to face the cavity."""
    cavity_pressure: float
    """The pressure under which the cavity has its shape, in Pa."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Organ:
    """One organ of a scene."""

    name: str
    report: dict[str, Any] = field(repr=False)
    """What was measured on it, as in `scene.json`."""
    surface: Surface = field(repr=False)
    maps: Maps = field(repr=False)
    body: Body | None = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Attachment:
    """Links from one organ to another or to the body wall, in SI units.

    A link pulls by `stiffness` times what its length exceeds `rest_length`.
    """

    name: str
    organs: list[str]
    """That of the ends `a`, and that of the ends `b` unless they are on the wall."""
    a_tets: Indices = field(repr=False)
    """(L,)."""
    a_weights: Floats = field(repr=False)
    """(L, 4)."""
    b_tets: Indices = field(repr=False)
    """(L,), or -1 on the wall."""
    b_weights: Floats = field(repr=False)
    """(L, 4), or NaN on the wall."""
    b_points: Floats = field(repr=False)
    """(L, 3): the point of the wall, or else NaN."""
    stiffness: Floats = field(repr=False)
    rest_length: Floats = field(repr=False)
    breaking_force: Floats = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Atlas:
    """A mesh that is cut along its seams and laid flat."""

    source_vertices: Indices
    """(V,): the given vertex that each of its own is a copy of."""
    triangles: Indices
    """(T, 3)."""
    uvs: Floats
    """(V, 2), from 0 to 1."""
