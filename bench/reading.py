"""Time each way of reading a frame of a million agents, beside a step of the same world.

Run it from the project's root with PYTHONPATH=python and THRONG_LIBRARY=build/libthrong.so.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np

import throng

ROUNDS = 9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--agents", type=int, default=1_000_000)
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    count, side = arguments.agents, int(np.ceil(arguments.agents**0.5))
    random = np.random.default_rng(1)
    starts = np.column_stack(np.divmod(random.permutation(count), side)) + random.uniform(0, 0.4, (count, 2))
    crowd = throng.Crowd(starts, goals=random.uniform(0, side, (count, 2)))
    world = throng.World(throng.Scene([crowd], motion_blur=True), "cpu", arguments.threads)
    positions, matrices = np.zeros((count, 3), np.float32), np.zeros((count, 4, 4), np.float32)
    ways: dict[str, Callable[[], object]] = {
        "a step": world.advance,
        "positions": lambda: world.positions(out=positions),
        "matrices": lambda: world.matrices(out=matrices),
        "matrices, between frames": lambda: world.matrices(-0.5, out=matrices),
        "every attribute": world.device_frame,
    }
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    world.advance(10)
    for _ in range(ROUNDS):
        for name, way in ways.items():
            start = time.perf_counter()
            way()
            seconds[name].append(time.perf_counter() - start)
    print("| Reading | ms | Share of a step |\n|---|---|---|")
    for name, times in seconds.items():
        median = np.median(times)
        print(f"| {name} | {1e3 * median:.1f} | {median / np.median(seconds['a step']):.3f} |")


if __name__ == "__main__":
    main()
