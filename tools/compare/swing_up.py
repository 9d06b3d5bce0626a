#!/usr/bin/env python3
"""Measures the shipped swing-ups, and prints the tables of docs/swing_up.md."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from study import Row, Study

ROOT = Path(__file__).resolve().parents[2]
MACHINES = ["pendubot", "acrobot", "cartpole", "furuta", "double_cartpole"]
# For each of DFKI's machines, the plant's parameters with each link's mass times a factor.
# The acrobot's inertias are scaled with its masses, and the pendubot's are not.
MASSES = {
    "pendubot": ["{m1: factor * 0.5234602302}", "{m2: factor * 0.6255677234}"],
    "acrobot": ["{mass_scale: factor, tip_mass_scale: 1 / factor}", "{tip_mass_scale: factor}"],
}


def planned(study: Study, scenario: Path) -> tuple[Path, float, float]:
    """Returns the filled-in scenario, the seconds that making it took, and its swing_up_time."""
    start = time.perf_counter()
    summary = study.call("run", scenario, study.folder / "run", [])
    return study.folder / "run/scenario.yaml", time.perf_counter() - start, summary["swing_up_time"]


def print_starts(study: Study) -> None:
    """Prints how each machine does from hanging and from the starts of its sweep."""
    print("| machine | design and run (s) | from hanging (s) | settle | median (s) | slowest (s) |")
    print("| --- | --- | --- | --- | --- | --- |")
    for machine in MACHINES:
        scenario, seconds, up = planned(study, ROOT / "scenes" / machine / "swing_up.yaml")
        rows = study.sweep(scenario, [])
        times = [float(row["settling_time"]) for row in rows if row["settled"] == "1"]
        print(
            f"| {machine} | {seconds:.1f} | {up:.1f} | {len(times)} of {len(rows)} "
            f"| {statistics.median(times):.1f} | {max(times):.1f} |",
            flush=True,
        )


def stays_up(row: Row) -> bool:
    """Whether the law holds the machine, near its target, through the last 10 s of 30."""
    return float(row["swing_up_time"] or "inf") <= 20 and float(row["final_error"]) < 0.3


def print_margins(study: Study, machine: str) -> None:
    """Prints how large a perturbation of each kind one of DFKI's machines is robust to."""
    scenario, seconds, _ = planned(study, ROOT / "scenes" / machine / "dfki_swing_up.yaml")
    print(f"\n| {machine}, designed and run in {seconds:.1f} s | forgives |\n| --- | --- |")

    def show(label: str, key: str, values: list[float], *settings: str) -> None:
        longer = ["simulation.duration=30", "expect={}", *settings]
        print(
            f"| {label} | {study.tolerated(scenario, longer, key, values, stays_up)} |", flush=True
        )

    for link, parameters in enumerate(MASSES[machine], start=1):
        for label, sign in (("lightest", -1), ("heaviest", 1)):
            factors = [1 + sign * step / 20 for step in range(20)]
            settings = ["constants.factor=1", f"plant.parameters={parameters}"]
            show(f"{label} link {link}", "constants.factor", factors, *settings)
    show("delay (s)", "actuators.delay", [step / 500 for step in range(26)])
    noises = [step / 10 for step in range(21)]
    show("velocity noise (rad/s)", "sensors.velocity_noise", noises, "sweep.samples=5")
    for index, joint in enumerate(["shoulder", "elbow"]):
        push = "pushes=[{time: 4, duration: 0.1, force: [0, 0]}]"
        show(f"push on the {joint} (N m)", f"pushes.0.force.{index}", list(range(31)), push)


def main() -> None:
    """Prints the tables that are asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["starts", *MASSES])
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/kinshape")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(options.program, Path(scratch))
        for table in options.tables:
            if table == "starts":
                print_starts(study)
            else:
                print_margins(study, table)


if __name__ == "__main__":
    main()
