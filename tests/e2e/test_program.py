"""The commands, the backends as a user meets them, and the built library."""

import json
import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, ROOT, STANDIN, THRONG, box, crowd, needs_cuda, people, scenario, small_shot, throng


def test_help_and_version():
    usage = throng("--help").stdout
    for command in ("run", "check", "measure", "bench", "selfcheck", "schema"):
        assert command in usage and throng(command, "--help").stdout.startswith(f"usage: throng {command}")
    assert re.fullmatch(r"throng \d+\.\d+\.\d+\n", throng("--version").stdout)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("walk", 'no command "walk"'),
        ("run", "needs a SCENARIO"),
        ("run nowhere.json", "nowhere.json: cannot read"),
        ("run scene.json extra", 'did not expect "extra"'),
        ("run scene.json --thread 2", "did you mean --threads"),
        ("run scene.json --threads 0", "from 1 to 256"),
        ("run scene.json --frames 2x", "whole number"),
        ("run scene.json -o", "takes FILE"),
        ("run scene.json -o shot.abc", "names no format"),
        ("run scene.json -o a.csv -o ./a.csv", "named twice"),
        ("run scene.json --stats scene.json", "an input"),
        ("run scene.json --resume", "needs --checkpoint"),
        ("run scene.json --backend metal", 'no backend "metal"'),
        ("bench --scene moon", "no scene"),
        ("measure scene.json --line 1,2,3", "--line takes"),
    ],
)
def test_wrong_arguments(arguments, words):
    small_shot()
    assert words in throng(*arguments.split(), status=2).stderr
    assert [path.name for path in Path().iterdir()] == ["scene.json"]


def test_the_summaries():
    done = throng("run", small_shot(), "--stats", "stats.json")
    stats = json.loads(Path("stats.json").read_text())
    assert (
        done.stderr == "" and "60 agents, 48 frames" in done.stdout and f"{stats['left']} left" in done.stdout
    )
    assert stats["complete"] and stats["left"] > 0 and stats["left"] + stats["walking"] == 60
    assert "stayers: 20, ids 40 to 59" in throng("check", "scene.json").stdout


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    path = scenario(crowd(box(0, 0, 99, 99), 5000, {"offset": [900, 0]}), frames=1000000)
    with subprocess.Popen([THRONG, "run", path], stderr=theirs, stdout=subprocess.DEVNULL) as process:
        os.close(theirs)
        shown = os.read(ours, 200).decode()
        process.kill()
    assert re.search(r"\[ +\] frame \d+ of 1000000, .+ left", shown)


def checksum(*options, env=None):
    done = throng("run", "scene.json", "--stats", "stats.json", *options, env=env)
    return json.loads(Path("stats.json").read_text()) | {"warnings": done.stderr}


@needs_cuda
def test_auto_takes_a_gpu_only_if_it_agrees():
    small_shot()
    runs = {
        "good": checksum(env=STANDIN),
        "hidden": checksum(env=STANDIN | {"CUDA_VISIBLE_DEVICES": ""}),
        "wrong": checksum(env=STANDIN | {"THRONG_STANDIN_CORRUPT": "64"}),
        "failing": checksum(env=STANDIN | {"THRONG_STANDIN_FAIL_AT": "150"}),
    }
    assert [run["backend"] == "cuda" for run in runs.values()] == [True, False, False, False]
    assert (
        runs["hidden"]["warnings"] == ""
        and "differ" in runs["wrong"]["warnings"]
        and "made to fail" in runs["failing"]["warnings"]
    )
    assert {run["checksum"] for run in runs.values()} == {checksum("--backend", "scalar")["checksum"]}
    assert checksum("--seed", 2)["checksum"] != runs["good"]["checksum"]


@needs_cuda
@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"CUDA_VISIBLE_DEVICES": ""}, "no usable GPU"),
        ({"THRONG_STANDIN_MEMORY": "4300000"}, "out of memory"),
        ({"THRONG_STANDIN_FAIL_AT": "400"}, "CUDA failed"),
    ],
)
def test_cuda_failures_are_named_and_leave_nothing(setting, words):
    path = small_shot(groups=[crowd(box(0, 0, 60, 60), 2000)])
    assert (
        words
        in throng("run", path, "--backend", "cuda", "-o", "shot.csv", status=1, env=STANDIN | setting).stderr
    )
    assert [file.name for file in Path().iterdir()] == [path]


