"""Prints the tables of docs/performance.md. Started by the script `run` beside it."""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import peers
from program import ROOT, Program

SYSTEMS = ["pendubot", "vtol", "spidercrane"]
# The ranges of the sweep's starts, around those of the scenarios.
STARTS: dict[str, list[tuple[float, float]]] = {
    "pendubot": [(-0.4, 0.4), (-0.1, 0.1)],
    "vtol": [(-6, 6), (-5, 5), (-1, 1)],
    "spidercrane": [(-0.7, 0.7), (-0.5, 0.5), (-0.3, 0.3)],
}
ALLOWED_ERROR = 1e-6
TOLERANCES = [10 ** (-exponent / 2) for exponent in range(12, 27)]
LOG_PERIOD = 0.1
TRIAL_RUNS = 20
REPEATS = 3
JOBS_SECONDS = 8  # Long enough that start-up and the last run hardly count.


def print_table(header: list[str], rows: Iterable[tuple[str, Iterable[float]]]) -> None:
    """Prints a Markdown table, to three significant digits."""
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for label, values in rows:
        rounded = [float(f"{value:.3g}") for value in values]
        print(f"| {label} | {' | '.join(f'{value:g}' for value in rounded)} |", flush=True)


def sweep_of(system: str, samples: int) -> list[str]:
    """The settings for a sweep over random starts."""
    axes = [f"initial.q.{i}: {{uniform: {list(span)}}}" for i, span in enumerate(STARTS[system])]
    return [
        f"sweep={{samples: {samples}, vary: {{{', '.join(axes)}}}}}",
        f"simulation.log_period={LOG_PERIOD}",
    ]


def adaptive(tolerance: float) -> list[str]:
    """The settings for the model plant with an adaptive step."""
    return ["simulation.integrator=adaptive", f"simulation.tolerance={tolerance}"]


def error(states: Any, reference: Any) -> float:
    """The largest difference in any position or velocity at any log instant."""
    return float(np.abs(np.array(states) - np.array(reference)).max())


def fastest(work: Callable[[], object]) -> float:
    """The least of a few timings, which is the least disturbed."""
    timings = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def measure_steps(_folder: Path) -> None:
    """The C++ benchmarks, interleaved at random."""
    flags = ["format=json", "repetitions=7", "min_time=0.1", "enable_random_interleaving=true"]
    line = [str(ROOT / "build/bin/kinshape-benchmarks"), *(f"--benchmark_{flag}" for flag in flags)]
    result = json.loads(subprocess.run(line, check=True, capture_output=True).stdout)
    median = {
        entry["run_name"]: entry.get("p99.9", entry["cpu_time"]) / 1000
        for entry in result["benchmarks"]
        if entry.get("aggregate_name") == "median"
    }

    def row(what: str, names: list[str], against: str | float = 1) -> list[float]:
        return [
            median[f"{what}/{name}"]
            / (median[f"{against}/{name}"] if isinstance(against, str) else against)
            for name in names
        ]

    print_table(
        ["", *SYSTEMS],
        [
            ("bare RK4 `mj_step` (µs)", row("rk4", SYSTEMS)),
            ("closed-loop step over that", row("closed_loop", SYSTEMS, "rk4")),
        ],
    )
    names = [*SYSTEMS, "cartpole", "acrobot"]
    print_table(
        ["", *names],
        [
            ("bare Euler `mj_step` (µs)", row("euler", names)),
            ("control evaluation over that", row("control", names, "euler")),
            ("control evaluation, 99.9th percentile (µs)", row("tail", names)),
            ("design (ms)", row("design", names, 1e3)),
        ],
    )
    chains = [f"chain{joints}" for joints in range(2, 9)]
    print_table(
        ["joints", *(chain[5:] for chain in chains)],
        [
            ("bare Euler `mj_step` (µs)", row("euler", chains)),
            ("control evaluation (µs)", row("control", chains)),
            ("automatic design (s)", row("design", chains, 1e6)),
        ],
    )


def compare_run(system: str, folder: Path) -> dict[str, float]:
    """One run of the scenario, against the law in NumPy around MuJoCo."""
    program = Program(system, folder)
    ours = program.states([f"simulation.log_period={LOG_PERIOD}"])
    seconds = fastest(lambda: program.call("run", [f"simulation.log_period={LOG_PERIOD}"]))
    times = LOG_PERIOD * np.arange(len(ours))
    simulate = peers.numpy_on_mujoco(system, program.scenario.with_name(f"{system}.xml"), times)
    difference = error(simulate(ours[0]), ours)
    if not difference < ALLOWED_ERROR:
        raise SystemExit(f"NumPy's {system} differs by {difference}")
    start_up = fastest(lambda: program.call("run", ["simulation.duration=0.001"]))
    peer = fastest(lambda: simulate(ours[0]))
    return {
        "`kinshape run`, the whole process (s)": seconds,
        "of that, a run of one step (s)": start_up,
        "NumPy's loop over kinshape's loop": peer / (seconds - start_up),
        "NumPy's loop over kinshape's whole process": peer / seconds,
    }


