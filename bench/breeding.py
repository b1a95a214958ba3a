"""Adaptive against fixed rates of crossover and mutation: the best fitness of 24 sharks, over 30 seeds."""

import argparse
import re
import statistics
import subprocess
import tempfile

SEEDS, GENERATIONS = 30, (5, 20, 100)


def best_fitness(throng: str, seed: int, *options: str) -> list[float]:
    """Of each generation."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            throng,
            "vary",
            "shark",
            "-o",
            folder,
            "--seed",
            str(seed),
            "--generations",
            str(GENERATIONS[-1]),
            *options,
        ]
        return [
            float(value)
            for value in re.findall(r"best fitness ([\d.]+)", subprocess.check_output(command, text=True))
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--throng", default="build/throng")
    throng = parser.parse_args().throng
    runs = [
        (best_fitness(throng, seed), best_fitness(throng, seed, "--fixed-rates"))
        for seed in range(1, SEEDS + 1)
    ]
    print(
        "| Generation | Adaptive | Fixed | Seeds on which adaptive is better, and worse |\n|---|---|---|---|"
    )
    for generation in GENERATIONS:
        pairs = [(adaptive[generation], fixed[generation]) for adaptive, fixed in runs]
        means = [
            f"{statistics.mean(side):.2f} ± {statistics.stdev(side):.2f}" for side in zip(*pairs, strict=True)
        ]
        better, worse = sum(a > b for a, b in pairs), sum(a < b for a, b in pairs)
        print(f"| {generation} | {means[0]} | {means[1]} | {better}, {worse} |")


if __name__ == "__main__":
    main()
