"""Print what each CUDA kernel takes on each card, from the reports that ptxas left in the build."""

import argparse
import re
from pathlib import Path
from typing import NamedTuple

BLOCK_WARPS, REGISTER_FILE, REGISTER_GRAIN = 4, 65536, 8
MOST_WARPS = {75: 32, 80: 64, 90: 64, 100: 64, 120: 48}  # that a multiprocessor holds


class Usage(NamedTuple):
    registers: int
    local: int  # bytes, as are the rest
    spilled: int
    shared: int


def read_usage(build: Path) -> dict[str, dict[int, Usage]]:
    """By kernel, and then by card."""

    def total(pattern: str, report: str) -> int:
        return sum(map(int, re.findall(r"(\d+) " + pattern, report)))

    usage: dict[str, dict[int, Usage]] = {}
    for log in (build / "cuda").glob("sm_*.log"):
        for report in log.read_text().split("entry function 'throng_")[1:]:
            usage.setdefault(report.split("'")[0], {})[int(log.stem[3:])] = Usage(
                *(total(what, report) for what in ("registers", "bytes stack", "bytes spill", "bytes smem"))
            )
    return usage


def warps(registers: int, card: int) -> int:
    """As many whole blocks as the registers leave room for."""
    granted = -(-registers // REGISTER_GRAIN) * REGISTER_GRAIN
    return min(REGISTER_FILE // (granted * 32 * BLOCK_WARPS) * BLOCK_WARPS, MOST_WARPS.get(card, 48))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    usage = read_usage(parser.parse_args().build)
    if not usage:
        raise SystemExit("there are no reports: build with the CUDA toolkit first")
    cards = sorted(usage["locate"])
    print("| Kernel |", *(f"sm_{card} |" for card in cards), "Local, B | Shared, B |")
    print("|---" * (len(cards) + 3) + "|")
    for name, used in sorted(usage.items()):
        print(
            f"| `{name}` |",
            *(f"{used[card].registers} ({warps(used[card].registers, card)}) |" for card in cards),
            f"{max(each.local for each in used.values())} | {max(each.shared for each in used.values())} |",
        )


if __name__ == "__main__":
    main()
