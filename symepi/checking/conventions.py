"""Other ways in which an author may rightly set the same model out."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symepi.algebra.terms import collect, powers
from symepi.algebra.trees import ONE, by_name
from symepi.analysis.baseline import baseline
from symepi.checking.truths import Truth
from symepi.errors import SymepiError
from symepi.model.model import Model
from symepi.model.sentence import say

_MOST_SPLITS = 64
_MOST_REORDERED = 6


def reordered(
    names: Sequence[str], truth: sp.ImmutableMatrix, claimed: sp.ImmutableMatrix
) -> Iterator[tuple[str, Truth]]:
    """The matrix with its compartments in each other order that puts its zeros where the claim has them."""
    if truth.shape != claimed.shape or not truth.rows == len(names) <= _MOST_REORDERED:
        return
    cells = list(itertools.product(range(truth.rows), range(truth.cols)))
    empty, wanted = ({cell for cell in cells if matrix[cell] == 0} for matrix in (truth, claimed))
    for order in list(itertools.permutations(range(truth.rows)))[1:]:
        columns = list(order) if truth.is_square else [0]
        if all(((order[i], columns[j]) in empty) == ((i, j) in wanted) for i, j in cells):
            words = say(
                "It takes the compartments in the order {names}.", names=tuple(sp.Symbol(names[i]) for i in order)
            )
            yield words, Truth(truth.extract(list(order), columns))


def implied_sizes(model: Model) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], bool]]:
    """What an author may mean by the free levels of a closed population, and whether the equations imply it.

    Where the incidence divides by a parameter N, that is the size. Without initial values, it may also be 1.
    """
    try:
        base = baseline(model)
    except SymepiError:
        return
    point, sizes = base.point(), {}
    for level in base.state.levels:
        rates = [
            model.unfold(f.rate)
            for f in model.flows
            if f.source in [x.name for x in level.members] and f.is_infection(model.infected)
        ]
        divisors = {b for rate in rates for b, n in powers(collect(rate))[1].items() if n == -1 and b.is_Symbol}
        for size in by_name(divisors - set(model.states)):
            values = (point.value(size), point.value(level.symbol))
            # Without values, only the letter tells a population's size from a duration or an area.
            if size.name[0] in "NnP" if None in values else values[0] == values[1]:
                sizes[level.symbol] = size
    if sizes:
        yield sizes, True
    if not model.start and (free := {level.symbol: ONE for level in base.state.levels if level.symbol not in sizes}):
        yield sizes | free, False


def other_splits(model: Model) -> Iterator[tuple[str, Model]]:
    """The model with some flows moved between F and V, the fewest first, and what was moved."""
    movable = [flow for flow in model.flows if flow.target in model.infected]
    subsets = (s for n in range(1, len(movable) + 1) for s in itertools.combinations(movable, n))
    for moved in itertools.islice(subsets, _MOST_SPLITS):
        flows = [
            replace(f, kind="transition" if f.is_infection(model.infected) else "infection") if f in moved else f
            for f in model.flows
        ]
        with suppress(SymepiError):
            ends = tuple(flow.ends for flow in moved)
            yield (
                say("It follows from another split, with {flows} moved between F and V.", flows=ends),
                model.replace(flows=flows, infected=model.infected),
            )
