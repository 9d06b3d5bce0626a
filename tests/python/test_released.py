"""What was written for a release. The files in tests/released are never edited."""

import subprocess
import sys


def test_the_calls_of_0_2_0_work(source):
    release = source / "tests/released/0.2.0"
    line = [sys.executable, release / "sources/python/calls.py", release / "results"]
    ended = subprocess.run(line, capture_output=True, text=True, check=False)
    assert ended.stdout == "all calls work\n", ended.stderr
