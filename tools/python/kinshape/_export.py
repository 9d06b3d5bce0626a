"""The export, which is a program of its own inside the package."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._errors import InputError, warn

BAD_INPUT = 2


def export(save: Callable[[Path], None], options: list[str], known: list[str]) -> dict[str, Any]:
    """Exports the scenario that `save` writes. Warnings that are `known` are not repeated."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "scenario.yaml")
        save(scenario)
        command = [sys.executable, "-m", "kinshape", "export", str(scenario), "--json", *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    lines = [line.partition("warning: ") for line in done.stderr.splitlines()]
    warn(text for before, _, text in lines if text and not before and text not in known)
    result = json.loads(done.stdout or "{}")
    if done.returncode != 0:
        kind = InputError if done.returncode == BAD_INPUT else RuntimeError
        raise kind(result.get("error", done.stderr))
    return result
