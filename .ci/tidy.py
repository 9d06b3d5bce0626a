"""Runs clang-tidy on a configured unity build: tidy.py BUILD SOURCE...

A source that no target builds, such as a template, is checked on its own.
"""

import json
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def members(unit: Path) -> set[Path]:
    """The sources that a translation unit compiles."""
    included = re.findall(r'#include "(.*\.cc)"', unit.read_text())
    return {unit.resolve(), *((unit.parent / name).resolve() for name in included)}


def passes(arguments: list[str]) -> bool:
    started = time.monotonic()
    result = subprocess.run(
        ["clang-tidy", "--quiet", "--config-file=.clang-tidy", *arguments],
        capture_output=True,
        text=True,
        check=False,
    )
    seconds = time.monotonic() - started
    findings = result.stdout + result.stderr if result.returncode else ""
    print(f"{seconds:4.0f} s {os.path.relpath(arguments[0])}\n{findings}", end="", flush=True)
    return result.returncode == 0


def main(build: Path, sources: set[Path]) -> int:
    database = json.loads((build / "compile_commands.json").read_text())
    units = {Path(entry["file"]) for entry in database}
    jobs = []
    unbuilt = set(sources)
    for unit in sorted(unit for unit in units if unit.exists()):
        if compiled := members(unit) & sources:
            jobs.append([str(unit), "-p", str(build), "--checks=-bugprone-suspicious-include"])
            unbuilt -= compiled
    flags = ["-std=c++20", "-Wall", "-Wextra", "-Wpedantic", "-isystem/usr/include/eigen3"]
    flags += [f"-I{build}/include", "-Itools", "-Itests"]
    jobs += [[str(source), "--", *flags] for source in sorted(unbuilt)]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(passes, jobs))) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), {Path(name).resolve() for name in sys.argv[2:]}))
