"""The build backend: scikit-build-core, and then auditwheel on each wheel.

So a wheel holds the libraries that it needs and their licences, however pip was asked to build it.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from auditwheel.wheeltools import InWheel
from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403

# The mujoco package supplies MuJoCo and the system supplies OpenGL. OSMesa would bring in LLVM.
NOT_BUNDLED = ["libmujoco.so*", "libGL*.so*", "libOpenGL.so*", "libOSMesa.so*"]
LICENSE_COPIER = Path(__file__).resolve().parents[2] / "cmake/CopyLicenses.cmake"


def add_licenses(root: Path) -> None:
    """Gathers the licence of each library in the unpacked wheel under its `licenses`."""
    (info,) = root.glob("*.dist-info")
    folder = info / "licenses"
    if (compiled_in := root / "kinshape/share/licenses/kinshape").exists():
        shutil.copytree(compiled_in, folder, dirs_exist_ok=True)
        shutil.rmtree(compiled_in.parent)
    # auditwheel lists the system's packages from which it has taken libraries.
    packages = {
        component["name"]
        for listing in info.glob("sboms/*.json")
        for component in json.loads(listing.read_text())["components"]
    } - {"kinshape"}
    settings = [f"-Dpackages={';'.join(packages)}", f"-Ddestination={folder}"]
    subprocess.run(["cmake", *settings, "-P", LICENSE_COPIER], check=True)
    # The module is compiled from these two. The licence of nanobind's hash map heads its source.
    for name in ("nanobind", "numpy"):
        (folder / name).mkdir(parents=True)
        for file in metadata.files(name) or []:
            if file.parent.name == "licenses":
                shutil.copy(str(file.locate()), folder / name)
            if file.name == "robin_map.h":
                notice = file.read_text().partition("*/")
                (folder / name / "LICENSE.robin_map").write_text("".join(notice[:2]) + "\n")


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
        with InWheel(wheel, Path(wheel_directory, wheel.name)) as root:
            add_licenses(root)
        return wheel.name
