"""A scene in motion."""

import ctypes
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import Crowd, rows, whole_numbers
from ._scene import LISTENER, Handle, Scene, texts

Progress = Callable[[int, int], bool | None]
Floats = NDArray[np.float32]


class Snapshot(Handle):
    """A world's state, for any world of the same scene."""


@contextmanager
def reporting_to(progress: Progress | None) -> Iterator[Any]:
    """An exception cannot pass through C, so it stops the run and is raised after it."""
    raised: list[BaseException] = []

    def report(_: object, done: int, frames: int) -> bool:
        try:
            return progress is None or progress(done, frames) is not False
        except BaseException as exception:
            raised.append(exception)
            return False

    yield _abi.Progress(report)
    if raised:
        raise raised[0]


class World(Handle):
    """Points that go in are in the scenario's coordinates; those that come out are from `scene.origin`."""

    def __init__(self, scene: Scene, backend: str = "auto", threads: int = 0) -> None:
        options = _abi.WorldOptions(backend=_abi.encoded(backend), threads=threads, listener=LISTENER)
        super().__init__(_abi.call("world_create", scene, options), "world_destroy")
        self.scene = scene
        self.backend: str = _abi.ask("world_backend", self).decode()

    def advance(self, frames: int = 1, progress: Progress | None = None) -> None:
        """It stops early if `progress(done, frames)` returns False."""
        with reporting_to(progress) as report:
            _abi.call("world_run", self, _abi.RunOptions(frames=frames, progress=report))

    def start(self, frames: int = 1) -> None:
        """Advances in the background. Any other call but `busy` waits for that."""
        _abi.call("world_run", self, _abi.RunOptions(frames=frames, in_background=True))

    @property
    def busy(self) -> bool:
        return bool(_abi.ask("world_is_busy", self))

    def wait(self, cancel: bool = False) -> None:
        _abi.call("world_wait", self, cancel)

    def census(self, checksum: bool = False) -> dict[str, int]:
        census = _abi.Census()
        _abi.call("world_census", self, checksum, census)
        return {member[0]: getattr(census, member[0]) for member in census._fields_}

    def agents(self, density: bool = False) -> NDArray[np.void]:
        """A copy of the frame, with ThrongAgent's members as its fields."""
        frame = _abi.Frame()
        _abi.call("world_request_frame", self, density)
        _abi.call("world_fetch_frame", self, frame)
        agents = np.empty(frame.count, _abi.AGENT)
        ctypes.memmove(agents.ctypes.data, frame.agents, agents.nbytes)
        return agents

    def device_frame(self) -> _abi.DeviceFrame:
        """Addresses on the device and a CUevent, as integers."""
        frame = _abi.DeviceFrame()
        _abi.call("world_device_frame", self, frame)
        return frame

    def __len__(self) -> int:
        buffers = _abi.Buffers()
        _abi.call("world_read", self, buffers)
        return int(buffers.count)

    def _read(self, name: str, row: NDArray[Any], out: NDArray[Any] | None, **options: float) -> NDArray[Any]:
        out = np.empty((max(len(self), 1), *row.shape), row.dtype) if out is None else out
        if (
            out.dtype != row.dtype
            or out.strides[1:] != row.strides
            or out.shape[1:] != row.shape
            or not out.flags.writeable
            or out.strides[0] <= 0
        ):
            raise ValueError(f"give a writable array of {row.dtype}, with whole rows of shape {row.shape}")
        stride = {"ids": "id_stride", "positions": "position_stride", "matrices": "matrix_stride"}[name]
        buffers = _abi.Buffers(
            capacity=len(out), **{name: out.ctypes.data, stride: out.strides[0]}, **options
        )
        _abi.call("world_read", self, buffers)
        return out[: buffers.count]

    def ids(self) -> NDArray[np.int32]:
        return self._read("ids", np.empty((), np.int32), None)

    def positions(self, time: float = 0, out: Floats | None = None) -> Floats:
        """`time` is in frames, from -1 to 0."""
        return self._read("positions", np.empty(3, np.float32), out, time=time)

    def matrices(self, time: float = 0, unit_radius: float = 0, out: Floats | None = None) -> Floats:
        """The rows of each are its front, left, up and position."""
        return self._read("matrices", np.empty((4, 4), np.float32), out, time=time, unit_radius=unit_radius)

    def walls(self) -> Floats:
        """A row for each: x and y of both ends, and the radius."""
        count = np.zeros(1, np.int32)
        _abi.call("world_walls", self, None, 0, count)
        walls = np.empty((count[0], 5), np.float32)
        _abi.call("world_walls", self, walls, len(walls), count)
        return walls

    def add_agents(self, group: int | str, crowd: Crowd) -> NDArray[np.int32]:
        """Returns their ids."""
        keep: list[object] = []
        described, first = crowd.describe(keep), np.zeros(1, np.int32)
        index = self.scene.groups.index(group) if isinstance(group, str) else int(group)
        _abi.call("world_add_agents", self, index, described, first)
        return np.arange(first[0], first[0] + described.count, dtype=np.int32)

    def remove_agents(self, ids: ArrayLike) -> None:
        ids = whole_numbers(ids)
        _abi.call("world_remove_agents", self, len(ids), ids)

    def set_goals(self, ids: ArrayLike, goals: ArrayLike) -> None:
        ids = whole_numbers(ids)
        _abi.call("world_set_goals", self, len(ids), ids, rows(goals, len(ids), 2))

    def set_velocities(self, ids: ArrayLike, velocities: ArrayLike) -> None:
        """Each is x and y or, for those aloft, x, y and z."""
        ids, axes = whole_numbers(ids), 3 if np.shape(velocities)[-1:] == (3,) else 2
        name = "world_set_velocities_3d" if axes == 3 else "world_set_velocities"
        _abi.call(name, self, len(ids), ids, rows(velocities, len(ids), axes))

    def set_leaders(self, ids: ArrayLike, leaders: ArrayLike, offsets: ArrayLike) -> None:
        ids = whole_numbers(ids)
        each = whole_numbers(np.broadcast_to(leaders, ids.shape))
        _abi.call("world_set_leaders", self, len(ids), ids, each, rows(offsets, len(ids), 2))

    def move_obstacles(self, obstacles: ArrayLike, poses: ArrayLike, seconds: float) -> None:
        """A pose is x, y and angle from where the obstacle was drawn."""
        indices = whole_numbers(obstacles)
        _abi.call(
            "world_move_obstacles",
            self,
            len(indices),
            indices,
            rows(poses, len(indices), 3),
            ctypes.c_double(seconds),
        )

    def save(self) -> Snapshot:
        return Snapshot(_abi.call("world_save", self), "snapshot_destroy")

    def restore(self, snapshot: Snapshot) -> None:
        _abi.call("world_restore", self, snapshot)

    def run_shot(
        self,
        *outputs: str | os.PathLike[str],
        stats: str | os.PathLike[str] | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        resume: bool = False,
        progress: Progress | None = None,
    ) -> None:
        """As `throng run` does. The world must be new."""
        with reporting_to(progress) as report:
            options = _abi.ShotOptions(
                outputs=texts(outputs),
                output_count=len(outputs),
                stats=_abi.encoded(stats),
                checkpoint=_abi.encoded(checkpoint),
                resume=resume,
                progress=report,
            )
            _abi.call("world_run_shot", self, options)
