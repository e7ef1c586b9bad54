"""The positive solutions of a system of rational equations, as a chain that hangs on at most one root.

Each step solves an equation that is linear in an unknown. Factors that cannot vanish while every unknown is
positive are dropped, and the others split the search.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symepi import limits
from symepi.algebra.polynomials import Coefficients, written_coefficients
from symepi.algebra.rational import Field, Polynomial, Ratio, at_ratio, bounded, coefficients, factors, times
from symepi.algebra.signs import Domain
from symepi.algebra.tidy import short_sums, write_ratio
from symepi.algebra.trees import symbols_in
from symepi.errors import TooLarge

_MOST_STEPS = 600


@dataclass(frozen=True)
class Chain:
    """Unknowns, each in terms of those before it and of the `free` ones."""

    steps: tuple[tuple[sp.Symbol, sp.Expr], ...]
    free: tuple[sp.Symbol, ...]
    coefficients: Coefficients | None
    """The polynomial that the one free unknown solves; None if nothing is left to solve."""
    safe: bool
    """Whether no step divided by something that can vanish, so that no solution was lost."""


@dataclass(frozen=True)
class _Search:
    equations: tuple[tuple[int | None, Polynomial], ...]
    """Each with the index of the unknown that it is the equation of."""
    steps: tuple[tuple[int, Ratio], ...] = ()
    non_zero: tuple[Polynomial, ...] = ()
    safe: bool = True


class Elimination:
    """A system, keyed by the unknown that each equation is first tried for."""

    def __init__(self, equations: Mapping[sp.Symbol, sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain) -> None:
        self.unknowns, self.domain = list(unknowns), domain
        self.field = Field(equations.values(), first=self.unknowns)
        self.brackets = [b for b in short_sums(*equations.values()) if symbols_in(b).isdisjoint(unknowns)]
        self.moving = {i for i, v in enumerate(self.field.variables) if not symbols_in(v).isdisjoint(unknowns)}
        self.start = tuple((self.field.index.get(key), self.field.read(e).top) for key, e in equations.items())
        self.work = 0
        self.assumed_non_zero: dict[sp.Expr, None] = {}
        """Expressions in the parameters at whose zeros there may be other solutions."""

    def chains(self, last: sp.Symbol | None = None, own_first: bool = True, divide: bool = False) -> list[Chain]:
        """Every positive solution lies on one of these, if all are safe. `last` is eliminated last.

        With `divide`, equations that are linear in nothing are lowered in degree by polynomial division.
        """
        self.last = None if last is None else self.field.index[last]
        self.own_first, self.divide, self.work = own_first, divide, 0
        return [self._written(search) for search in self._solve(_Search(()), list(self.start))]

    def _held(self, poly: Polynomial) -> list[int]:
        return [i for i in self.field.held(poly) if i in self.moving]

    def _never_zero(self, poly: Polynomial, search: _Search) -> bool:
        if poly.is_zero():
            return False
        if 0 not in self.domain.by_coefficients(self.field, poly):
            return True
        if not self._held(poly):
            if self._is_hidden_zero(poly):
                return False
            self.assumed_non_zero[self.field.write(bounded(poly, limits.WRITTEN_TERMS))] = None
            return True
        return any(poly == other or poly == -other for other in search.non_zero)

    def _is_hidden_zero(self, poly: Polynomial) -> bool:
        """Whether a polynomial in the parameters vanishes once its named parts are written out."""
        if self._held(poly) or len({number > 0 for number in poly.coeffs()}) == 1:
            return False
        return self.domain.parts.is_zero(self.field.write(bounded(poly, limits.WRITTEN_TERMS)))

    def _solve(self, search: _Search, fresh: list[tuple[int | None, Polynomial]]) -> Iterator[_Search]:
        while True:
            self.work += 1
            if self.work > _MOST_STEPS + 4 * len(self.unknowns):
                raise TooLarge(f"elimination passes the limit of {_MOST_STEPS} steps")
            while fresh:
                owner, poly = fresh.pop(0)
                if poly.is_zero():
                    continue
                found = [
                    f for f, _ in factors(bounded(poly, limits.ELIMINATION_TERMS))[1] if not self._never_zero(f, search)
                ]
                if any(f == other for f in found for _, other in search.equations) or not all(map(self._held, found)):
                    continue
                if len(found) != 1:
                    for i, factor in enumerate(found):
                        yield from self._solve(
                            replace(search, non_zero=(*search.non_zero, *found[:i])), [(owner, factor), *fresh]
                        )
                    return
                search = replace(search, equations=(*search.equations, (owner, found[0])))
            if (pivot := self._pivot(search)) is not None:
                stepped = self._step(search, *pivot)
                if stepped is None:
                    return
                search, fresh = stepped
            elif len(search.equations) < 2:
                yield search
                return
            else:
                search, fresh = self._divided(search)

    def _pivot(self, search: _Search) -> tuple[int, int, bool] | None:
        """The cheapest equation and unknown to solve for: one that loses no solution and makes the rest grow least."""
        degrees = [poly.degrees() for _, poly in search.equations]
        held = [[i for i in self.moving if row[i] > 0] for row in degrees]
        inside = {
            s for found in held for i in found if i >= len(self.unknowns) for s in symbols_in(self.field.variables[i])
        }
        options = []
        for row, (owner, poly) in enumerate(search.equations):
            alone = len(held[row]) == 1
            for index in held[row]:
                if (
                    index < len(self.unknowns)
                    and degrees[row][index] == 1
                    and self.unknowns[index] not in inside
                    and (alone or index != self.last)
                ):
                    spread = sum(other[index] for other in degrees) - 1
                    degree = max(sum(powers[i] for i in held[row]) for powers in poly.monoms())
                    foreign = self.own_first and owner != index
                    options.append(
                        (
                            (not alone, foreign, (len(held[row]) - 1) * spread * degree, len(poly), row, index),
                            row,
                            index,
                        )
                    )
        for _, row, index in sorted(options):
            if any(self._is_safe(half, search) for half in reversed(coefficients(search.equations[row][1], index))):
                return row, index, True
        return (*min(options)[1:], False) if options else None

    def _is_safe(self, poly: Polynomial, search: _Search) -> bool:
        """In c x + r = 0, it is enough that c or r never vanishes."""
        return self._never_zero(poly, search) or all(self._never_zero(f, search) for f, _ in factors(poly)[1])

    def _step(
        self, search: _Search, row: int, index: int, safe: bool
    ) -> tuple[_Search, list[tuple[int | None, Polynomial]]] | None:
        rest, slope = coefficients(search.equations[row][1], index)
        value = Ratio.of(-rest, slope)
        if 1 not in self.domain.of_ratio(self.field, value):
            return None
        kept, fresh = [], []
        for owner, poly in search.equations[:row] + search.equations[row + 1 :]:
            if poly.degrees()[index] > 0:
                fresh.append((owner, at_ratio(poly, index, value.top, value.bottom)))
            else:
                kept.append((owner, poly))
        non_zero = []
        for poly in (*search.non_zero, value.top, value.bottom):
            if poly.degrees()[index] > 0:
                if len(poly) * len(value.top) * len(value.bottom) > limits.ELIMINATION_TERMS:
                    continue
                if (poly := at_ratio(poly, index, value.top, value.bottom)).is_zero():
                    return None
            elif any(poly is other for other in search.non_zero):
                non_zero.append(poly)
                continue
            non_zero += [f for f, _ in factors(poly)[1] if not self._never_zero(f, _Search(()))]
        return _Search(tuple(kept), (*search.steps, (index, value)), tuple(non_zero), search.safe and safe), fresh

    def _divided(self, search: _Search) -> tuple[_Search, list[tuple[int | None, Polynomial]]]:
        """Cancel the leading term of one equation against another's. This may add solutions, but loses none."""
        polys = [poly for _, poly in search.equations]
        shared = [i for i in range(len(self.unknowns)) if sum(poly.degrees()[i] > 0 for poly in polys) > 1]
        if not self.divide or not shared or any(i >= len(self.unknowns) for poly in polys for i in self._held(poly)):
            raise TooLarge("no equation is linear in any unknown")
        index = min(shared, key=lambda i: (i == self.last, sum(poly.degrees()[i] for poly in polys)))
        low, high, *_ = sorted(
            (r for r, poly in enumerate(polys) if poly.degrees()[index] > 0),
            key=lambda r: (polys[r].degrees()[index], len(polys[r])),
        )
        divisor, dividend = coefficients(polys[low], index), coefficients(polys[high], index)
        shift = self.field.ring.gen(index) ** (len(dividend) - len(divisor))
        remainder = times(polys[high], divisor[-1]) - times(polys[low], dividend[-1] * shift)
        others = search.equations[:high] + search.equations[high + 1 :]
        return replace(search, equations=others, safe=False), [(None, remainder)]

    def _written(self, search: _Search) -> Chain:
        solved = {index for index, _ in search.steps}
        free = [i for i in range(len(self.unknowns)) if i not in solved]
        steps = []
        for index, value in reversed(search.steps):
            steps.append((self.unknowns[index], write_ratio(self.field, value, self.brackets, limits.WRITTEN_TERMS)))
        final = None
        if search.equations and len(free) == 1:
            final = written_coefficients(self.field, search.equations[0][1], free[0], self.brackets)
            while len(final) > 1 and self.domain.parts.is_zero(final[-1]):
                final.pop()
        return Chain(tuple(steps), tuple(self.unknowns[i] for i in free), final, search.safe)
