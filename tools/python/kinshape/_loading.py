"""`load` and `design`, which make an Experiment."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _core, _values
from ._errors import InputError, warn
from ._experiment import Experiment
from ._values import FilePath

if TYPE_CHECKING:
    import mujoco


def _bench(plugin_path: FilePath | Iterable[FilePath]) -> _core.Bench:
    folders = [plugin_path] if isinstance(plugin_path, str | os.PathLike) else plugin_path
    bench = _core.Bench([Path(folder) for folder in folders])
    warn(json.loads(bench.problems()))
    return bench


def load(
    scenario: FilePath | Mapping[str, Any],
    set: Mapping[str, Any] | None = None,
    *,
    plugin_path: FilePath | Iterable[FilePath] = (),
) -> Experiment:
    """Reads a scenario, and designs what it leaves open.

    Args:
        scenario: a file, a folder of results, a shipped name such as "vtol/paper.yaml", or the
            same keys as a dict. There `scene` may be an MjModel, and a formula may be SymPy's.
        set: changes to it, such as {"controller.kv": [3, 0.15]}.
        plugin_path: where to look for your own plugins.

    Raises:
        InputError: if the scenario cannot be used. A design that only fails a check is returned,
            so that `check` can say why; it raises when it is used.
    """
    if isinstance(scenario, Mapping):
        draft = _core.Draft.of_dict(_values.plain(scenario))
    elif isinstance(scenario, str | os.PathLike):
        draft = _core.Draft.open(Path(scenario))
    else:
        raise TypeError(
            f"load takes a path or a dict, not a {type(scenario).__name__}; "
            "for a model alone, use design"
        )
    return Experiment(_bench(plugin_path).prepare(draft.changed(_values.settings(set))))


def restore(
    request: dict[str, Any],
    filled: dict[str, Any],
    provenance: str,
    warnings: list[str],
    plugin_path: list[str],
) -> Experiment:
    """Unpickles an experiment. Its filled-in scenario spares designing it again."""
    bench = _bench(plugin_path)
    asked = _core.Draft.of_dict(_values.plain(request))
    prepared = bench.prepare(_core.Draft.of_dict(_values.plain(filled)))
    if changes := prepared.changes_since(provenance):
        notice = f"{' and '.join(changes)} changed after this experiment was pickled"
        return Experiment(bench.prepare(asked), [f"{notice}, so it is designed again"])
    return Experiment(prepared.asked_as(asked, warnings))


def _other_targets(notes: dict[str, Any]) -> list[str]:
    return [
        f"for {other['what']}, set {' and '.join(other['settings'])}"
        if other["settings"]
        else other["what"]
        for other in notes["others"]
    ]


def design(
    model: "FilePath | mujoco.MjModel",
    target: ArrayLike | None = None,
    *,
    actuated: Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    plugin_path: FilePath | Iterable[FilePath] = (),
) -> Experiment:
    """Designs a controller from a model alone, as `kinshape design` does.

    A controller with a memory expects a call at each of the model's time steps, unless
    `simulation.control_period` is set.

    Args:
        model: an MJCF or URDF file, or an MjModel, which is copied as it is now.
        target: the pose to hold. The default is the equilibrium nearest to zero.
        actuated: the driven joints of a model without motors.
        set: other keys of the scenario, such as {"controller.swing_up": True}.
        plugin_path: where to look for your own solvers.

    Returns:
        A valid experiment, with its design parameters and a start that it recovers from.

    Raises:
        InputError: if the model cannot be used, or no valid design is found.
    """
    if _values.is_instance(model, "mujoco", "MjModel"):
        draft = _core.Draft.of_model(_values.model_bytes(model))
    elif isinstance(model, str | os.PathLike):
        draft = _core.Draft.of_model_file(Path(model))
    else:
        raise TypeError(f"design takes a path or a mujoco.MjModel, not a {type(model).__name__}")
    named = {"controller.target": target, "system.actuated": actuated}
    changes = _values.settings(set) | _values.given(named)
    first = _bench(plugin_path).prepare(draft.changed(changes))
    prepared = first.bench.prepare(first.at_equilibrium())
    prepared = prepared.bench.prepare(prepared.at_model_period())
    facts = json.loads(prepared.facts())
    try:
        example = prepared.with_example_run()
    except InputError as error:
        warn(facts["warnings"])
        if facts["blamed_key"] == "controller.target":
            for offer in _other_targets(json.loads(prepared.target_notes())):
                error.add_note(offer)
        raise
    if "target" not in (first.draft.plain().get("controller") or {}):
        notes = json.loads(prepared.target_notes())
        if notes["stance"] == "hanging":
            stance = f"no target is given, and the default is hanging: {notes['meaning']}"
            facts["warnings"].append("; ".join([stance, *_other_targets(notes)]))
    return Experiment(prepared.bench.prepare(example), facts["warnings"])
