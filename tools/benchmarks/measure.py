"""Prints the tables of docs/performance.md. Started by the script `run` beside it."""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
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
ROUGH_ERROR = 1e-3  # About that of a verdict.
TOLERANCES = [10 ** (-exponent / 4) for exponent in range(24, 53)]
LOG_PERIOD = 0.1
TRIAL_RUNS = 20
SWEEP_RUNS = 1000
ROUNDS = 5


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


def least_in_turns(timers: dict[str, Callable[[], float]]) -> dict[str, float]:
    """The least time of each timer. They are interleaved, so background load affects all alike."""
    rounds = [{name: timer() for name, timer in timers.items()} for _ in range(ROUNDS)]
    return {name: min(times[name] for times in rounds) for name in timers}


def run_benchmarks(names: str) -> Callable[..., Any]:
    """Runs the C++ benchmarks that match, interleaved at random. Returns a reader of rows."""
    flags = ["format=json", "repetitions=21", "min_time=0.02", "enable_random_interleaving=true"]
    flags.append(f"filter=^({names})/")
    line = [str(ROOT / "build/bin/kinshape-benchmarks"), *(f"--benchmark_{flag}" for flag in flags)]
    result = json.loads(subprocess.run(line, check=True, capture_output=True).stdout)
    runs = [entry for entry in result["benchmarks"] if entry["run_type"] == "iteration"]

    def row(what: str, names: list[str], field: str = "cpu_time") -> Any:
        found = [
            [run[field] for run in runs if f"{run['name']}/".startswith(f"{what}/{name}/")]
            for name in names
        ]
        return np.array([min(each) if field == "cpu_time" else np.median(each) for each in found])

    return row


def measure_designs(_folder: Path) -> None:
    """The time of each automatic design, and the longest call of its law."""
    row = run_benchmarks("design|worst")
    names = ["cartpole", "acrobot", "furuta", "cube", "two_wheeler", "chain3_1", "chain3_2"]
    names += ["chain3_3", "gantry", "puck", "chain4_4", "quadrotor", "chain6_6", "chain8_8"]
    names += SYSTEMS
    figures = zip(row("design", names) / 1e9, row("worst", names, "longest_us"), strict=True)
    print_table(["", "design (s)", "longest call (µs)"], zip(names, figures, strict=True))


def measure_proofs(_folder: Path) -> None:
    """The time to find and prove a safe level."""
    names = ["cartpole/safe_region", "cartpole/safe_on_rail", "pendubot/paper", "pendubot/dfki"]
    names += ["acrobot/automatic", "cartpole/automatic", "furuta/automatic", "vtol/paper"]
    seconds = run_benchmarks("proof")("proof", names) / 1e9
    print_table(["", "proof (s)"], [(name, [s]) for name, s in zip(names, seconds, strict=True)])


def measure_steps(_folder: Path) -> None:
    """The cost of a control evaluation and of a step."""
    row = run_benchmarks("euler|rk4|closed_loop|control|tail|untabulated")

    def control_rows(names: list[str]) -> list[tuple[str, Any]]:
        return [
            ("a control evaluation (µs)", row("control", names) / 1e3),
            (
                "a control evaluation ÷ a bare Euler `mj_step`",
                row("control", names) / row("euler", names),
            ),
        ]

    names = [*SYSTEMS, "cartpole", "acrobot"]
    print_table(
        ["", *names],
        [
            ("a closed-loop step (µs)", row("closed_loop", names) / 1e3),
            (
                "a closed-loop step ÷ a bare RK4 `mj_step`",
                row("closed_loop", names) / row("rk4", names),
            ),
            *control_rows(names),
            (
                "99.9th percentile ÷ mean of all control evaluations",
                row("tail", names, "all_calls"),
            ),
            (
                "99.9th percentile ÷ mean of the least time at each state",
                row("tail", names, "by_state"),
            ),
        ],
    )
    shapes = [(3, 1), (3, 2), (3, 3), (4, 4), (6, 6), (8, 8)]
    chains = [f"chain{joints}_{free}" for joints, free in shapes]
    print_table(
        ["joints (the free one)", *(f"{joints} ({free})" for joints, free in shapes)],
        [
            *control_rows(chains),
            (
                "a control evaluation with no table ÷ a bare Euler `mj_step`",
                row("untabulated", chains) / row("euler", chains),
            ),
        ],
    )


def compare_run(system: str, folder: Path) -> dict[str, float]:
    """One run of the scenario, against the law in Python around the same MuJoCo."""
    program = Program(system, folder)
    settings = [f"simulation.log_period={LOG_PERIOD}"]
    ours = program.states(settings)
    times = LOG_PERIOD * np.arange(len(ours))
    scene = program.scenario.with_name(f"{system}.xml")
    peer = peers.one_by_one(peers.python_on_mujoco(system, scene, times))
    difference = error(peer(ours[:1])[0][0], ours)
    if not difference < ALLOWED_ERROR:
        raise SystemExit(f"Python's {system} differs by {difference}")
    least = least_in_turns(
        {"ours": lambda: program.call("run", settings).seconds, "peer": lambda: peer(ours[:1])[1]}
    )
    return {
        "`kinshape run`, the whole process (s)": least["ours"],
        "the loop in Python ÷ the whole `kinshape run`": least["peer"] / least["ours"],
    }


