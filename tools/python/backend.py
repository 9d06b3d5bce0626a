"""The build backend: scikit-build-core, and then auditwheel on each wheel.

So a wheel holds the libraries that it needs, however pip was asked to build it.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403

# The mujoco package supplies MuJoCo and the system supplies OpenGL. OSMesa would bring in LLVM.
NOT_BUNDLED = ["libmujoco.so*", "libGL*.so*", "libOpenGL.so*", "libOSMesa.so*"]


def build_wheel(  # type: ignore[no-redef]
    wheel_directory: str,
    config_settings: dict[str, list[str] | str] | None = None,
    metadata_directory: str | None = None,
) -> str:
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, build.build_wheel(folder, config_settings, metadata_directory))
        repaired = Path(folder, "repaired")
        command = [sys.executable, "-m", "auditwheel", "repair", f"--wheel-dir={repaired}"]
        subprocess.run([*command, *(f"--exclude={n}" for n in NOT_BUNDLED), plain], check=True)
        (wheel,) = repaired.iterdir()
        Path(wheel_directory).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(wheel, Path(wheel_directory, wheel.name))
        return wheel.name