def peer_seconds(build: Callable[[float], list[peers.Simulator]], reference: list[Any]) -> float:
    """The time for a run in the peer's best mode, each at its loosest tolerance that will do."""

    def run_all(simulate: peers.Simulator) -> list[Any]:
        return [simulate(states[0]) for states in reference]

    def timing(simulate: peers.Simulator) -> float:
        return fastest(lambda: run_all(simulate)) / len(reference)

    timings: dict[int, float] = {}
    for tolerance in TOLERANCES:
        modes = build(tolerance)
        for mode, simulate in enumerate(modes):
            if mode not in timings and error(run_all(simulate), reference) < ALLOWED_ERROR:
                timings[mode] = timing(simulate)
        if len(timings) == len(modes):
            break
    if not timings:
        raise SystemExit("a peer does not compute the same trajectories")
    return min(timings.values())


def compare_sweep(system: str, folder: Path) -> dict[str, float]:
    """A sweep over starts on one core, against MuJoCo and the peers at the same error."""
    program = Program(system, folder)

    def trial_runs(tolerance: float) -> list[Any]:
        settings = sweep_of(system, TRIAL_RUNS) + adaptive(tolerance)
        return [program.states(settings, f"--row={row}") for row in range(TRIAL_RUNS)]

    def per_run(runs: int, settings: list[str], jobs: int = 1) -> float:
        settings = sweep_of(system, runs) + settings
        return fastest(lambda: program.call("sweep", settings, f"--jobs={jobs}")) / runs

    reference = trial_runs(1e-13)
    tolerance = next(t for t in TOLERANCES if error(trial_runs(t), reference) < ALLOWED_ERROR)
    ours = per_run(1000, adaptive(tolerance))
    on_mujoco = per_run(TRIAL_RUNS, [])
    times = LOG_PERIOD * np.arange(len(reference[0]))
    figures = {
        "`simulation.tolerance` needed": tolerance,
        "one run of the adaptive sweep (ms)": 1000 * ours,
        "MuJoCo at 1 ms, over that": on_mujoco / ours,
        "CasADi, over that": peer_seconds(peers.cvodes(system, times, folder), reference) / ours,
        "SciPy, over that": peer_seconds(peers.scipy(system, times), reference) / ours,
    }
    if peers.has_drake():
        figures["Drake, over that"] = peer_seconds(peers.drake(system, times), reference) / ours
    for label, settings, each in (
        ("adaptive", adaptive(tolerance), ours),
        ("MuJoCo", [], on_mujoco),
    ):
        runs = round(JOBS_SECONDS / each)
        figures[f"1 job over 2, {label}"] = per_run(runs, settings) / per_run(runs, settings, 2)
    return figures


def measure_growth(system: str, folder: Path) -> dict[str, float]:
    """Time and memory at the usual size and at ten times that."""
    program = Program(system, folder)
    figures = {}
    for seconds in (20, 200):
        cost = program.call("run", [f"simulation.duration={seconds}"])
        figures[f"run of {seconds} s: time (s)"] = cost.seconds
        figures[f"run of {seconds} s: memory (MB)"] = cost.megabytes
    for runs in (1000, 10000):
        cost = program.call("sweep", sweep_of(system, runs) + adaptive(1e-9), "--jobs=2")
        figures[f"sweep of {runs} runs: time (s)"] = cost.seconds
        figures[f"sweep of {runs} runs: memory (MB)"] = cost.megabytes
    return figures


def for_each_system(measure: Callable[[str, Path], dict[str, float]]) -> Callable[[Path], None]:
    """Makes one table from the figures of each system."""

    def tabulate(folder: Path) -> None:
        columns = [measure(system, folder) for system in SYSTEMS]
        rows = [(label, [column[label] for column in columns]) for label in columns[0]]
        print_table(["", *SYSTEMS], rows)

    return tabulate


def main() -> None:
    """Prints the parts asked for."""
    parts = {
        "steps": measure_steps,
        "run": for_each_system(compare_run),
        "sweep": for_each_system(compare_sweep),
        "growth": for_each_system(measure_growth),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), action="append")
    packages = ["numpy", "mujoco", "casadi", "scipy"] + (["drake"] if peers.has_drake() else [])
    print("Peers:", ", ".join(f"{package} {version(package)}" for package in packages))
    with tempfile.TemporaryDirectory() as folder:
        for part in parser.parse_args().only or parts:
            parts[part](Path(folder))


if __name__ == "__main__":
    main()
