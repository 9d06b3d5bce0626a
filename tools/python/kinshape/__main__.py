"""Starts the kinshape program that the package holds."""

import os
import signal
import sys
from typing import NoReturn

from . import _installation


def main() -> NoReturn:
    prefix = _installation.prefix()
    program = prefix / "bin" / "kinshape"
    # The program's RPATH works only with /proc, and with the mujoco package beside this one.
    folders = [prefix / "lib", prefix.with_suffix(".libs"), _installation.mujoco_library().parent]
    inherited = filter(None, [os.environ.get("LD_LIBRARY_PATH")])
    os.environ["LD_LIBRARY_PATH"] = os.pathsep.join([*map(str, folders), *inherited])
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which is inherited.
    os.execv(program, [program.name, *sys.argv[1:]])


if __name__ == "__main__":
    main()
