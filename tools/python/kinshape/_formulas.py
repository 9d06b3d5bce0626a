"""SymPy's expressions as kinshape's formulas. Imported only when one is met."""

import re
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from ._errors import InputError


def _name(symbol: Any) -> str:
    """The symbol's name without LaTeX markup: \\theta_{1} is theta_1."""
    return re.sub(r"[\\{}]", "", symbol.name)


class _Printer(StrPrinter):
    """SymPy's own text is a formula already, except for symbols and numbers."""

    def _print_Symbol(self, symbol: Any) -> str:
        return _name(symbol)

    def _print_Float(self, number: Any) -> str:
        return repr(float(number))

    def _print_NumberSymbol(self, number: Any) -> str:
        return "pi" if number is sympy.pi else repr(float(number))

    _print_Exp1 = _print_GoldenRatio = _print_EulerGamma = _print_Catalan = _print_NumberSymbol


# Formulas lack these functions, so they are rewritten with ones that formulas have.
_REWRITTEN = {
    sympy.coth: lambda x: 1 / sympy.tanh(x),
    sympy.sech: lambda x: 1 / sympy.cosh(x),
    sympy.csch: lambda x: 1 / sympy.sinh(x),
    sympy.acot: lambda x: sympy.atan(1 / x),
    sympy.asec: lambda x: sympy.acos(1 / x),
    sympy.acsc: lambda x: sympy.asin(1 / x),
}

_REFUSED = (
    ((sympy.Derivative, sympy.Integral), "it is not worked out, or holds a velocity"),
    ((sympy.Piecewise,), "a formula has no cases; choose the one that holds near the target"),
    ((sympy.I,), "it is complex; declare the symbols real, or take its real part"),
    ((sympy.oo, -sympy.oo, sympy.zoo, sympy.nan), "it is not finite; correct it"),
)


def _text(expression: Any, where: str) -> str:
    expression = expression.doit()
    for kinds, reason in _REFUSED:
        if expression.has(*kinds):
            raise InputError(f"{where} = {str(expression)[:80]}: {reason}")
    # A coordinate of sympy.physics.mechanics is a function of time.
    moving = {f for f in expression.atoms(AppliedUndef) if [str(x) for x in f.args] == ["t"]}
    stand_ins = {f: sympy.Symbol(f.name) for f in moving}
    expression = expression.xreplace(stand_ins)
    names = [_name(symbol) for symbol in expression.free_symbols]
    if odd := [name for name in names if not name.isidentifier()]:
        raise InputError(f"{where}: '{min(odd)}' cannot be a name; use letters, digits and _")
    if twice := {name for name in names if names.count(name) > 1}:
        raise InputError(f"{where}: two different symbols are named '{min(twice)}'; rename one")
    for function, rewrite in _REWRITTEN.items():
        expression = expression.replace(function, rewrite)
    return _Printer().doprint(expression)


def from_sympy(value: Any, where: str) -> Any:
    """The text of an expression, or the entries of a matrix, which may still be SymPy's."""
    if isinstance(value, sympy.MatrixExpr):
        value = value.as_explicit()
    if isinstance(value, sympy.MatrixBase):
        # A column is a list, as the scenario's vectors are.
        entries = list(value) if value.cols == 1 else value.tolist()
        return entries[0] if value.shape == (1, 1) else entries
    if isinstance(value, sympy.NDimArray):
        return value.tolist()
    return list(value) if isinstance(value, sympy.Tuple) else _text(value, where)
