"""A model's predictions of some data, with their derivatives from the sensitivity equations."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
import sympy as sp

from symepi.algebra.compiled import compile_function
from symepi.algebra.derivatives import Tangents
from symepi.algebra.grammar import TIME
from symepi.algebra.trees import ZERO, by_name, symbols_in
from symepi.errors import SymepiError, quoted, suggestion
from symepi.model.model import Model
from symepi.numerics.compile import Array, equations_of, stored_values
from symepi.numerics.integrate import Integration, default_atol
from symepi.numerics.jumps import switches
from symepi.numerics.simulate import counter, infection_rates, observable
from symepi.reading.data import Data, read_data

Source = str | PathLike[str] | Data | Mapping[str, Any]
_RTOL = 1e-10


def columns_of(
    source: Source, time: str | None, names: Sequence[str], origin: str | None = None
) -> tuple[Array, list[Array]]:
    """The times, from the first column unless another is named, and some other columns, in order of time."""
    data: Any = read_data(source) if isinstance(source, str | PathLike) else source
    known = [str(name) for name in getattr(data, "columns", data)]
    for name in () if isinstance(data, Data) else (time or known[0], *names):
        if name not in known:
            raise SymepiError(f"the data have no column {quoted(name)}.{suggestion(name, known)}")
    try:
        times = np.array(
            data.times(time or known[0], origin) if isinstance(data, Data) else data[time or known[0]], dtype=float
        )
        table = np.array([times, *(np.array(data[name], dtype=float) for name in names)])
    except (TypeError, ValueError):
        raise SymepiError("the columns must be numbers, and of one length.") from None
    table = table[:, ~np.isnan(times)]
    table = table[:, np.argsort(table[0], kind="stable")]
    if np.isinf(table).any() or not table.size:
        raise SymepiError("the data must hold finite numbers.")
    return table[0], list(table[1:])


class Predictor:
    """Predicts expressions at given times. `incidence` in one is the count over the shortest gap between times."""

    def __init__(self, model: Model, sources: Sequence[str], free: Sequence[sp.Symbol], times: Array) -> None:
        self.model, self.free, self.times = model, free, times
        counters = {counter(name): rate for name, rate in infection_rates(model).items()}
        self.lagged = {symbol: sp.Symbol(f"earlier {symbol}") for symbol in counters}
        self.exprs = [
            observable(model, source, {c: c - earlier for c, earlier in self.lagged.items()}) for source in sources
        ]
        used = frozenset().union(*map(symbols_in, self.exprs))
        self.extra = {c: rate for c, rate in counters.items() if c in used}
        rates = {**model.equations, **self.extra}
        if (
            any(not symbols_in(s).isdisjoint(free) for s in switches(tuple(rates.values()), model.states))
            or model.events
        ):
            raise SymepiError(
                "a model with events, or the time of a jump, cannot be fitted: the gradient does not see jumps. Use steps at fixed times."
            )
        self.states, slopes = list(rates), Tangents([*rates, *free])
        self.names = {(x, p): sp.Symbol(f"d {x} / d {p}") for p in free for x in rates}
        for (x, p), symbol in self.names.items():
            gradient = slopes.gradient(rates[x])
            self.extra[symbol] = sp.Add(
                gradient.get(p, ZERO), *(e * self.names[y, p] for y, e in gradient.items() if y in rates)
            )
        self.gap = float(np.diff(np.unique(times)).min(initial=np.inf)) if len(np.unique(times)) > 1 else 1.0
        self.is_count = [not symbols_in(expr).isdisjoint(self.lagged.values()) for expr in self.exprs]
        self.grid = np.unique(np.concatenate([[0.0], times, np.maximum(times - self.gap, 0)]))

    def _evaluate(self, exprs: Sequence[sp.Expr], values: Mapping[sp.Symbol, Any]) -> list[Any]:
        symbols = tuple(by_name(frozenset().union(*map(symbols_in, exprs))))
        with np.errstate(all="ignore"):
            return list(compile_function(tuple(exprs), symbols, True)(*(values[symbol] for symbol in symbols)))

    def __call__(self, guess: Array) -> tuple[Array, Array]:
        """The predictions by expression and time, and their derivatives by parameter in a third axis."""
        changes = dict(zip(self.free, guess.tolist(), strict=True))
        values: dict[sp.Symbol, Any] = {**stored_values(self.model), **changes}
        starts, slopes = [self.model.start.get(x, ZERO) for x in self.states], Tangents(self.free)
        start = np.array(
            self._evaluate([*starts, *(slopes.gradient(e).get(p, ZERO) for p in self.free for e in starts)], values),
            dtype=float,
        )
        atol = default_atol(start[: len(starts)], _RTOL)
        atol = np.concatenate([atol, *(1e4 * atol / (abs(value) or 1) for value in guess)])
        solution = Integration(self.model, _RTOL, atol, follow_troughs=False, extra=self.extra, changes=changes).run(
            start, self.grid
        )
        now, before = (
            np.searchsorted(self.grid, times) for times in (self.times, np.maximum(self.times - self.gap, 0))
        )
        values |= {
            s: solution.parameter(s)[now]
            for s in solution.epochs[0][1]
            if s not in values or (s.name in self.model.parameters and self.model.parameters[s].schedule)
        }
        values |= {
            TIME: self.times,
            **dict(zip((*self.model.states, *self.extra), solution.states[now].T, strict=True)),
        }
        earlier = dict(zip((*self.model.states, *self.extra), solution.states[before].T, strict=True))
        pulls = {x: [values[self.names[x, p]] for p in self.free] for x in self.states}
        for symbol, lagged in self.lagged.items():
            if symbol in earlier:
                values[lagged], pulls[lagged] = earlier[symbol], [earlier[self.names[symbol, p]] for p in self.free]
        pulls |= {p: [float(p == other) for other in self.free] for p in self.free}
        predicted, derivatives = (
            np.zeros((len(self.exprs), len(self.times))),
            np.zeros((len(self.exprs), len(self.times), len(self.free))),
        )
        for i, expr in enumerate(map(equations_of(self.model).ramped, self.exprs)):
            gradient = Tangents(pulls).gradient(expr)
            predicted[i], *weights = self._evaluate([expr, *gradient.values()], values)
            for symbol, weight in zip(gradient, weights, strict=True):
                for j, pull in enumerate(pulls[symbol]):
                    derivatives[i, :, j] += weight * pull
        return predicted, derivatives
