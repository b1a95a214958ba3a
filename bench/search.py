"""Time the search of data_driven beside a vectorised scan of its whole window, on one thread."""

import argparse
import json
import random
import statistics
import subprocess
import tempfile
from pathlib import Path

ROUNDS, FRAMES, SIDE = 3, 10, 316  # one agent a square metre, with random goals


def search_milliseconds(throng: str, folder: Path, samples: Path, exhaustive: bool) -> float:
    settings = {"samples": str(samples.resolve()), "search_range": 6, "exhaustive": exhaustive}
    group = {"spawn": {"file": "crowd.csv"}, "model": "data_driven", "data_driven": settings}
    path = folder / "crowd.json"
    path.write_text(json.dumps({"version": 1, "frames": 0, "groups": [group]}))
    options = ["--backend", "cpu", "--threads", "1", "--frames", str(FRAMES), "--json"]
    report = json.loads(subprocess.check_output([throng, "bench", path, *options]))
    return float(report["results"][0]["stage_ms"]["search"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path, help="a set from `throng samples import`")
    parser.add_argument("--throng", default="build/throng")
    arguments = parser.parse_args()
    draw = random.Random(1).uniform
    rows = (
        f"{n % SIDE + draw(-0.2, 0.2)},{n // SIDE + draw(-0.2, 0.2)},{draw(0, SIDE)},{draw(0, SIDE)}\n"
        for n in range(100_000)
    )
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "crowd.csv").write_text("x,y,goal_x,goal_y\n" + "".join(rows))
        for _ in range(ROUNDS):
            search, scan = (
                search_milliseconds(arguments.throng, folder, arguments.samples, exhaustive)
                for exhaustive in (False, True)
            )
            ratios.append(scan / search)
            print(f"search {search:.0f} ms, scan {scan:.0f} ms: {ratios[-1]:.1f} times")
    print(f"median: {statistics.median(ratios):.1f} times")


if __name__ == "__main__":
    main()
