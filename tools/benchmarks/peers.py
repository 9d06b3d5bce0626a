"""The closed loops of closed_forms.py in other tools, each set up to be as fast as we know how."""

import importlib.util
import math
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import casadi
import mujoco
import numpy as np
from closed_forms import DESIGNS, Backend, Law
from scipy.integrate import odeint

Array = Any
# Takes a start (q, v) to the states at the log instants.
Simulator = Callable[[Array], Array]


def _casadi_array(rows: Any) -> Any:
    if isinstance(rows[0], list):
        return casadi.sparsify(casadi.SX(casadi.blockcat(rows)))
    return casadi.sparsify(casadi.SX(casadi.vertcat(*rows)))


NUMPY = Backend(math, np.array, np.linalg.inv)
CASADI = Backend(casadi, _casadi_array, casadi.inv)


def numpy_on_mujoco(name: str, scene: Path, times: Array) -> Simulator:
    """The law in NumPy, called by MuJoCo at each Runge-Kutta stage."""
    model = mujoco.MjModel.from_xml_path(str(scene))
    data = mujoco.MjData(model)
    law = Law(name, NUMPY)
    q, v, u = data.qpos, data.qvel, data.ctrl
    steps = round((times[1] - times[0]) / model.opt.timestep)

    def control(_model: Any, _data: Any) -> None:
        u[:] = law.input(law.design.pieces(NUMPY, q.tolist()), v)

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
    """Returns the state and its rate as CasADi expressions, with repeats taken out."""
    n = len(DESIGNS[name].sheared_w)
    state = casadi.SX.sym("x", 2 * n)
    rate = casadi.vertcat(state[n:], Law(name, CASADI).acceleration(state[:n], state[n:]))
    return state, casadi.cse(casadi.densify(rate))


def cvodes(name: str, times: Array, folder: Path) -> Callable[[float], list[Simulator]]:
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
    return lambda tolerance: [build(tolerance, *mode) for mode in modes]


def _plain_python(name: str) -> Callable[[Any, float], list[float]]:
    """The rate as straight-line code on floats, several times faster than NumPy at this size."""
    state, rate = _closed_loop(name)
    function = casadi.Function("rate", [state], [rate])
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
    lines = ["x = x.tolist()"]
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
    lines.append(f"return [{', '.join(f'r{i}' for i in range(state.numel()))}]")
    scope: dict[str, Any] = dict(vars(math))
    exec("def rate(x, t):\n    " + "\n    ".join(lines), scope)
    compiled: Callable[[Any, float], list[float]] = scope["rate"]
    return compiled


def scipy(name: str, times: Array) -> Callable[[float], list[Simulator]]:
    """LSODA through odeint, whose stepping loop, unlike solve_ivp's, is compiled."""
    rate = _plain_python(name)
    return lambda tolerance: [
        lambda start: odeint(rate, start, times, rtol=tolerance, atol=tolerance, mxstep=10**6)
    ]


def has_drake() -> bool:
    """Whether Drake could be installed."""
    return importlib.util.find_spec("pydrake") is not None


def drake(name: str, times: Array) -> Callable[[float], list[Simulator]]:
    """Drake's error-controlled Runge-Kutta 5 on the same straight-line code."""
    analysis = importlib.import_module("pydrake.systems.analysis")
    framework = importlib.import_module("pydrake.systems.framework")
    rate = _plain_python(name)

    def derivatives(_system: Any, context: Any, out: Any) -> None:
        out.SetFromVector(rate(context.get_continuous_state_vector().CopyToVector(), 0))

    system = type("Loop", (framework.LeafSystem,), {"DoCalcTimeDerivatives": derivatives})()
    system.DeclareContinuousState(2 * len(DESIGNS[name].sheared_w))

    def build(tolerance: float) -> Simulator:
        simulator = analysis.Simulator(system)
        config = analysis.SimulatorConfig(integration_scheme="runge_kutta5", accuracy=tolerance)
        analysis.ApplySimulatorConfig(config, simulator)
        context = simulator.get_mutable_context()

        def simulate(start: Array) -> Array:
            context.SetTime(0)
            context.SetContinuousState(start)
            simulator.Initialize()
            states = []
            for time in times:
                simulator.AdvanceTo(time)
                states.append(context.get_continuous_state_vector().CopyToVector())
            return np.array(states)

        return simulate

    return lambda tolerance: [build(tolerance)]
