"""What runs and sweeps give."""

import csv
import io
import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._values import Array


@dataclass(frozen=True, eq=False)
class Run:
    """One simulation: the contents of summary.json, and each column of log.csv by its name."""

    summary: dict[str, Any]
    log: dict[str, Array] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Sweep:
    """Many runs: the contents of summary.json, and each column of runs.csv by its name.

    A metric that a run lacks is NaN.
    """

    summary: dict[str, Any]
    runs: dict[str, NDArray[Any]] = field(repr=False)


def read_run(summary: str, names: list[str], rows: bytes) -> Run:
    columns = np.frombuffer(rows).reshape(-1, len(names)).T.copy()
    return Run(json.loads(summary), dict(zip(names, columns, strict=True)))


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    if name in ("status", "message", "law", "warnings"):
        return np.array(cells, dtype=str)
    flags = dict.fromkeys(("settled", "converging", "expectations_met", "fallback"), np.bool_)
    kind = {"run": np.int64, **flags}.get(name, float)
    return np.array([float(cell or "nan") for cell in cells]).astype(kind)


def read_sweep(summary: str, text: bytes) -> Sweep:
    names, *rows = csv.reader(io.StringIO(text.decode(errors="replace"), newline=""))
    runs = {name: _column(name, [row[i] for row in rows]) for i, name in enumerate(names)}
    return Sweep(json.loads(summary), runs)
