"""Reads the text of `kinshape formulas` into SymPy. Imported only when it is asked for."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import sympy
from sympy.parsing.sympy_parser import convert_xor, parse_expr, standard_transformations

# The functions of a scenario's formulas that SymPy knows by another name, or not at all.
_FUNCTIONS = {
    "min": sympy.Min,
    "max": sympy.Max,
    "log2": lambda x: sympy.log(x, 2),
    "log10": lambda x: sympy.log(x, 10),
    "rint": lambda x: sympy.floor(x + sympy.S.Half),
}


def _parse(text: str, names: dict[str, Any]) -> Any:
    # Each integral gets a variable of its own, since integrals may be nested.
    known = {**_FUNCTIONS, **names, "tau": sympy.Dummy("tau")}
    value = parse_expr(text, known, (*standard_transformations, convert_xor))
    return sympy.Matrix(value) if isinstance(value, list) else value


def _function_of(argument: Any, value: Any) -> Callable[[Any], Any]:
    return lambda at: value if at == argument else value.xreplace({argument: at})


def _root(name: str, gap: Any, unknown: Any) -> Any:
    """The root of gap = f(unknown) + rest, as an inverse of f that SymPy can work with."""
    rest, own = gap.as_independent(unknown, as_Add=True)
    slope = own.diff(unknown)
    value_at, slope_at = (sympy.lambdify(unknown, f, "mpmath") for f in (own, slope))

    def solve(wanted: Any) -> Any:
        # The function is monotonic, and short steps keep Newton's method where it is so.
        at = mpmath.mpf(0)
        for _ in range(200):
            step = (value_at(at) - wanted) / slope_at(at)
            at -= max(-0.1, min(0.1, step))
            if abs(step) < 1e-14:
                return at
        return mpmath.nan

    members = {
        "nargs": 1,
        "_imp_": staticmethod(lambda wanted: float(solve(wanted))),
        "fdiff": lambda self, argindex=1: 1 / slope.xreplace({unknown: self}),
        "_eval_evalf": lambda self, _: (
            sympy.Float(solve(float(self.args[0]))) if self.args[0].is_number else None
        ),
    }
    return type(f"solve_{name}", (sympy.Function,), members)(-rest)


def to_sympy(sheet: dict[str, Any], coordinates: Sequence[str]) -> dict[str, Any]:
    """What `Experiment.formulas` returns, from the JSON of `kinshape formulas --expand`."""
    q = [sympy.Symbol(name) for name in coordinates]
    dq = [sympy.Symbol(f"{name}_dot") for name in coordinates]
    names: dict[str, Any] = {f"q{i}": symbol for i, symbol in enumerate(q, 1)}
    names |= {f"v{i}": symbol for i, symbol in enumerate(dq, 1)}
    for section in sheet["sections"]:
        for equation in section["equations"]:
            name, left = equation["name"], equation["left"]
            if not name.isidentifier():
                continue
            if left == name:
                names[name] = _parse(equation["right"], names)
            elif left.startswith(f"{name}("):
                argument = names[left[len(name) + 1 : -1]]
                names[name] = _function_of(argument, _parse(equation["right"], names))
            else:
                unknown = sympy.Dummy(name)
                names[name] = _root(name, _parse(left, {**names, name: unknown}), unknown)
    if "W" in names:
        names["Md"] = names["W"].adjugate() / names["W"].det(method="berkowitz")
    if "Mc" in names and "M" in names:
        inverse = names["Mc"].adjugate() / names["Mc"].det(method="berkowitz")
        names["Md"] = names["M"] * inverse * names["M"]
    z = [names[f"z{i}"] for i in range(1, len(q)) if f"z{i}" in names]
    found = {name.lower(): names.get(name) for name in ("M", "V", "G", "Md", "Vd", "u")}
    return {"q": q, "dq": dq, "z": sympy.Matrix(z) if z else None, **found}
