"""Scenes for surgical simulators: a different, plausible patient for every seed.

Surfaces are in millimetres and mechanics in SI units, both in the patient's RAS
frame. Images have row 0 at the top, and texture coordinates have v up. Long calls
release the GIL, answer Ctrl-C, and raise `Error` with the cause.
"""

from viscera._native import Error
from viscera._records import Atlas, Attachment, Body, Maps, Organ, Surface
from viscera._scene import Scene, generate, load
from viscera._stages import body, texture, unwrap

__all__ = [
    "Atlas",
    "Attachment",
    "Body",
    "Error",
    "Maps",
    "Organ",
    "Scene",
    "Surface",
    "body",
    "generate",
    "load",
    "texture",
    "unwrap",
]
