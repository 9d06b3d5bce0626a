"""Where the compiled parts are, and the MuJoCo that they need."""

import ctypes
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path


def prefix() -> Path:
    """The folder that holds bin, lib, include and share."""
    core = find_spec("kinshape._core")
    if core is None or core.origin is None:
        raise ImportError(
            f"{Path(__file__).parent} is kinshape's source, not an installation; "
            "install it with `pip install .`, and leave that folder"
        )
    return Path(core.origin).parent


def mujoco_library() -> Path:
    """The library in the mujoco package, which is found but not imported: that is slow."""
    name = (prefix() / "mujoco_library.txt").read_text().strip()
    needed = name.removeprefix("libmujoco.so.")
    package = find_spec("mujoco") or ModuleSpec("mujoco", None)
    folders = package.submodule_search_locations or []
    found = [file for folder in folders for file in sorted(Path(folder).glob("libmujoco.so.*"))]
    if [file.name for file in found] == [name]:
        return found[0]
    versions = " and ".join(file.name.removeprefix("libmujoco.so.") for file in found)
    raise ImportError(
        f"this kinshape was built for MuJoCo {needed}, but "
        + (f"the mujoco package has {versions}" if found else "no mujoco package has its library")
        + f"; run `pip install mujoco=={needed}`"
    )


def load_mujoco() -> None:
    """Loads the library first, so that the compiled parts and `import mujoco` share one copy."""
    ctypes.CDLL(str(mujoco_library()))
