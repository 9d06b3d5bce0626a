import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import mujoco
import pytest

import kinshape


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def source():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def program():
    """Runs the program of the C++ build, not the wheel's, and returns its JSON."""

    def call(*arguments):
        line = [os.environ["KINSHAPE_PROGRAM"], *map(str, arguments), "--json"]
        return json.loads(subprocess.run(line, capture_output=True, check=False).stdout)

    return call


@pytest.fixture(scope="session")
def python():
    """Runs a script in a new process, and returns how that ended."""

    def call(script, **variables):
        return subprocess.run(
            [sys.executable, "-c", textwrap.dedent(script)],
            env=os.environ | variables,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )

    return call


@pytest.fixture(scope="session")
def pendubot():
    return kinshape.load("pendubot/paper.yaml")


@pytest.fixture
def cartpole():
    return mujoco.MjModel.from_xml_path(str(kinshape.SCENES / "cartpole/cartpole.xml"))
