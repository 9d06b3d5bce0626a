"""Runs clang-tidy on a configured unity build: tidy.py BUILD SOURCE...

A source that no target builds, such as a template, is checked on its own.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nanobind
import numpy

# Eigen's headers cost more than most targets' own code, so these are checked together.
GROUPS = {"tests": r"tests/(testing/.*|.*_test)\.cc", "tools": r"tools/.*"}
COMMON_FLAGS = ["-std=c++20", "-Wall", "-Wextra", "-Wpedantic"]


def members(unit: Path) -> set[Path]:
    """The sources that a translation unit compiles."""
    included = re.findall(r'#include "(.*\.cc)"', unit.read_text())
    return {unit.resolve(), *((unit.parent / name).resolve() for name in included)}


def group_of(sources: set[Path]) -> str | None:
    for name, pattern in GROUPS.items():
        if all(re.fullmatch(pattern, os.path.relpath(source)) for source in sources):
            return name
    return None


def write_joint_unit(unit: Path, sources: set[Path]) -> None:
    """Includes all of `sources`, and gives each one's `main` a name of its own."""
    unit.write_text(
        "".join(
            f'#define main Main{index}  // NOLINT\n#include "{source}"\n#undef main\n'
            for index, source in enumerate(sorted(sources))
        )
    )


def passes(arguments: list[str]) -> bool:
    started = time.monotonic()
    options = ["--quiet", "--config-file=.clang-tidy", "--checks=-bugprone-suspicious-include"]
    result = subprocess.run(
        ["clang-tidy", *options, *arguments], capture_output=True, text=True, check=False
    )
    seconds = time.monotonic() - started
    findings = result.stdout + result.stderr if result.returncode else ""
    print(f"{seconds:4.0f} s {os.path.relpath(arguments[0])}\n{findings}", end="", flush=True)
    return result.returncode == 0


def main(build: Path, sources: set[Path]) -> int:
    jobs = []
    unbuilt = set(sources)
    grouped: dict[str, set[Path]] = {name: set() for name in GROUPS}
    group_flags = {name: list(COMMON_FLAGS) for name in GROUPS}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = Path(entry["file"])
        if not unit.exists() or not (compiled := members(unit) & sources):
            continue
        unbuilt -= compiled
        if name := group_of(compiled):
            grouped[name] |= compiled
            words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
            group_flags[name] += [word for word in words if re.match("-(D|I|isystem)", word)]
        else:
            jobs.append([str(unit), "-p", str(build)])
    # pip builds the Python module, so the build folder knows nothing of it.
    grouped["tools"] |= {source for source in unbuilt if source.match("tools/python/native/*")}
    unbuilt -= grouped["tools"]
    headers = [sysconfig.get_path("include"), nanobind.include_dir(), numpy.get_include()]
    group_flags["tools"] += [f"-isystem{folder}" for folder in headers]
    for name, group in grouped.items():
        write_joint_unit(build / f"{name}.cc", group)
        # The long jobs go first, so that the cores finish together.
        jobs.insert(1, [str(build / f"{name}.cc"), "--", *group_flags[name]])
    flags = [*COMMON_FLAGS, "-isystem/usr/include/eigen3", "-Iframework"]
    jobs += [[str(source), "--", *flags, "-Itools", "-Itests"] for source in sorted(unbuilt)]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(passes, jobs))) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), {Path(name).resolve() for name in sys.argv[2:]}))
