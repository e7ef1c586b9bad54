"""Optimal control: the boundary problem of Pontryagin's principle, solved."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import sympy as sp

from symepi.algebra.compiled import compile_function
from symepi.algebra.grammar import TIME, parse_expression
from symepi.algebra.trees import by_name, substitute, symbols_in
from symepi.errors import SymepiError, at, suggestion, warn
from symepi.model.model import Model
from symepi.model.names import Names
from symepi.model.parameter import constant
from symepi.model.presentation import Plotted, save_table
from symepi.model.sentence import say
from symepi.numerics.compile import Array, rhs, stored_values
from symepi.numerics.pontryagin import Optimality, optimality
from symepi.numerics.simulate import initial_state, output_times, simulate

_MOST_STEPS = 4000
_CONVERGED = {True: 1e-4, False: 2e-2}
"""The residual that counts as converged: by collocation, and by descent, whose controls cannot jump."""


@dataclass(frozen=True, eq=False, repr=False)
class OptimalControl(Plotted):
    """The optimality system, and its solution. The conditions are necessary, so the minimum may be a local one."""

    model: Model
    hamiltonian: sp.Expr
    adjoints: Names[sp.Expr]
    """The rate of change of each adjoint, by its name, such as `lambda_S`."""
    end_conditions: Names[sp.Expr]
    laws: Names[sp.Expr]
    switching: Names[sp.Expr]
    """For a control that the cost is linear in: it is at its upper bound where this is negative."""
    cost: float
    residual: float
    converged: bool
    times: Array
    states: dict[str, Array]
    controls: dict[str, Array]
    costates: dict[str, Array]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __getitem__(self, name: str) -> Array:
        return Names({**self.states, **self.controls, **self.costates})[name]

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the compartments, the controls and the adjoints at each time."""
        table = {"t": self.times, **self.states, **self.controls, **self.costates}
        save_table(path, list(table), np.column_stack(list(table.values())).tolist())

    def __repr__(self) -> str:
        return f"<OptimalControl of cost {self.cost:.6g}>"


def optimal_control(
    model: Model,
    controls: Mapping[str, tuple[Any, Any]],
    running: Any = 0,
    terminal: Any = 0,
    until: float | None = None,
) -> OptimalControl:
    """Minimise `terminal` at time `until` plus the integral of `running`, over parameters that vary within bounds.

    A descent on the controls, with gradients from the adjoints, gives a first solution. Where every control has a
    smooth law, collocation then solves the boundary problem. `.residual` is how far the conditions are from met.

    >>> import symepi as se
    >>> best = se.optimal_control(se.load("sir-control"), {"u_1": (0, 1), "u_2": (0, 1)}, "(4*u_1^2 + u_2^2)/2", "I", 12)
    >>> round(best.cost, 4)
    0.2909
    """
    end, bounds = float(output_times(until, None)[-1]), {}
    for name, pair in controls.items():
        with at(None, f"control {name}"):
            if str(name) not in model.parameters:
                raise SymepiError(f"it is not a parameter of this model.{suggestion(str(name), model.parameters)}")
            if len(ends := [constant(bound) for bound in pair]) != 2 or ends[0] > ends[1]:
                raise SymepiError("give its bounds as (low, high).")
        bounds[sp.Symbol(str(name))] = (ends[0], ends[1])
    if not bounds or model.events or any(p.schedule for p in model.parameters.values()):
        raise SymepiError("optimal control needs at least one control, and a model with no events or schedules.")
    model = model.with_values({u: high for u, (_, high) in bounds.items()}).with_values(
        {u: low for u, (low, _) in bounds.items()}
    )
    costs = [_cost(model, source) for source in (running, terminal)]
    if not symbols_in(costs[1]).isdisjoint(bounds):
        raise SymepiError("the terminal cost cannot hold a control.")
    system = optimality(model, bounds, *costs)
    problem = _Problem(model, system, bounds, costs, end)
    smooth = len(system.laws) == len(bounds) and not system.switching
    with np.errstate(all="ignore"):
        found = problem.collocate(problem.descend(12)) if smooth else None
        solution = found or problem.descend(400)
    converged = solution.residual <= _CONVERGED[found is not None]
    warnings = [
        say(
            "The optimality conditions were not met: the residual is {value}. The controls are the best found.",
            value=solution.residual,
        )
    ] * (not converged)
    notes = [
        say("The controls were found by descent on {count} steps, not from the laws.", count=len(solution.times) - 1)
    ] * (found is None)
    warn(warnings)
    tables = [
        Names((s.name, e) for s, e in t.items())
        for t in (system.adjoints, system.end_conditions, system.laws, system.switching)
    ]
    series = [
        dict(zip(map(str, keys), rows, strict=True))
        for keys, rows in (
            (model.states, solution.states),
            (bounds, solution.controls),
            (system.adjoints, solution.costates),
        )
    ]
    return OptimalControl(
        model,
        system.hamiltonian,
        *tables,
        solution.cost,
        solution.residual,
        converged,
        solution.times,
        *series,
        tuple(notes),
        tuple(warnings),
    )  # type: ignore[call-arg,arg-type]


