"""Write a compilation database for clang-tidy that holds each of the project's files once, and list them.

The kernels appear twice, as scalar and as AVX2 code.
"""

import json
import sys
from pathlib import Path


def main(database: Path, folder: Path) -> None:
    entries = [
        entry
        for entry in json.loads(database.read_text())
        if not entry["file"].endswith("fatbin.c") and "THRONG_LANES_AVX512" not in entry["command"]
    ]
    folder.mkdir(exist_ok=True)
    (folder / "compile_commands.json").write_text(json.dumps(entries))
    print(*sorted({Path(entry["file"]).relative_to(Path.cwd()) for entry in entries}), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
