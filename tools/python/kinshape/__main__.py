"""Starts the kinshape program that the package holds."""

import os
import signal
import sys
from typing import NoReturn

from . import _installation


def main() -> NoReturn:
    program = _installation.prefix() / "bin" / "kinshape"
    # The mujoco package need not be beside this one.
    folders = [str(_installation.mujoco_library().parent), os.environ.get("LD_LIBRARY_PATH")]
    os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, folders))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which is inherited.
    os.execv(program, [program.name, *sys.argv[1:]])


if __name__ == "__main__":
    main()
