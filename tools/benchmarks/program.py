"""Runs kinshape for the benchmarks, and reads what it writes."""

import csv
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Cost:
    """The cost of a whole process, start-up and design included."""

    seconds: float
    megabytes: float


class Program:
    """The built program, working on the paper's scenario of one system."""

    def __init__(self, system: str, folder: Path) -> None:
        self.scenario = ROOT / "scenes" / system / "paper.yaml"
        self.out = folder / "out"

    def call(self, command: str, settings: list[str], *options: str) -> Cost:
        """Runs a command and returns what it cost."""
        memory = self.out.with_name("memory")
        line = ["time", "-f%M", f"-o{memory}", str(ROOT / "build/bin/kinshape"), command]
        line += [str(self.scenario), f"--out={self.out}", "--force", "--set=expect={}", *options]
        start = time.perf_counter()
        subprocess.run(
            line + [f"--set={text}" for text in settings], check=True, capture_output=True
        )
        return Cost(time.perf_counter() - start, int(memory.read_text()) / 1024)

    def states(self, settings: list[str], *options: str) -> Any:
        """Returns (q, v) at each log instant of a run."""
        self.call("run", settings, *options)
        with (self.out / "log.csv").open(newline="") as file:
            header, *rows = csv.reader(file)
        kept = [i for i, name in enumerate(header) if name[:2] in ("q_", "v_")]
        return np.array(rows, dtype=float)[:, kept]
