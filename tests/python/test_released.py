"""What was written for a release. The files in tests/released are never edited."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("version", ["0.2.0", "0.3.0"])
def test_the_calls_of_a_release_work(source, version):
    release = source / "tests/released" / version
    line = [sys.executable, release / "sources/python/calls.py", release / "results"]
    ended = subprocess.run(line, capture_output=True, text=True, check=False)
    assert ended.stdout == "all calls work\n", ended.stderr
