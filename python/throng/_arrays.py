"""Agents and obstacles as NumPy arrays."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi


def whole_numbers(values: ArrayLike) -> NDArray[np.int32]:
    given = np.atleast_1d(values)
    narrow = np.ascontiguousarray(given, np.int32)
    if given.ndim != 1 or not np.array_equal(given, narrow) or given.dtype == bool:
        raise ValueError("give a list of whole numbers")
    return narrow


def rows(values: ArrayLike, *shape: int) -> NDArray[np.float64]:
    """One row stands for all."""
    return np.ascontiguousarray(np.broadcast_to(np.asarray(values, np.float64), shape))


def points(values: ArrayLike) -> NDArray[np.float64]:
    return rows(values, len(np.atleast_2d(values)), 2)


@dataclass(frozen=True)
class Crowd:
    """Points are rows of x and y. The last four describe a new scene's group."""

    positions: ArrayLike
    goals: ArrayLike | None = None
    velocities: ArrayLike | None = None
    radii: ArrayLike | None = None
    speeds: ArrayLike | None = None
    name: str | None = None
    model: str = "orca"
    max_speed: float = 2.0
    leaves: bool = False

    def describe(self, keep: list[object]) -> _abi.Crowd:
        """The struct points into arrays that it adds to `keep`."""
        positions = points(self.positions)
        arrays = {"positions": positions}
        for name in "goals", "velocities", "radii", "speeds":
            if getattr(self, name) is not None:
                arrays[name] = rows(
                    getattr(self, name), *positions.shape[: 1 if name in ("radii", "speeds") else 2]
                )
        keep.append(arrays)
        addresses = {name: array.ctypes.data for name, array in arrays.items()}
        return _abi.Crowd(
            count=len(positions),
            name=_abi.encoded(self.name),
            model=_abi.encoded(self.model),
            max_speed=self.max_speed,
            leaves=self.leaves,
            **addresses,
        )


@dataclass(frozen=True)
class Obstacle:
    shape: Literal["polygon", "wall", "circle"]
    vertices: ArrayLike
    radius: float = 0.0
    movable: bool = False

    def describe(self, keep: list[object]) -> _abi.Obstacle:
        vertices = points(self.vertices)
        keep.append(vertices)
        return _abi.Obstacle(
            shape=("polygon", "wall", "circle").index(self.shape),
            vertex_count=len(vertices),
            vertices=vertices.ctypes.data,
            radius=self.radius,
            movable=self.movable,
        )
