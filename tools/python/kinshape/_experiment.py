"""A scenario with its design."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _export, _values
from ._errors import warn
from ._results import Run, Sweep, read_run, read_sweep
from ._values import Array, FilePath

Progress = Callable[[int, int], object]
Function = Callable[[float, Array, Array], ArrayLike]

SCENE_EDITED = "the scene's file has changed since the experiment was loaded; the new one is used"


def _as_dict(draft: _core.Draft) -> dict[str, Any]:
    scenario = draft.plain()
    if model := draft.model():
        scenario["scene"] = _values.model_from(model[1])
    return scenario


class Experiment:
    """A scenario with its design. `load` and `design` make one.

    It never changes, so threads may share it, and it can be pickled. If the scene's file has been
    edited since, unpickling warns and designs again. The user's own MuJoCo warning handler and
    control callback are not called by its runs. A passive or contact callback is refused.

    The methods md, vd, hd, law and in_domain take one point, or an array with the coordinates
    along its last axis. They describe the law that holds the first target, without any swing-up.
    Outside its domain the values are NaN.
    """

    def __init__(self, prepared: _core.Prepared, warnings: Iterable[str] = ()) -> None:
        self._prepared = prepared
        self._facts = json.loads(prepared.facts())
        self._provenance = prepared.provenance()
        warn([*warnings, *self._facts["alerts"]])

    def __repr__(self) -> str:
        facts = self._facts
        return (
            f"<Experiment: {facts['system']} with {facts['law']}, q = {self.coordinates}, "
            f"u = {self.inputs}, target {self.target}{'' if self.valid else ', not valid'}>"
        )

    def __reduce__(self) -> tuple[Callable[..., "Experiment"], tuple[Any, ...]]:
        from ._loading import restore

        return restore, (
            _as_dict(self._prepared.draft),
            self.scenario,
            self._provenance,
            self._facts["warnings"],
            self._facts["plugin_folders"],
        )

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The names of the entries of q and v."""
        return tuple(self._facts["coordinates"])

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the entries of u."""
        return tuple(self._facts["inputs"])

    @property
    def target(self) -> Array:
        """The first target, moved onto the equilibrium if it was only near."""
        return np.array(self._facts["target"], dtype=np.float64)

    @property
    def valid(self) -> bool:
        """Whether the design passed its checks."""
        return self._facts["valid"]

    @property
    def scenario(self) -> dict[str, Any]:
        """A copy of the scenario, with every default and design parameter filled in."""
        return _as_dict(self._prepared.filled())

    def replace(self, set: Mapping[str, Any]) -> "Experiment":
        """The experiment that `load` would give with these keys changed.

        The design is reused where it can be. It warns if the scene's file was edited since.
        """
        changes = _values.settings(set)
        prepared = self._prepare(changes)
        same_scene = not changes.keys() & {"scene", "system", "system.plugin", "plant.scene"}
        edited = same_scene and "the scene" in prepared.changes_since(self._provenance)
        return Experiment(prepared, [SCENE_EDITED] if edited else [])

    def save(self, file: FilePath, *, force: bool = False) -> None:
        """Writes the filled-in scenario, which the program can run and view.

        A model from memory is written beside it. A file is overwritten only with `force`, and
        never if the experiment was loaded from it.
        """
        self._prepared.save(Path(file), bool(force))

    def check(self) -> dict[str, Any]:
        """Verifies the design, and returns what `kinshape check --json` prints."""
        return json.loads(self._prepared.check())

    def formulas(self) -> dict[str, Any]:
        """The model and the design in SymPy, as `kinshape formulas` prints them.

        The keys "q" and "dq" give the symbols of the positions and the velocities. The others
        are "m", "v" and "g", and then "md", "z", "vd" and "u". One that has no formula is None.
        An integral with no closed form stays an Integral. This needs the package sympy.
        """
        from ._to_sympy import to_sympy

        return to_sympy(json.loads(self._prepared.formulas()), self.coordinates)

    def linearization(self) -> tuple[Array, Array, Array]:
        """A, B and K at the first target, for x = (q - target, v) and u = u* - K x.

        The machine is dx/dt = A x + B (u - u*). `check()["holding_input"]` is u*.
        """
        linear = json.loads(self._prepared.linear())
        return np.array(linear["a"]), np.array(linear["b"]), np.array(linear["gain"])

    def poles(self) -> NDArray[np.complex128]:
        """The poles of the loop that the scenario states, with its delay, slowest first."""
        return np.array([complex(*pole) for pole in json.loads(self._prepared.linear())["poles"]])

    def export(
        self,
        out: FilePath,
        *,
        name: str = "controller",
        precision: str = "double",
        fmu: bool = False,
        arduino: bool = False,
        force: bool = False,
    ) -> dict[str, Any]:
        """Writes the controller as C, and returns what `kinshape export --json` prints.

        Args:
            out: the folder to write.
            name: that of the files, and the start of each name in them.
            precision: "double" or "single".
            fmu: whether to write an FMI co-simulation unit too.
            arduino: whether to write an Arduino sketch too. An AVR needs single precision.
            force: whether to overwrite an earlier export.
        """
        options = [f"--out={Path(out)}", f"--name={name}", f"--precision={precision}"]
        flags = (("--fmu", fmu), ("--arduino", arduino), ("--force", force))
        options += [flag for flag, wanted in flags if wanted]
        options += [f"--plugin-path={folder}" for folder in set(self._facts["plugin_folders"])]
        return _export.export(self.save, options, self._facts["warnings"])

    def run(
        self,
        *,
        out: FilePath | None = None,
        force: bool = False,
        controller: Function | None = None,
    ) -> Run:
        """Simulates the scenario. A run that breaks off, or misses an `expect`, warns.

        Args:
            out: a folder to write the result files in as well.
            force: whether to overwrite results there.
            controller: a function u = f(t, q, v) to run in place of the design. It is called
                once in each control period, with what the sensors read. If velocities are
                estimated, v is the plain difference of two readings. `swing_up_time` is
                when the pendulums last came within 0.3 rad of their targets.
        """
        folder = None if out is None else Path(out)
        run = read_run(*self._prepared.run(folder, bool(force), controller))
        summary = run.summary
        said = [*summary["warnings"], summary["reason"], *summary["broken_expectations"]]
        said += summary["skipped_expectations"]
        said = [text for text in said if not text.startswith("the controller is the function")]
        warn(text for text in said if text and text not in self._facts["warnings"])
        return run

    def sweep(
        self,
        vary: Mapping[str, Any] | None = None,
        *,
        samples: int | None = None,
        seed: int | None = None,
        jobs: int | None = None,
        out: FilePath | None = None,
        force: bool = False,
        progress: Progress | None = None,
        controller: Function | None = None,
    ) -> Sweep:
        """Makes the runs of the scenario's `sweep` block, and returns their results.

        `vary`, `samples` and `seed` replace the keys of that block.

        Args:
            vary: for each key, its values, or a dict such as {"uniform": [-1, 1]}.
            samples: the draws for each point of the grid.
            seed: the seed of those draws.
            jobs: the number of threads; by default, all cores.
            out: a folder to write the result files in as well. A sweep there is resumed.
            force: whether to start anew there.
            progress: called now and then with the runs done and their total.
            controller: a function to run in place of the design, as for `run`. The runs are then
                made one after another, and each begins with t = 0.
        """
        changes = _values.given({"sweep.vary": vary, "sweep.samples": samples, "sweep.seed": seed})
        if isinstance(axes := changes.get("sweep.vary"), dict):
            axes |= {key: {"values": axis} for key, axis in axes.items() if isinstance(axis, list)}
        folder = None if out is None else Path(out)
        threads = _values.threads(jobs) if controller is None else 1
        draft = self._prepared.draft.changed(changes)
        sweep = read_sweep(
            *self._prepared.sweep(draft, threads, folder, bool(force), progress, controller)
        )
        if count := sweep.summary["fallbacks"]:
            warn([f"{count} of the runs fell back from energy shaping to the LQR; see runs['law']"])
        return sweep

    def tune(
        self,
        minimize: str | None = None,
        *,
        maximize: str | None = None,
        subject_to: Mapping[str, Any] | None = None,
        evaluations: int | None = None,
        seed: int | None = None,
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> "Tuning":
        """Searches for a better design. The first five replace keys of the `tune` block.

        Args:
            minimize: a metric of the summary, such as "settling_time".
            maximize: "settled_share", over the runs of the scenario's sweep, or "region_volume".
            subject_to: bounds on metrics, such as {"peak_input": [40]}.
            evaluations: the number of designs to try.
            seed: the seed of the search.
            jobs: the number of threads; by default, all cores.
            progress: called now and then with the designs tried and their total.
        """
        block = _values.given(
            {"tune.subject_to": subject_to, "tune.evaluations": evaluations, "tune.seed": seed}
        )
        if minimize is not None or maximize is not None:
            block |= _values.plain({"tune.minimize": minimize, "tune.maximize": maximize})
        draft = self._prepared.draft.changed(block)
        text, best = self._prepared.tune(draft, _values.threads(jobs), progress)
        summary = json.loads(text)
        warn([] if summary["improved"] else [_core.nothing_better])
        warn([] if summary["within_bounds"] else [_core.bounds_missed])
        return Tuning(summary, Experiment(self._prepared.bench.prepare(best)))

    def fit(
        self,
        logs: FilePath | Iterable[FilePath],
        *,
        columns: Mapping[str, Any] | None = None,
        only: Sequence[str] | None = None,
        also: Sequence[str] | None = None,
        hold: Sequence[str] | None = None,
        jobs: int | None = None,
        out: FilePath | None = None,
        force: bool = False,
        progress: Progress | None = None,
    ) -> "Fit":
        """Fits the model's numbers to the logs of a rig. A poor fit warns.

        `columns`, `only`, `also` and `hold` replace keys of the `fit` block.

        Args:
            logs: one CSV file, or several.
            columns: for `time`, `q_NAME` and the others, the column that holds it.
            only: the only parameters to fit.
            also: parameters to fit that are held by default.
            hold: parameters to leave as they are.
            jobs: the number of threads; by default, all cores.
            out: a scenario file to write as well, with a fitted MJCF beside it.
            force: whether to overwrite those two.
            progress: called now and then with the stages done and their total.
        """
        block = {"fit.columns": columns, "fit.only": only, "fit.also": also, "fit.hold": hold}
        draft = self._prepared.draft.changed(_values.given(block))
        files = [logs] if isinstance(logs, str | PathLike) else logs
        file = None if out is None else Path(out)
        text, fitted = self._prepared.fit(
            draft, [Path(log) for log in files], _values.threads(jobs), file, bool(force), progress
        )
        summary = json.loads(text)
        said = summary["warnings"] + ([] if summary["good"] else [summary["verdict"]])
        return Fit(summary, Experiment(fitted, said))

    def controller(self) -> _core.Controller:
        """A new controller, which is called as `u = controller(q, v)`."""
        return self._prepared.controller()

    def md(self, q: ArrayLike) -> Array:
        """The shaped inertia Md, with the shape (..., n, n)."""
        q = _values.points(q, "q", self.coordinates)
        n = q.shape[-1]
        results = np.full((q.size // n, n * n), np.nan)
        self._prepared.fill_md(np.ascontiguousarray(q.reshape(-1, n)), results)
        return results.reshape(*q.shape, n)

    def vd(self, q: ArrayLike) -> Array:
        """The shaped potential Vd, which is zero at the target."""
        self._prepared.require_shaping()
        return self.hd(q, np.zeros(len(self.coordinates)))

    def hd(self, q: ArrayLike, v: ArrayLike) -> Array:
        """The shaped energy Hd; for the LQR, its cost to go. `q` and `v` are broadcast."""
        return self._evaluate(q, v)[..., 0][()]

    def law(self, q: ArrayLike, v: ArrayLike) -> Array:
        """The input u that the law asks for, before limits. `q` and `v` are broadcast."""
        return self._evaluate(q, v)[..., 1:]

    def in_domain(self, q: ArrayLike) -> NDArray[np.bool_]:
        """Whether the law has a value."""
        return np.isfinite(self.hd(q, np.zeros(len(self.coordinates))))

    def _evaluate(self, q: ArrayLike, v: ArrayLike) -> Array:
        """Returns Hd and then u, along the last axis."""
        q, v = np.broadcast_arrays(
            _values.points(q, "q", self.coordinates), _values.points(v, "v", self.coordinates)
        )
        positions, velocities = (np.ascontiguousarray(x.reshape(-1, x.shape[-1])) for x in (q, v))
        results = np.full((len(positions), 1 + len(self.inputs)), np.nan)
        self._prepared.fill_law(positions, velocities, results)
        return results.reshape(*q.shape[:-1], results.shape[1])

    def _prepare(self, changes: dict[str, Any]) -> _core.Prepared:
        return self._prepared.bench.prepare(self._prepared.draft.changed(changes))


@dataclass(frozen=True, eq=False)
class Tuning:
    """The best design that `tune` found, and what `kinshape tune --json` prints of it."""

    summary: dict[str, Any]
    experiment: Experiment


@dataclass(frozen=True, eq=False)
class Fit:
    """What `kinshape fit --json` prints, and the experiment with the fitted numbers."""

    summary: dict[str, Any]
    experiment: Experiment
