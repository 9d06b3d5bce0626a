"""Runs kinshape for the comparisons."""

import csv
import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

Row = dict[str, str]


class Study:
    """Runs the program, with its results in one folder."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.folder = folder

    def call(self, command: str, scenario: Path, out: Path, settings: list[str]) -> Any:
        """Returns the command's JSON result."""
        line = [str(self.program), command, str(scenario), "--out", str(out), "--force", "--json"]
        line += [f"--set={setting}" for setting in settings]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        return json.loads(done.stdout)

    def check(self, scenario: Path) -> Any:
        """Returns the JSON result of `check`."""
        line = [str(self.program), "check", str(scenario), "--json"]
        return json.loads(subprocess.run(line, capture_output=True, check=True).stdout)

    def sweep(self, scenario: Path, settings: list[str]) -> list[Row]:
        """Returns the rows of the sweep's runs.csv."""
        self.call("sweep", scenario, self.folder / "sweep", settings)
        with (self.folder / "sweep/runs.csv").open(newline="") as file:
            return list(csv.DictReader(file))

    def tolerated(
        self,
        scenario: Path,
        settings: list[str],
        key: str,
        values: list[float],
        passes: Callable[[Row], bool] = lambda row: row["settled"] == "1",
    ) -> str:
        """Sweeps `key` over `values`, and returns the last value before any run fails."""
        rows = self.sweep(scenario, [*settings, f"sweep.vary={{{key}: {{values: {values}}}}}"])
        failed = [
            index * len(values) // len(rows) for index, row in enumerate(rows) if not passes(row)
        ]
        if not failed:
            return f"{values[-1]:g} or beyond"
        return f"{values[failed[0] - 1]:g}" if failed[0] > 0 else "none"