@needs_cuda
def test_selfcheck_and_bench_notice_a_backend_that_differs():
    small = ("--agents", 200, "--frames", 5)
    assert re.search(r"cuda +the same bits", throng("selfcheck", *small, env=STANDIN).stdout)
    wrong = STANDIN | {"THRONG_STANDIN_CORRUPT": "3200"}
    assert re.search(r"cuda +DIFFERS", throng("selfcheck", *small, status=1, env=wrong).stdout)
    assert "differ, so neither is timed" in throng("bench", *small, status=1, env=wrong).stderr


@needs_cuda
def test_bench_reports_stages_and_never_times_the_stand_in():
    options = ("bench", "--agents", "100,300", "--frames", 2, "--scene", "city")
    results = json.loads(throng(*options, "--json", env=STANDIN).stdout)["results"]
    assert [row["agents"] for row in results if row["backend"] == "scalar"] == [100, 300]
    for row in results:
        assert (
            row["frame_ms"] is None
            if row["backend"] == "cuda"
            else sum(ms > 0 for ms in row["stage_ms"].values()) == 8
        )
    assert re.search(r"300 cuda +agrees; not timed", throng(*options, env=STANDIN).stdout)


def test_the_shared_library_exports_the_header_and_needs_no_cuda():
    symbols = subprocess.check_output(
        ["nm", "-D", "--defined-only", "-j", BUILD / "libthrong.so"], text=True
    ).split()
    declared = re.findall(
        r"THRONG_API[^;(]*?(throng_\w+)\(",
        "".join(path.read_text() for path in (ROOT / "include/throng").iterdir()),
    )
    assert sorted(symbols) == sorted(declared)
    assert "cuda" not in subprocess.check_output(
        ["objdump", "-p", BUILD / "libthrong.so"], text=True
    ).replace(str(BUILD), "")


def test_measure_on_a_march_with_known_answers():
    ranks = people(
        [[-2 - n, y] for n in range(20) for y in (0, 1)], {"offset": [30, 0]}, speed=1, slow_in_crowds=False
    )
    throng("run", scenario(ranks, frames=25 * 35, fps=25), "-o", "shot.csv", "-o", "shot.txt")
    for path in ("shot.csv", "shot.txt"):
        where = ("--line", "0,-1,0,2", "--area", "0,-0.5,4,1.5", "--from", 8, "--until", 20)
        figures = json.loads(throng("measure", path, *where, "--json").stdout)
        assert (figures["people"], figures["fps"]) == (40, 25)
        assert [figures[key] for key in ("flow", "density", "speed")] == pytest.approx([2, 1, 1], rel=0.05)
    figures = json.loads(throng("measure", "shot.csv", "--json").stdout)
    assert (
        figures["arrivals"] == 40
        and figures["overlap"] == 0
        and figures["median_arrival"] == pytest.approx(30.3, abs=0.5)
    )
    throng("run", scenario(people([[0, 0], [0.4, 0]]), frames=1), "-o", "shot.csv")
    assert re.search(r"deepest overlap +0.20", throng("measure", "shot.csv").stdout)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 0 0 0\n1 1 0.1 0\n", "--fps"),
        ("# framerate: 25\n1 0 0 0\n1 1 6 0\n", "--scale 0.01"),
        ("# framerate: 25\n1 0 0 0\n1 0 0 0\n", "twice"),
        ("# framerate: 25\n1 0 0 0\n1 1 0\n", "line 3: a value is missing"),
        ("# framerate: 25\n1 0.4 0 0\n", "no frame number"),
        ("x,y\n1,2\n", 'no column "id"'),
    ],
    ids=range(6),
)
def test_measure_refuses_what_it_would_misread(text, words):
    Path("tracks.txt").write_text(text)
    assert words in throng("measure", "tracks.txt", status=2).stderr