def best_mode(
    peer: peers.Peer, reference: Any, allowed: float = ALLOWED_ERROR
) -> Callable[[], float]:
    """Times a run in the peer's fastest mode, each at its loosest tolerance that will do."""
    starts = reference[:, 0]
    accurate: dict[int, peers.Sweeper] = {}
    for tolerance in TOLERANCES:
        modes = peer(tolerance * allowed / ALLOWED_ERROR)
        for mode, sweep in enumerate(modes):
            if mode not in accurate and error(sweep(starts)[0], reference) < allowed:
                accurate[mode] = sweep
        if len(accurate) == len(modes):
            break
    if not accurate:
        raise SystemExit("a peer does not compute the same trajectories")
    best = min(accurate.values(), key=lambda sweep: min(sweep(starts)[1] for _ in range(2)))
    return lambda: best(starts)[1]


@contextmanager
def one_core() -> Iterator[None]:
    """Pins this process, and the threads and processes that it starts, to one core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    yield
    os.sched_setaffinity(0, cores)


def seconds_per_run(program: Program, runs: int, settings: list[str], jobs: int = 1) -> float:
    """The time of a whole sweep, start-up included, divided by its runs."""
    settings = sweep_of(program.scenario.parent.name, runs) + settings
    return program.call("sweep", settings, f"--jobs={jobs}").seconds / runs


@one_core()
def compare_sweep(system: str, folder: Path) -> dict[str, float]:
    """A sweep over starts, against the peers at the same error."""
    program = Program(system, folder)

    def trial_runs(tolerance: float) -> Any:
        settings = sweep_of(system, TRIAL_RUNS) + adaptive(tolerance)
        return np.array([program.states(settings, f"--row={row}") for row in range(TRIAL_RUNS)])

    reference = trial_runs(1e-13)
    tolerance = next(t for t in TOLERANCES if error(trial_runs(t), reference) < ALLOWED_ERROR)
    times = LOG_PERIOD * np.arange(reference.shape[1])
    rivals = {
        "lean": peers.self_timed(system, times, ROOT / "build/bin/kinshape-rollouts"),
        "by hand": peers.self_timed(system, times, ROOT / "build/bin/kinshape-closed-forms"),
        "JAX with Diffrax": peers.diffrax(system, times),
        "CasADi": peers.cvodes(system, times, folder),
        "SciPy": peers.scipy(system, times),
    }
    least = least_in_turns(
        {
            "ours": lambda: seconds_per_run(program, SWEEP_RUNS, adaptive(tolerance)),
            **{name: best_mode(peer, reference) for name, peer in rivals.items()},
        }
    )
    rough = least_in_turns(
        {
            name: best_mode(rivals[name], reference, ROUGH_ERROR)
            for name in ("lean", "JAX with Diffrax")
        }
    )
    ours, lean, limit = (least.pop(name) for name in ("ours", "lean", "by hand"))
    return {
        "a run of the lean loop (ms)": 1000 * lean,
        "a run in JAX with Diffrax ÷ one of the lean loop": least["JAX with Diffrax"] / lean,
        "the same at an error of 1e-3": rough["JAX with Diffrax"] / rough["lean"],
        "a run of the lean loop ÷ one in hand-written C++": lean / limit,
        "a run of a full sweep (ms)": 1000 * ours,
        "the `simulation.tolerance` that it needs": tolerance,
        **{f"a run in {name} ÷ one of a full sweep": time / ours for name, time in least.items()},
    }


def measure_growth(system: str, folder: Path) -> dict[str, float]:
    """Time and memory at the usual size and at ten times that."""
    program = Program(system, folder)
    results = {}
    for seconds in (20, 200):
        cost = program.call("run", [f"simulation.duration={seconds}"])
        results[f"run of {seconds} s: time (s)"] = cost.seconds
        results[f"run of {seconds} s: memory (MB)"] = cost.megabytes
    for runs in (1000, 10000):
        cost = program.call("sweep", sweep_of(system, runs) + adaptive(1e-9), "--jobs=2")
        results[f"sweep of {runs} runs: time (s)"] = cost.seconds
        results[f"sweep of {runs} runs: memory (MB)"] = cost.megabytes
    least = least_in_turns(
        {
            "one": lambda: seconds_per_run(program, SWEEP_RUNS, adaptive(1e-9)),
            "two": lambda: seconds_per_run(program, SWEEP_RUNS, adaptive(1e-9), jobs=2),
        }
    )
    results["a sweep with one job ÷ one with two"] = least["one"] / least["two"]
    return results


def for_each_system(measure: Callable[[str, Path], dict[str, float]], folder: Path) -> None:
    """Prints one table, with a column of measurements for each system."""
    columns = [measure(system, folder) for system in SYSTEMS]
    rows = [(label, [column[label] for column in columns]) for label in columns[0]]
    print_table(["", *SYSTEMS], rows)


def main() -> None:
    """Prints the parts asked for."""
    parts: dict[str, Callable[[Path], None]] = {
        "steps": measure_steps,
        "designs": measure_designs,
        "proofs": measure_proofs,
        "run": partial(for_each_system, compare_run),
        "sweep": partial(for_each_system, compare_sweep),
        "growth": partial(for_each_system, measure_growth),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), action="append")
    packages = ["numpy", "mujoco", "casadi", "scipy", "jax", "diffrax"]
    print("Peers:", ", ".join(f"{package} {version(package)}" for package in packages))
    with tempfile.TemporaryDirectory() as folder:
        for part in parser.parse_args().only or parts:
            parts[part](Path(folder))


if __name__ == "__main__":
    main()
