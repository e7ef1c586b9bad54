"""Parameters from data."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import sympy as sp

from symepi.analysis.sensitivity import sensitivity
from symepi.errors import SymepiError, listing, suggestion, warn
from symepi.model.model import Model
from symepi.model.names import fresh
from symepi.model.presentation import Plotted
from symepi.model.sentence import say
from symepi.numerics.compile import Array
from symepi.numerics.integrate import SolverFailure
from symepi.numerics.observations import Predictor, Source, columns_of
from symepi.numerics.simulate import initial_state

Noise = Literal["normal", "poisson", "negative-binomial"]
_NOISES = ("normal", "poisson", "negative-binomial")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Plotted):
    """Estimates and their standard errors, which are infinite for parameters that cannot be told apart."""

    model: Model
    """With the fitted values."""
    values: dict[str, float]
    errors: dict[str, float]
    covariance: Array
    noise: Noise
    dispersion: float | None
    """The k of the negative binomial, whose variance is m + m^2/k."""
    objective: float
    """The residual sum of squares, or the deviance."""
    residual_sum_of_squares: float
    times: Array
    observed: dict[str, Array]
    predicted: dict[str, Array]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def estimate(self, of: Any = "R0") -> tuple[float, float]:
        """R0, a threshold such as "e_min", or whatever else `sensitivity` takes, with its error by the delta method."""
        indices = sensitivity(self.model, of)
        value = float(indices.of)
        if (
            any(name in self.model.compartments for name in self.values)
            and indices.of.expr is not None
            and any(s.name not in self.model.parameters for s in indices.of.expr.free_symbols)
        ):
            return value, math.nan
        slopes = np.array(
            [float(indices[n]) * value / v if n in indices and v else 0.0 for n, v in self.values.items()]
        )
        return value, math.sqrt(max(slopes @ self.covariance @ slopes, 0.0))

    @cached_property
    def derived(self) -> dict[str, tuple[float, float]]:
        """R0 and its standard error, where the model has one."""
        try:
            return {"R0": self.estimate()}
        except SymepiError:
            return {}

    def __repr__(self) -> str:
        return f"<Fit {self.values}>"


def fit(
    model: Model,
    data: Source,
    observe: Mapping[str, str],
    free: Iterable[str],
    time: str | None = None,
    *,
    noise: Noise = "normal",
    origin: str | None = None,
) -> Fit:
    """Fit parameters, and initial values by their compartment's name, within their ranges.

    `observe` says what each column of the data counts: a compartment, `incidence` (new infections over one step of
    the times), `cumulative`, or any expression of these. `time` names the column of times or dates; dates count
    from `origin`, or from the first. The stored values are the first guess, and the minimum found is a local one.
    """
    from scipy.optimize import minimize_scalar

    names = list(dict.fromkeys(map(str, [free] if isinstance(free, str) else free)))
    if noise not in _NOISES or not names or not observe:
        raise SymepiError(f"name what is observed, what is free, and the noise.{suggestion(noise, _NOISES)}")
    times, columns = columns_of(data, time, list(observe), origin)
    if times[0] < 0:
        raise SymepiError("the model starts at t = 0, so no time in the data may be earlier.")
    opened, symbols = _with_free_starts(model, names)
    predictor = Predictor(opened, list(observe.values()), symbols, times)
    opened.require_values((*opened.equations.values(), *predictor.exprs, *symbols), "as a first guess for the fit")
    observed = np.array(columns)
    early = np.outer(predictor.is_count, times < predictor.gap * (1 - 1e-9))
    kept = ~np.isnan(observed) & ~early
    counts = observed[kept]
    if len(counts) <= len(names) or (noise != "normal" and counts.min() < 0):
        raise SymepiError("a fit needs more observations than free parameters, and counts that are not negative.")
    guess, dispersion = np.array([opened.parameters[s].value for s in symbols], dtype=float), math.inf
    bounds = np.array([opened.parameters[s].range for s in symbols], dtype=float).T
    for _ in range(8 if noise == "negative-binomial" else 1):
        found = _minimise(predictor, kept, counts, guess, bounds, None if noise == "normal" else dispersion)
        guess, before = found.x, dispersion
        predicted, derivatives = predictor(guess)
        if noise == "negative-binomial":
            dispersion = math.exp(
                minimize_scalar(_dispersion_cost, bounds=(-5, 14), args=(counts, predicted[kept]), method="bounded").x
            )
            if math.isclose(before, dispersion, rel_tol=1e-4):
                break
    squares, means = float(((predicted[kept] - counts) ** 2).sum()), np.maximum(predicted[kept], 1e-300)
    variances = (
        np.full(len(counts), squares / (len(counts) - len(names)) or 1e-300)
        if noise == "normal"
        else means + means**2 / dispersion
    )
    covariance, tangled = _covariance(derivatives[kept] / np.sqrt(variances)[:, None])
    warnings = [say("The fit did not converge. Try other first guesses.")] * (not found.success)
    if tangled.any():
        warnings.append(
            say(
                "The data cannot tell {names} apart, or do not depend on them. Fix one, or observe more.",
                names=tuple(sp.Symbol(n) for n, t in zip(names, tangled, strict=True) if t),
            )
        )
    if edged := tuple(sp.Symbol(name) for name, active in zip(names, found.active_mask, strict=True) if active):
        warnings.append(say("{names} ended at the edge of the range, where standard errors do not hold.", names=edged))
    warn(warnings)
    values = dict(zip(names, guess.tolist(), strict=True))
    return Fit(
        model=model.with_values(values),
        values=values,
        errors=dict(zip(names, np.where(tangled, np.inf, np.sqrt(covariance.diagonal())).tolist(), strict=True)),
        covariance=covariance,
        noise=noise,
        dispersion=dispersion if noise == "negative-binomial" else None,
        objective=float(2 * found.cost),
        residual_sum_of_squares=squares,
        times=times,
        observed=dict(zip(observe, observed, strict=True)),
        predicted=dict(zip(observe, np.where(early, np.nan, predicted), strict=True)),
        notes=(say("A count whose interval begins before t = 0 is left out."),) * bool(early.any()),
        warnings=tuple(warnings),
    )


def _with_free_starts(model: Model, names: list[str]) -> tuple[Model, list[sp.Symbol]]:
    """The model with a parameter for each free initial value, and the symbols of all that is free."""
    known = (*model.parameters, *model.compartments)
    for name in names:
        if name not in known or (name in model.parameters and model.parameters[name].schedule):
            raise SymepiError(f"{name} is not a constant parameter or a compartment.{suggestion(name, known)}")
    start = dict(zip(model.compartments, initial_state(model).tolist(), strict=True))
    own = {name: fresh((*known, *model.definitions), f"{name}_start") for name in names if name in start}
    if own:
        model = model.replace(
            parameters={**model.parameters, **{own[n]: start[n] for n in own}}, initial={**model.initial, **own}
        )
    return model, [sp.Symbol(own.get(name, name)) for name in names]


def _deviance_residuals(counts: Array, means: Array, dispersion: float) -> tuple[Array, Array]:
    """Residuals whose squares add up to the deviance, and their derivatives by the means."""
    from scipy.special import xlogy

    means = np.maximum(means, 1e-100)
    spread = (
        counts - means
        if math.isinf(dispersion)
        else (counts + dispersion) * np.log1p((counts - means) / (means + dispersion))
    )
    residuals = np.sign(means - counts) * np.sqrt(np.maximum(2 * (xlogy(counts, counts / means) - spread), 0))
    variances, near = means + means**2 / dispersion, np.abs(residuals) < 1e-5
    return residuals, np.where(near, variances**-0.5, (means - counts) / variances / np.where(near, 1, residuals))


def _dispersion_cost(log_k: float, counts: Array, means: Array) -> float:
    from scipy.special import gammaln, xlogy

    k = math.exp(log_k)
    return -float(
        (
            gammaln(counts + k)
            - gammaln(k)
            - k * np.log1p(means / k)
            + xlogy(counts, np.maximum(means, 1e-100) / (means + k))
        ).sum()
    )


def _minimise(
    predictor: Predictor, kept: Any, counts: Array, guess: Array, bounds: Array, dispersion: float | None
) -> Any:
    from scipy.optimize import least_squares

    last: dict[bytes, tuple[Array, Array]] = {}

    def both(values: Array) -> tuple[Array, Array]:
        if (key := values.tobytes()) not in last:
            try:
                predicted, derivatives = predictor(values)
            except SolverFailure:
                if not last:
                    raise
                return np.full(len(counts), np.inf), np.zeros((len(counts), len(values)))
            residuals, slopes = (
                (predicted[kept] - counts, np.ones(len(counts)))
                if dispersion is None
                else _deviance_residuals(counts, predicted[kept], dispersion)
            )
            last.clear()
            last[key] = residuals, derivatives[kept] * slopes[:, None]
        return last[key]

    if not np.isfinite(both(guess)[0]).all():
        raise SymepiError(f"the predictions are not finite at the first guess for {listing(predictor.free)}.")
    return least_squares(
        lambda x: both(x)[0],
        guess,
        lambda x: both(x)[1],
        bounds,
        x_scale="jac",
        ftol=1e-12,
        xtol=1e-12,
        gtol=None,
        max_nfev=200,
    )


def _covariance(weighted: Array) -> tuple[Array, Any]:
    """The inverse of the Fisher information, and which parameters lie in a direction that the data do not see."""
    norms = np.where(weighted.any(axis=0), np.linalg.norm(weighted, axis=0), 1.0)
    _, strengths, directions = np.linalg.svd(weighted / norms, full_matrices=False)
    scaled = directions / np.maximum(strengths, 1e-9)[:, None] / norms
    return scaled.T @ scaled, (np.abs(directions[strengths < 1e-5]) > 0.05).any(axis=0)
