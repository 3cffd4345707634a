"""Functions that have a name but no formula, such as a potential ``V(q)``.

SymPy writes V′(q) as a ``Derivative`` by q, in which q cannot simply be replaced by its value. So during the
derivation V, V′, V″, … are functions in their own right, and become ``Subs`` of derivatives at the end.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef


class Slope(sp.Function):
    """The function ``original``, differentiated ``orders[i]`` times by its argument i."""

    original: Any
    orders: tuple[int, ...]

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        orders = list(self.orders)
        orders[argindex - 1] += 1
        return _slope(self.original, tuple(orders))(*self.args)

    def _eval_evalf(self, prec: int) -> None:
        return None

    def as_subs(self) -> sp.Expr:
        arguments = list(self.args)
        counts, values = [], {}
        for i, order in enumerate(self.orders):
            if order:
                variable = _variable(i)
                counts.append((variable, order))
                values[variable] = arguments[i]
                arguments[i] = variable
        if not counts:
            return self.original(*arguments)
        return sp.Subs(sp.Derivative(self.original(*arguments), *counts), list(values), list(values.values()))


@cache
def _slope(original: Any, orders: tuple[int, ...]) -> Any:
    return type(f"{original.name}{list(orders)}", (Slope,), {"original": original, "orders": orders})


@cache
def _variable(i: int) -> sp.Dummy:
    return sp.Dummy(f"xi_{i + 1}")


def with_slopes(expression: sp.Basic, variables: Sequence[sp.Symbol]) -> sp.Basic:
    """Turn each unspecified function of the variables, and its derivatives, into a ``Slope``."""
    functions = {call.func for call in expression.atoms(AppliedUndef) if call.has(*variables)}
    for bound in expression.atoms(sp.Subs, sp.Integral):
        if bound.has(*variables):
            functions |= {call.func for call in bound.atoms(AppliedUndef) if call.has(*bound.variables)}
    if not functions:
        return expression
    expression = expression.replace(
        lambda node: node.func in functions, lambda call: _slope(call.func, (0,) * len(call.args))(*call.args)
    )
    return expression.replace(lambda node: isinstance(node, sp.Derivative | sp.Subs), lambda node: node.doit())


def without_slopes(expression: sp.Basic) -> sp.Basic:
    """Write each ``Slope`` in SymPy's own way again."""
    if not expression.has(Slope):
        return expression
    return expression.replace(lambda node: isinstance(node, Slope), lambda slope: slope.as_subs())


def unspecified_names(expression: sp.Basic) -> list[str]:
    return sorted({call.name for call in without_slopes(expression).atoms(AppliedUndef)})
