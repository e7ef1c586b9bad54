"""Where a backward branch of endemic states turns round: the threshold that clears an established disease."""

import math
from dataclasses import replace

from symepi.algebra.solving import solve
from symepi.algebra.tidy import shortened, tidy
from symepi.algebra.trees import ZERO, size
from symepi.analysis.crossing import Dial
from symepi.analysis.endemic import Branch, equilibria, points_of
from symepi.analysis.threshold import Threshold, marked
from symepi.errors import SymepiError
from symepi.model.formula import Formula
from symepi.model.sentence import say

_BISECTIONS = 36
_LONGEST = 80


def find_fold(dial: Dial, threshold: Threshold) -> Formula | None:
    """The value, on the side where R0 < 1, past which no endemic state is left; None if there is none in range."""
    start, rising = float(threshold), threshold.relation == ">"
    edge, scale = dial.high if rising else dial.low, abs(float(threshold)) or 1.0

    def is_endemic(value: float) -> bool:
        try:
            return bool(points_of(dial.model_at(value)))
        except SymepiError:
            return False

    inside = outside = start
    for step in range(-7, 12):
        trial = start + math.copysign(scale * 4.0**step, edge - start)
        inside, outside = outside, min(trial, edge) if rising else max(trial, edge)
        if outside == edge:
            outside = edge + (inside - edge) * 1e-9
        if not is_endemic(outside):
            break
    else:
        return None
    result, branch = (
        None,
        next(iter(equilibria(dial.model_at(inside if inside != start else (start + outside) / 2)).branches), None),
    )
    if branch is not None and len(branch.coefficients) == 3:
        result = _of_quadratic(dial, branch, *sorted((inside, outside)))
    if result is None or result.value is None:
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if is_endemic(middle) else (inside, middle)
        result = replace(result or Formula(name="", compact=None), value=(inside + outside) / 2)
    name = f"{dial.parameter}_fold"
    notation = marked(dial.model.notation, dial.parameter, name, r"\mathrm{fold}")
    return replace(
        result, name=name, description=say("the value of {name} at the fold", name=dial.parameter), notation=notation
    )


def _of_quadratic(dial: Dial, branch: Branch, low: float, high: float) -> Formula:
    """The two roots meet where the discriminant vanishes."""
    parts, parameter, base = branch._written.parts, dial.parameter, dial.base
    c, b, a = branch.coefficients
    discriminant, point = b**2 - 4 * a * c, base.point(parts)
    solved = solve(parts.unfold(discriminant, [parameter]), ZERO, parameter, base.state.domain.over(parts))
    for expr in solved.closed:
        if (
            (value := point.value(expr)) is not None
            and low <= value <= high
            and (point.moved({parameter: value}).value(b) or 0) < 0
        ):
            compact = tidy(shortened(tidy(expr), parts))
            return base.formula(
                "",
                compact if size(compact) <= _LONGEST else None,
                parts,
                value=value,
                implicit=discriminant,
                variable=parameter,
            )
    return base.formula("", None, parts, implicit=discriminant, variable=parameter)
