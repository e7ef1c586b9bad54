"""Named parts."""

from collections.abc import Mapping

import sympy as sp

from symepi.algebra.trees import Substitution


def written_out(expr: sp.Expr, parts: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The expression with its parts substituted."""
    unfold = Substitution({})
    for symbol, part in parts.items():
        unfold.known[symbol] = unfold(part)
    return unfold(expr)
