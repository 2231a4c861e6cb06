from typing import Any, final

import numpy as np
from numpy.typing import NDArray

class Error(Exception): ...

@final
class Scene:
    def save(self, folder: str) -> None: ...
    def summary(self) -> str: ...
    def organs(self) -> list[dict[str, Any]]: ...
    def attachments(self) -> list[dict[str, Any]]: ...
    def picture(
        self, size: tuple[int, int] | None, side: str | None, organs: list[str]
    ) -> NDArray[np.uint8]: ...

def generate(
    name: str, keys: str | None, seed: int | None, quality: str | None
) -> Scene: ...
def load(folder: str) -> Scene: ...
def unwrap(
    vertices: NDArray[np.float64],
    triangles: NDArray[np.int64],
    max_stretch: float | None,
) -> dict[str, Any]: ...
def texture(
    image: NDArray[np.float32],
    mask: NDArray[np.bool_] | None,
    size: tuple[int, int],
    seed: int,
    raw: bool,
) -> NDArray[np.float32]: ...
def body(
    vertices: NDArray[np.float64],
    triangles: NDArray[np.int64],
    tets: int,
    tissue: str | None,
    constants: tuple[float | None, float | None, float | None],
    seed: int,
) -> tuple[dict[str, Any], list[str]]: ...
def command(arguments: list[str]) -> int: ...
