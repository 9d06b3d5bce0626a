#!/usr/bin/env python3
"""Compares the automatic designs of both laws, and prints that table of docs/comparison.md."""

import argparse
import statistics
import tempfile
from pathlib import Path

from study import Study

HERE = Path(__file__).resolve().parent


def measure(study: Study, machine: Path, law: str) -> list[str]:
    """Returns the share of starts recovered, their median time, and the delay margin."""
    rows = study.sweep(machine, [f"controller.law={law}"])
    times = [
        float(row["settling_time"])
        for row in rows
        if row["settled"] == "1" and float(row["time_obstructed"]) == 0
    ]
    margin = study.check(study.folder / "sweep")["delay_margin"]
    return [
        f"{100 * len(times) / len(rows):.0f}",
        f"{statistics.median(times):.1f}",
        f"{1000 * margin:.0f}",
    ]


def main() -> None:
    """Prints a row for each machine. Each cell has energy shaping first, and then the LQR."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=HERE / "../../build/bin/kinshape")
    program = parser.parse_args().program
    print("| machine | recovered (%) | median settling (s) | delay margin (ms) |")
    print("| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(program, Path(scratch))
        for machine in sorted((HERE / "machines").glob("*.yaml")):
            laws = [measure(study, machine, law) for law in ("shaping", "lqr")]
            cells = [" / ".join(pair) for pair in zip(*laws, strict=True)]
            print(f"| {machine.stem} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
