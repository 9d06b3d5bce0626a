"""The closed loops of closed_forms.py in other tools, each set up to be as fast as we know how."""

import importlib
import math
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import casadi
import mujoco
import numpy as np
from closed_forms import DESIGNS, Law
from scipy.integrate import odeint

BATCH = 200  # For Diffrax. Its best solver is slower on 1,000.

Array = Any
# Takes a start (q, v) to the states at the log instants.
Simulator = Callable[[Array], Array]
# Takes starts to their states, and to the seconds that one run took.
Sweeper = Callable[[Array], tuple[Array, float]]
# A peer gives a sweeper for each of its modes, at a tolerance.
Peer = Callable[[float], list[Sweeper]]


def one_by_one(simulate: Simulator) -> Sweeper:
    def sweep(starts: Array) -> tuple[Array, float]:
        began = time.perf_counter()
        states = [simulate(start) for start in starts]
        return states, (time.perf_counter() - began) / len(starts)

    return sweep


def python_on_mujoco(name: str, scene: Path, times: Array) -> Simulator:
    """The law as straight-line Python, called by MuJoCo at each Runge-Kutta stage."""
    model = mujoco.MjModel.from_xml_path(str(scene))
    data = mujoco.MjData(model)
    state = casadi.SX.sym("x", 2 * model.nv)
    law = Law(name)
    inputs = law.input(law.design.pieces(state[: model.nv]), state[model.nv :])
    compute = _straight_line(state, casadi.cse(casadi.densify(inputs)), math)
    q, v, u = data.qpos, data.qvel, data.ctrl
    steps = round((times[1] - times[0]) / model.opt.timestep)

    def control(_model: Any, _data: Any) -> None:
        u[:] = compute(q.tolist() + v.tolist())

    def simulate(start: Array) -> Array:
        q[:], v[:] = np.split(start, 2)
        states = [start]
        mujoco.set_mjcb_control(control)
        for _ in times[1:]:
            mujoco.mj_step(model, data, steps)
            states.append(np.concatenate([q, v]))
        mujoco.set_mjcb_control(None)
        return np.array(states)

    return simulate


def _closed_loop(name: str) -> tuple[Any, Any]:
    """Returns the state and its rate as CasADi expressions, with common terms shared."""
    n = len(DESIGNS[name].sheared_w)
    state = casadi.SX.sym("x", 2 * n)
    rate = casadi.vertcat(state[n:], Law(name).acceleration(state[:n], state[n:]))
    return state, casadi.cse(casadi.densify(rate))


def cvodes(name: str, times: Array, folder: Path) -> Peer:
    """CVODES on C code built with -O3 -march=native, in each of its usual modes."""
    state, rate = _closed_loop(name)
    loop = casadi.Function(f"{name}_loop", [state], [rate])
    generator = casadi.CodeGenerator(f"{name}.c")
    generator.add(loop)
    generator.add(loop.jacobian())
    source = generator.generate(f"{folder}/")
    library = folder / f"{name}.so"
    flags = ["-O3", "-march=native", "-fno-math-errno", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, source, "-o", str(library), "-lm"], check=True)
    symbol = casadi.MX.sym("x", state.numel())
    problem = {"x": symbol, "ode": casadi.external(loop.name(), str(library))(symbol)}

    def build(tolerance: float, method: str, iteration: str) -> Simulator:
        options = {
            "abstol": tolerance,
            "reltol": tolerance,
            "linear_multistep_method": method,
            "nonlinear_solver_iteration": iteration,
            "max_num_steps": 1_000_000,
        }
        integrator = casadi.integrator("loop", "cvodes", problem, 0, times.tolist(), options)
        return lambda start: integrator(x0=start)["xf"].full().T

    modes = [("adams", "functional"), ("adams", "newton"), ("bdf", "newton")]
    return lambda tolerance: [one_by_one(build(tolerance, *mode)) for mode in modes]


