"""From what a user passes to what the compiled module takes."""

import numbers
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array = NDArray[np.float64]
FilePath = str | os.PathLike[str]

MAX_NESTING = 32
MAX_JOBS = 1024


def is_instance(value: object, package: str, *classes: str) -> bool:
    """Like isinstance, but never imports `package`: if nobody has, `value` is not from it."""
    module = sys.modules.get(package)
    return module is not None and isinstance(value, tuple(getattr(module, c) for c in classes))


def model_bytes(model: Any) -> bytes:
    """An MjModel as it is now, in MuJoCo's binary format."""
    import mujoco

    buffer = np.zeros(mujoco.mj_sizeModel(model), np.uint8)
    mujoco.mj_saveModel(model, None, buffer)
    return buffer.tobytes()


def model_from(binary: bytes) -> Any:
    import mujoco

    return mujoco.MjModel.from_binary_path("model.mjb", {"model.mjb": binary})


def plain(value: object, path: tuple[str, ...] = ()) -> Any:
    """`value` as dicts, lists, floats, text and None, with bytes for an MjModel."""
    where = ".".join(path)
    if len(path) > MAX_NESTING:
        raise InputError(f"{path[0]}: it is nested too deeply; check that it does not hold itself")
    if is_instance(value, "sympy", "Basic", "MatrixBase", "NDimArray"):
        from ._formulas import from_sympy

        value = from_sympy(value, where)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return float(value)
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return _plain_map(value, path)
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return [plain(item, (*path, str(index))) for index, item in enumerate(value)]
    if is_instance(value, "mujoco", "MjModel"):
        return model_bytes(value)
    raise TypeError(
        f"{where}: a scenario cannot hold a {type(value).__name__}; give a number, text, a list, "
        "a dict, an array, a SymPy expression or an MjModel"
    )


def _plain_map(mapping: Mapping[object, object], path: tuple[str, ...]) -> dict[str, Any]:
    result = {}
    for key, value in mapping.items():
        name = plain(key, path)
        if not isinstance(name, str):
            raise TypeError(f"{'.'.join(path)}: {key!r} cannot be a key; give text or a symbol")
        if name in result:
            raise InputError(f"{'.'.join((*path, name))}: this key is given twice; keep one")
        result[name] = plain(value, (*path, name))
    return result


def settings(given: Mapping[str, object] | None) -> dict[str, Any]:
    """Checks and converts the argument `set`."""
    if given is not None and not isinstance(given, Mapping):
        raise TypeError("`set` is a dict of keys and values, such as {'simulation.duration': 5}")
    return plain(given or {})


def given(arguments: Mapping[str, object]) -> dict[str, Any]:
    """Converts the keyword arguments that are not None to settings."""
    return plain({key: value for key, value in arguments.items() if value is not None})


def points(value: ArrayLike, name: str, coordinates: Sequence[str]) -> Array:
    """Returns `value` as finite floats, with one for each coordinate along the last axis."""
    if np.iscomplexobj(value):
        raise TypeError(f"{name} is complex; give real numbers")
    array = np.asarray(value, dtype=np.float64)
    if array.shape[-1:] != (len(coordinates),):
        raise InputError(
            f"{name} has the shape {array.shape} and needs (..., {len(coordinates)}); "
            f"give one number for each of {', '.join(coordinates)} along the last axis"
        )
    if not np.isfinite(array).all():
        raise InputError(f"{name}: NaN and infinity cannot be used; give finite numbers")
    return array


def threads(jobs: int | None) -> int:
    if jobs is None:
        return min(len(os.sched_getaffinity(0)), MAX_JOBS)
    if not isinstance(jobs, numbers.Integral) or not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs = {jobs!r}: give a whole number from 1 to {MAX_JOBS}")
    return int(jobs)
