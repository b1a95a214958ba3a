"""Time what `throng bench` leaves out, each beside its yardstick in one run: a city, USD, and the battle.

A frame's cost is a long run less a short one, so that start-up cancels. Run nothing else meanwhile.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

BATTLE = Path(__file__).resolve().parent.parent / "scenarios/gallery/battle.json"
ROUNDS, SHORT, LONG = 3, 4, 24
BLOCKS, PITCH, BUILDING = 50, 24.0, 13.0  # 10,000 wall segments; metres


def box(left: float, bottom: float, right: float, top: float) -> list[list[float]]:
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def city(agents: int, walls: bool, own_goals: bool) -> dict[str, object]:
    """Two crowds cross the city, at one agent a square metre of street for a million."""
    size = BLOCKS * PITCH
    corners = [
        (PITCH * (n % BLOCKS) + 5, PITCH * (n // BLOCKS) + 5) for n in range(BLOCKS**2 if walls else 0)
    ]
    side = size if walls else size * (1 - (BUILDING / PITCH) ** 2) ** 0.5
    goals: list[object] = [
        {"polygon": box(size, 0, size + 2, size)},
        {"polygon": box(0, size, size, size + 2)},
    ]
    if own_goals:
        goals = [{"offset": [20 * PITCH, 7 * PITCH]}, {"offset": [-9 * PITCH, 15 * PITCH]}]
    return {
        "version": 1,
        "frames": 0,
        "obstacles": [{"polygon": box(x, y, x + BUILDING, y + BUILDING)} for x, y in corners],
        "groups": [
            {"spawn": {"polygon": box(0, 0, side, side), "count": agents // 2}, "goal": goal}
            for goal in goals
        ],
    }


def timed(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--throng", default="build/throng")
    parser.add_argument("--agents", type=int, default=1_000_000)
    parser.add_argument("--threads", default="2")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = {}
        for label, walls, own_goals in (
            ("open ground", False, False),
            ("city, shared goals", True, False),
            ("city, own goals", True, True),
        ):
            path = folder / f"{label}.json"
            path.write_text(json.dumps(city(arguments.agents, walls, own_goals)))
            commands[label] = [
                arguments.throng,
                "run",
                str(path),
                "--backend",
                "cpu",
                "--threads",
                arguments.threads,
            ]
        commands["open ground, to USD"] = [*commands["open ground"], "-o", str(folder / "shot.usd")]
        commands["battle"] = [arguments.throng, "run", str(BATTLE), *commands["open ground"][3:]]
        runs: dict[tuple[str, int], list[tuple[float, float]]] = {}
        for _ in range(ROUNDS):
            for label, command in commands.items():
                for frames in (SHORT, LONG):
                    runs.setdefault((label, frames), []).append(timed([*command, "--frames", str(frames)]))
                    for clip in folder.glob("shot.clips/*.usdc"):
                        clip_bytes = clip.stat().st_size
                        clip.unlink()
    print("| Scene | Ready, s | Frame, ms | Against open ground | Peak MB |\n|---|---|---|---|---|")
    frame = {
        label: (min(runs[label, LONG])[0] - min(runs[label, SHORT])[0]) / (LONG - SHORT) for label in commands
    }
    for label, seconds in frame.items():
        ready, peak = min(runs[label, SHORT])[0] - SHORT * seconds, max(run[1] for run in runs[label, LONG])
        ratio = seconds / frame["open ground"]
        print(f"| {label} | {ready:.1f} | {1e3 * seconds:.0f} | {ratio:.2f} | {peak:.0f} |")
    print(f"\nA USD frame takes {clip_bytes / arguments.agents:.1f} bytes an agent.")


if __name__ == "__main__":
    main()