def _straight_line(state: Any, results: Any, functions: Any) -> Callable[[Any], list[Any]]:
    """Python code on scalars, which on floats is several times faster than NumPy at this size."""
    function = casadi.Function("results", [state], [results])
    forms = {
        casadi.OP_ADD: "{0} + {1}",
        casadi.OP_SUB: "{0} - {1}",
        casadi.OP_MUL: "{0} * {1}",
        casadi.OP_DIV: "{0} / {1}",
        casadi.OP_NEG: "-{0}",
        casadi.OP_SQ: "{0} * {0}",
        casadi.OP_TWICE: "2 * {0}",
        casadi.OP_INV: "1 / {0}",
        casadi.OP_POW: "{0} ** {1}",
        casadi.OP_CONSTPOW: "{0} ** {1}",
        casadi.OP_SQRT: "sqrt({0})",
        casadi.OP_SIN: "sin({0})",
        casadi.OP_COS: "cos({0})",
        casadi.OP_LOG: "log({0})",
    }
    lines = []
    for index in range(function.n_instructions()):
        operation = function.instruction_id(index)
        reads, writes = function.instruction_input(index), function.instruction_output(index)
        if operation == casadi.OP_OUTPUT:
            lines.append(f"r{writes[1]} = w{reads[0]}")
        elif operation == casadi.OP_INPUT:
            lines.append(f"w{writes[0]} = x[{reads[1]}]")
        elif operation == casadi.OP_CONST:
            lines.append(f"w{writes[0]} = {function.instruction_constant(index)!r}")
        else:
            lines.append(f"w{writes[0]} = " + forms[operation].format(*(f"w{i}" for i in reads)))
    lines.append(f"return [{', '.join(f'r{i}' for i in range(results.numel()))}]")
    scope = {name: getattr(functions, name) for name in ("sqrt", "sin", "cos", "log")}
    exec("def compute(x):\n    " + "\n    ".join(lines), scope)
    compiled: Callable[[Any], list[Any]] = scope["compute"]
    return compiled


def scipy(name: str, times: Array) -> Peer:
    """LSODA through odeint, whose stepping loop, unlike solve_ivp's, is compiled."""
    compute = _straight_line(*_closed_loop(name), math)

    def rate(x: Array, _time: float) -> list[float]:
        return compute(x.tolist())

    return lambda tolerance: [
        one_by_one(
            lambda start: odeint(rate, start, times, rtol=tolerance, atol=tolerance, mxstep=10**6)
        )
    ]


def diffrax(name: str, times: Array) -> Peer:
    """Three of its solvers, each compiled for a batch of starts. Compiling is not timed."""
    jax = importlib.import_module("jax")
    jax.config.update("jax_enable_x64", True)
    solvers = importlib.import_module("diffrax")
    compute = _straight_line(*_closed_loop(name), jax.numpy)
    # The state is a tuple, so that each coordinate of a batch is one contiguous array.
    term = solvers.ODETerm(lambda _time, x, _args: tuple(compute(x)))

    def compile_for(solver: Any) -> Any:
        def solve(start: Array, tolerance: float) -> Array:
            solution = solvers.diffeqsolve(
                term,
                solver,
                0,
                times[-1],
                1e-3,
                tuple(start),
                saveat=solvers.SaveAt(ts=times),
                stepsize_controller=solvers.PIDController(rtol=tolerance, atol=tolerance),
                adjoint=solvers.ForwardMode(),
                max_steps=None,
                throw=False,
            )
            return jax.numpy.stack(solution.ys, axis=-1)

        return jax.jit(jax.vmap(solve, in_axes=(0, None)))

    def build(solve: Any, tolerance: float) -> Sweeper:
        def sweep(starts: Array) -> tuple[Array, float]:
            batch = np.tile(starts, (BATCH // len(starts), 1))
            began = time.perf_counter()
            states = solve(batch, tolerance).block_until_ready()
            return np.array(states[: len(starts)]), (time.perf_counter() - began) / len(batch)

        return sweep

    modes = [compile_for(kind()) for kind in (solvers.Tsit5, solvers.Dopri5, solvers.Dopri8)]
    return lambda tolerance: [build(mode, tolerance) for mode in modes]


def self_timed(name: str, times: Array, program: Path) -> Peer:
    """The program of closed_forms.cc or of rollouts.cc."""

    def sweep(tolerance: float, starts: Array) -> tuple[Array, float]:
        line = [str(word) for word in (program, name, tolerance, times[1], len(times))]
        text = " ".join(map(repr, starts.ravel().tolist()))
        result = subprocess.run(line, input=text, text=True, check=True, capture_output=True)
        seconds, *states = map(float, result.stdout.split())
        return np.reshape(states, (len(starts), len(times), -1)), seconds

    return lambda tolerance: [lambda starts: sweep(tolerance, starts)]
