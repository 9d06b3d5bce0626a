"""The laws of the three paper scenarios in closed form, as a user would derive them by hand.

They are CasADi expressions, from which every peer gets its code, so that all compute the same.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from numpy.polynomial import chebyshev

GRAVITY = 9.81


def _array(rows: Any) -> Any:
    joined = casadi.blockcat(rows) if isinstance(rows[0], list) else casadi.vertcat(*rows)
    return casadi.sparsify(casadi.SX(joined))


@dataclass(frozen=True)
class Pieces:
    """A machine and its design at one configuration. M varies with the last coordinate only."""

    inertia: Any
    inertia_slope: Any
    potential_gradient: Any
    input_matrix: Any
    schur: Any
    schur_gradient: Any
    shaped_gradient: Any


@dataclass(frozen=True)
class Design:
    """What is constant in a law: W with s left out of its last entry, Kv, and the rest."""

    sheared_w: list[list[float]]
    kv: list[float]
    pieces: Callable[[Any], Pieces]


def _pendubot_profile(math: Any, angle: Any) -> tuple[Any, Any, Any, Any, Any]:
    """Returns the shift of z, its slope, s, the slope of ln s, and s / X_k."""
    cosine, sine = math.cos(angle), math.sin(angle)
    shift = angle / 3 - 4 / 9 * math.log((1 + sine) / (1 - sine))
    schur = 20 * 7**6 * cosine ** (8 / 3) * (4 - 3 * cosine) ** (2 / 3) / (4 + 3 * cosine) ** 6
    growth = sine * (-8 / 3 / cosine + 2 / (4 - 3 * cosine) + 18 / (4 + 3 * cosine))
    return (
        shift,
        1 / 3 - 8 / 9 / cosine,
        schur,
        growth,
        schur * (4 - 2.25 * cosine**2) / (-4.5 * cosine),
    )


PENDUBOT_REACH = 1.2


def _pendubot_series(wave: Any) -> list[float]:
    """The pendubot's Vp has no elementary form, so its two quadratures are Chebyshev series."""

    def integrand(x: Any) -> Any:
        shift, _, _, _, weight = _pendubot_profile(np, PENDUBOT_REACH * x)
        return -GRAVITY * weight * wave(shift + PENDUBOT_REACH * x)

    series = chebyshev.chebint(chebyshev.chebinterpolate(integrand, 40), scl=PENDUBOT_REACH)
    return [float(term) for term in series]


_COSINE_SERIES = _pendubot_series(np.cos)[1::2]  # This integral is odd,
_SINE_SERIES = _pendubot_series(np.sin)[0::2]  # and this one even.


def _clenshaw(series: list[float], doubled: Any) -> tuple[Any, Any]:
    last: Any = 0.0
    before: Any = 0.0
    for term in reversed(series):
        last, before = term + doubled * last - before, last
    return last, before


def _pendubot(q: Any) -> Pieces:
    shift, shift_slope, schur, growth, weight = _pendubot_profile(casadi, q[1])
    z = q[0] - shift
    x = q[1] / PENDUBOT_REACH
    doubled = 4 * x * x - 2
    odd, odd_before = _clenshaw(_COSINE_SERIES, doubled)
    even, even_before = _clenshaw(_SINE_SERIES, doubled)
    by_z = (
        600 * z
        + casadi.cos(z) * x * (odd - odd_before)
        - casadi.sin(z) * (even - doubled / 2 * even_before)
    )
    free_force = -GRAVITY * casadi.sin(q[0] + q[1])
    cosine, sine = 1.5 * casadi.cos(q[1]), 1.5 * casadi.sin(q[1])
    return Pieces(
        _array([[5 + 2 * cosine, 1 + cosine], [1 + cosine, 1]]),
        _array([[-2 * sine, -sine], [-sine, 0]]),
        _array([free_force - 3 * GRAVITY * casadi.sin(q[0]), free_force]),
        _array([[1.0], [0.0]]),
        schur,
        _array([0, schur * growth]),
        _array([by_z, weight * free_force - by_z * shift_slope]),
    )


def _vtol(q: Any) -> Pieces:
    cosine, sine = casadi.cos(q[2]), casadi.sin(q[2])
    gap = cosine - 0.1
    ratio = (1.1 / 0.9) ** 0.5 * sine / (1 + cosine)
    turn = casadi.log((1 + ratio) / (1 - ratio)) / 0.99**0.5
    z1 = q[0] - 0.3 * (20 * q[2] + turn)
    z2 = q[1] + casadi.log(gap / 0.9) / 0.3
    return Pieces(
        None,
        None,
        _array([0, GRAVITY, 0]),
        _array([[-sine, 0.3 * cosine], [cosine, 0.3 * sine], [0, 1]]),
        10.0,
        None,
        _array([z1, z2, -0.3 * z1 * (20 + 1 / gap) + (GRAVITY - z2) * sine / gap / 0.3]),
    )


