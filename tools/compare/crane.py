#!/usr/bin/env python3
"""Prints how much a crane's load swings after a planned move and after a step of the target."""

import argparse
import csv
import re
import tempfile
from pathlib import Path

from study import Study

ROOT = Path(__file__).resolve().parents[2]
FACTORS = [1, 1.01, 1.05, 1.1, 1.2, 0.9]
ARRIVAL = 3.5  # The move of both scenarios ends then.
GOALS = {"spidercrane": "[0.7, 0, 0]", "gantry": "[1, 0.8, 0, 0]"}


def longer_cable(machine: str, factor: float, folder: Path) -> str:
    """Returns the setting that gives the plant a cable of another length."""
    if machine == "spidercrane":
        return f"plant.parameters.length={0.5 * factor}"
    scene = (ROOT / "scenes/gantry/gantry.xml").read_text()
    top, load = scene.split('name="swing_x"')
    load = re.sub(r'0 0 -([0-9.]+)"', lambda found: f'0 0 -{float(found[1]) * factor}"', load)
    (folder / "plant.xml").write_text(f'{top}name="swing_x"{load}')
    return f"plant.scene={folder / 'plant.xml'}"


def swing(study: Study, machine: str, factor: float, duration: str) -> float:
    """Returns the largest angle of the load after the time at which the move ends."""
    settings = [
        f"controller.schedule=[{{time: 0.5, target: {GOALS[machine]}, duration: {duration}}}]",
        longer_cable(machine, factor, study.folder),
        "expect={}",
    ]
    study.call("run", ROOT / "scenes" / machine / "move.yaml", study.folder / "run", settings)
    with (study.folder / "run/log.csv").open() as log:
        return max(
            abs(float(value))
            for row in csv.DictReader(log)
            for name, value in row.items()
            if name.startswith(("q_theta", "q_swing")) and float(row["time"]) >= ARRIVAL
        )


def main() -> None:
    """Prints the figures of docs/moving.md, a row for each length of the cable."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/kinshape")
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(parser.parse_args().program, Path(scratch))
        for factor in FACTORS:
            cells = [
                f"{swing(study, machine, factor, duration):.2g}"
                for machine in GOALS
                for duration in ("3", "null")
            ]
            print(f"| {100 * (factor - 1):+.0f} % | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
