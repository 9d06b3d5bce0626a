#!/usr/bin/env python3
"""Compares energy shaping with the LQR, and prints the tuned table of docs/comparison.md."""

import argparse
import tempfile
from pathlib import Path

from study import Study

HERE = Path(__file__).resolve().parent
MACHINES = ["pendubot", "acrobot", "cartpole", "furuta"]
# These are not the starts that were tuned on.
TEST_STARTS = ["sweep.seed=2", "sweep.samples=1000", "sweep.verdicts=true"]


def metrics(study: Study, scenario: Path, settings: list[str]) -> list[str]:
    """Returns the share that settles, the delay and the mass error tolerated."""
    rows = study.sweep(scenario, settings + TEST_STARTS)
    once = [*settings, "sweep.samples=1"]
    mass = "plant.parameters.tip_mass_scale"
    return [
        f"{100 * sum(row['settled'] == '1' for row in rows) / len(rows):.1f} %",
        study.tolerated(scenario, once, "actuators.delay", [step / 500 for step in range(61)]),
        study.tolerated(scenario, once, mass, [1 - step / 20 for step in range(20)]),
        study.tolerated(scenario, once, mass, [1 + step / 20 for step in range(41)]),
    ]


def main() -> None:
    """Prints four rows for each machine."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machines", nargs="*", default=MACHINES)
    parser.add_argument("--program", type=Path, default=HERE / "../../build/bin/kinshape")
    parser.add_argument("--keep", type=Path, help="a folder for the tuned scenarios")
    options = parser.parse_args()
    print("| machine | law | settles | delay (s) | lightest | heaviest |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(options.program, options.keep or Path(scratch))
        for machine in options.machines:
            scenario = HERE / f"{machine}.yaml"
            rows = {"LQR, automatic": metrics(study, scenario, ["controller.law=lqr"])}
            rows["energy shaping, automatic"] = metrics(study, scenario, [])
            for law, label in (("lqr", "LQR, tuned"), ("shaping", "energy shaping, tuned")):
                tuned = study.folder / f"{machine}-{law}.yaml"
                study.call("tune", scenario, tuned, [f"controller.law={law}"])
                rows[label] = metrics(study, tuned, [])
            for label, cells in rows.items():
                print(f"| {machine} | {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