def _cost(model: Model, source: Any) -> sp.Expr:
    with at(None, "the cost"):
        expr = model.unfold(parse_expression(source))
        for symbol in by_name(symbols_in(expr) - {TIME, *model.states}):
            if symbol.name not in model.parameters:
                raise SymepiError(
                    f"{symbol} is not a name in this model.{suggestion(symbol.name, (*model.parameters, *model.compartments))}"
                )
    model.require_values([expr], "for the cost")
    return expr


@dataclass(frozen=True)
class _Solution:
    times: Array
    states: Array
    costates: Array
    controls: Array
    cost: float
    residual: float


class _Problem:
    def __init__(
        self, model: Model, system: Optimality, bounds: Mapping[sp.Symbol, Any], costs: list[sp.Expr], end: float
    ) -> None:
        self.system, self.costs, self.end, self.start = system, costs, end, initial_state(model)
        self.values, self.bounds = stored_values(model), np.array(list(bounds.values()), dtype=float)
        self.args = (TIME, *model.states, *system.adjoints, *bounds)
        self.rates = [*model.equations.values(), *system.adjoints.values()]
        runs = [
            simulate(model.with_values(dict(zip(map(str, bounds), side.tolist(), strict=True))), end)
            for side in self.bounds.T
        ]
        fastest = max(
            np.abs(np.linalg.eigvals(rhs(r.model).jacobian(0, y))).max() for r in runs for y in r.states[::40]
        )
        self.times = np.linspace(0, end, int(np.clip(2 * end * fastest, 200, _MOST_STEPS)) + 1)

    def function(self, exprs: Iterable[sp.Expr], vector: bool = True) -> Callable[..., Any]:
        """The expressions as a function of the time, the compartments, the adjoints and the controls."""
        exprs = tuple(exprs)
        constants = tuple(by_name(frozenset().union(*map(symbols_in, exprs)) - set(self.args)))
        compiled, numbers = (
            compile_function(exprs, (*self.args, *constants), vector),
            [self.values[s] for s in constants],
        )
        if vector:
            return lambda t, *rows: np.array(np.broadcast_arrays(t, *compiled(t, *rows, *numbers))[1:], dtype=float)
        return lambda *args: compiled(*args, *numbers)

    def _march(
        self,
        rates: Callable[[float, list[float], list[float]], list[float]],
        state: list[float],
        times: Array,
        given: Array,
    ) -> Array:
        """The classical Runge-Kutta method, with `given` values joined by straight lines."""
        found, h = [state], float(times[1] - times[0])
        for t, a, b, middle in zip(
            times.tolist(),
            given.T.tolist(),
            given.T[1:].tolist(),
            ((given.T[1:] + given.T[:-1]) / 2).tolist(),
            strict=False,
        ):
            k1 = rates(t, state, a)
            k2 = rates(t + h / 2, [y + h / 2 * k for y, k in zip(state, k1, strict=True)], middle)
            k3 = rates(t + h / 2, [y + h / 2 * k for y, k in zip(state, k2, strict=True)], middle)
            k4 = rates(t + h, [y + h * k for y, k in zip(state, k3, strict=True)], b)
            found.append(
                state := [
                    y + h / 6 * (p + 2 * (q + r) + s) for y, p, q, r, s in zip(state, k1, k2, k3, k4, strict=True)
                ]
            )
        return np.array(found).T

    def descend(self, rounds: int) -> _Solution:
        """L-BFGS-B on the controls at each time. The gradient of the cost is dH/du."""
        from scipy.optimize import minimize

        n, times, (low, high) = len(self.start), self.times, self.bounds.T[:, :, None]
        forward, backward = self.function([*self.rates[:n], self.costs[0]], False), self.function(self.rates[n:], False)
        ending, slopes = (
            self.function([self.costs[1], *self.system.end_conditions.values()], False),
            self.function(self.system.slopes.values()),
        )
        unused, weights = [0.0] * n, np.gradient(times) * np.where((times == 0) | (times == times[-1]), 0.5, 1)

        def follow(shares: Array) -> tuple[_Solution, Array]:
            controls = low + (high - low) * shares.reshape(len(low), -1)
            path = self._march(
                lambda t, y, u: forward(t, *y[:n], *unused, *u), [*self.start.tolist(), 0.0], times, controls
            )
            last, *pulls = ending(self.end, *path[:n, -1].tolist(), *unused, *controls[:, -1].tolist())
            costates = self._march(
                lambda t, p, z: backward(t, *z[:n], *p, *z[n:]),
                pulls,
                times[::-1],
                np.vstack([path[:n], controls])[:, ::-1],
            )[:, ::-1]
            gradient = slopes(times, *path[:n], *costates, *controls) * (high - low) * weights
            # What could still be gained, to first order, by moving each control to the bound that its slope points to.
            gain = np.abs(gradient * ((gradient < 0) - shares.reshape(gradient.shape))).sum()
            cost = float(path[n, -1] + last)
            return _Solution(
                times, path[:n], costates, controls, cost, float(gain / (abs(cost) or 1))
            ), gradient.ravel()

        try:
            first = np.full(len(low) * len(times), 0.25)
            scale = (abs(follow(first)[0].cost) or 1) / len(times)
            best = minimize(
                lambda x: ((pair := follow(x))[0].cost / scale, pair[1] / scale),
                first,
                jac=True,
                method="L-BFGS-B",
                bounds=[(0, 1)] * len(first),
                options={"maxfun": 2 * rounds, "maxiter": rounds, "ftol": 1e-11},
            )
            solution = follow(best.x)[0]
        except (ArithmeticError, ValueError):
            solution = None
        if solution is None or not np.isfinite(solution.cost):
            raise SymepiError(
                f"the control problem could not be integrated on {len(times) - 1} steps: it may be too stiff. Try a shorter time."
            )
        return solution

    def collocate(self, first: _Solution) -> _Solution | None:
        """The boundary problem with the laws put in; None unless it is solved at no higher cost than `first`."""
        from scipy.integrate import simpson, solve_bvp

        n, unused = len(self.start), [0.0] * len(self.bounds)
        rates, ends = (
            self.function(substitute(rate, self.system.laws) for rate in self.rates),
            self.function(self.system.end_conditions.values(), False),
        )
        guess = np.vstack([first.states, first.costates])
        scale = np.abs(guess).max(axis=1, keepdims=True) + 1e-12 * np.abs(guess).max() + 1e-300

        def mismatch(left: Array, right: Array) -> Array:
            left, right = left * scale[:, 0], right * scale[:, 0]
            return (
                np.concatenate([left[:n] - self.start, right[n:] - ends(self.end, *right.tolist(), *unused)])
                / scale[:, 0]
            )

        found = solve_bvp(
            lambda t, z: rates(t, *(z * scale), *unused) / scale,
            mismatch,
            first.times,
            guess / scale,
            tol=1e-5,
            max_nodes=3 * _MOST_STEPS,
        )
        if not found.success:
            return None
        times = np.linspace(0, self.end, 2 * len(first.times) - 1)
        path = found.sol(times) * scale
        controls = self.function(self.system.laws.values())(times, *path, *unused)
        running, terminal = self.function(self.costs)(times, *path, *controls)
        cost = float(simpson(running, x=times) + terminal[-1])
        residual = float(max(found.rms_residuals.max(), np.abs(mismatch(found.y[:, 0], found.y[:, -1])).max()))
        return (
            _Solution(times, path[:n], path[n:], controls, cost, residual)
            if cost <= first.cost + 1e-3 * abs(first.cost)
            else None
        )