def _spidercrane(q: Any) -> Pieces:
    cosine, sine = casadi.cos(q[2]), casadi.sin(q[2])
    z1, z2 = q[0] + sine / 3, q[1] + (1 - cosine) / 3
    schur = 10 + 5 * (z1 * z1 + z2 * z2)
    lift = GRAVITY / 24
    outward = _array([z1, z2, (z1 * cosine + z2 * sine) / 3])
    return Pieces(
        _array([[1.5, 0, cosine / 2], [0, 1.5, sine / 2], [cosine / 2, sine / 2, 0.25]]),
        _array([[0, 0, -sine / 2], [0, 0, cosine / 2], [-sine / 2, cosine / 2, 0]]),
        _array([0, 1.5 * GRAVITY, GRAVITY * sine / 2]),
        _array([[1.0, 0], [0, 1], [0, 0]]),
        schur,
        10 * outward,
        (3 + 10 * lift * (1 - cosine)) * outward + _array([0, 0, schur * lift * sine]),
    )


DESIGNS = {
    "pendubot": Design([[1, -5], [-5, 25]], [14], _pendubot),
    "vtol": Design([[10 / 9, 0, -10 / 3], [0, 1, 0], [-10 / 3, 0, 10]], [1, 0.5], _vtol),
    "spidercrane": Design([[1, 0, 0], [0, 1, 0], [0, 0, 0]], [2, 2], _spidercrane),
}


class Law:
    """The control law and the closed loop, with all that is constant worked out once."""

    def __init__(self, name: str) -> None:
        design = DESIGNS[name]
        sheared = np.array(design.sheared_w, dtype=float)
        driven_md = np.pad(np.linalg.inv(sheared[:-1, :-1]), (0, 1))
        free = np.eye(len(sheared))[-1]
        w = free - driven_md @ sheared[:, -1]
        self.name = name
        self.design = design
        self.sheared = _array(sheared.tolist())
        self.driven_md = _array(driven_md.tolist())
        self.free = _array(free.tolist())
        self.w = _array(w.tolist())
        self.kv = _array(np.diag(design.kv).tolist())

    def _gyroscopic_row(self, right_side: Any, p: Any) -> Any:
        """Returns p'B, with B the least-norm solution of B W + W B' = right_side."""
        if self.name == "pendubot":
            first = right_side[0, 0] / 2
            return _array([p[0] * first + p[1] * (right_side[0, 1] + 5 * first), 0])
        columns = [
            (p[0] * right_side[0, j] + p[1] * right_side[1, j]) / 2 + p[2] * right_side[2, j]
            for j in (0, 1)
        ]
        return _array([*columns, 0])

    def input(self, at: Pieces, v: Any) -> Any:
        """Returns u."""
        g = at.input_matrix
        if at.inertia is None:  # M is the identity, s is constant and J2 is zero.
            wp = self.sheared @ v + 10 * v[-1] * self.free
            pulled = at.shaped_gradient
            bracket = (
                at.potential_gradient - self.driven_md @ pulled - self.w * (self.w.T @ pulled / 10)
            )
            lengths = _array([1, 1 / 1.09])  # The columns of G are orthogonal.
            return lengths * (g.T @ bracket) - self.kv @ (g.T @ wp)
        inverse = casadi.inv(at.inertia)
        p = at.inertia @ v
        wp = self.sheared @ p + at.schur * p[-1] * self.free
        pulled = inverse @ (at.shaped_gradient + p[-1] ** 2 / 2 * at.schur_gradient)
        row = self._gyroscopic_row(inverse @ at.inertia_slope @ inverse, p)
        driven = at.potential_gradient - self.driven_md @ pulled - wp[-1] * row
        return g.T @ (driven - self.w * (self.w.T @ pulled / at.schur)) - self.kv @ (g.T @ wp)

    def acceleration(self, q: Any, v: Any) -> Any:
        """Returns dv/dt of the closed loop."""
        at = self.design.pieces(q)
        net = at.input_matrix @ self.input(at, v) - at.potential_gradient
        if at.inertia is None:
            return net
        turning = at.inertia_slope @ v
        return casadi.inv(at.inertia) @ (net - v[-1] * turning + (v.T @ turning) / 2 * self.free)
