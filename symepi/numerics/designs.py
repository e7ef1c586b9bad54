"""Where a sweep puts its points, and the sensitivity indices that follow from its values."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from symepi import limits
from symepi.errors import SymepiError, TooLarge, quoted, suggestion
from symepi.numerics.compile import Array

METHODS = ("lhs", "grid", "sobol", "points")


def _is_range(entry: Any) -> bool:
    return hasattr(entry, "ppf") or (isinstance(entry, tuple) and len(entry) == 2)


def _quantiles(entry: Any, shares: Array) -> Array:
    if hasattr(entry, "ppf"):
        return np.asarray(entry.ppf(shares), dtype=float)
    return float(entry[0]) + (float(entry[1]) - float(entry[0])) * shares


def _within_limit(count: int) -> None:
    if count > limits.SWEEP_POINTS:
        raise TooLarge(f"the sweep has {count} points, more than the limit of {limits.SWEEP_POINTS}")


def design(
    ranges: Mapping[str, Any], method: str | None, samples: int | None, seed: int
) -> tuple[str, dict[str, Array]]:
    """The method, and each parameter's value at each point."""
    method = method or ("lhs" if all(map(_is_range, ranges.values())) else "grid")
    if method not in METHODS:
        raise SymepiError(f"{quoted(method)} is not a method of sampling.{suggestion(method, METHODS)}")
    if (samples is not None and (not isinstance(samples, int) or samples < 2)) or not isinstance(seed, int) or seed < 0:
        raise SymepiError("samples must be a whole number from 2, and the seed one from 0.")
    _within_limit(samples or 0)
    try:
        if method in ("lhs", "sobol"):
            if not all(map(_is_range, ranges.values())):
                raise SymepiError(f"{method} needs a tuple (low, high) or a SciPy distribution for each parameter.")
            shares = _shares(method, len(ranges), samples or 1024, seed)
            return method, {n: _quantiles(entry, row) for (n, entry), row in zip(ranges.items(), shares, strict=True)}
        axes = [
            _quantiles(entry, np.linspace(0, 1, samples or 11))
            if method == "grid" and _is_range(entry)
            else np.asarray(entry, dtype=float).ravel()
            for entry in ranges.values()
        ]
        if method == "grid":
            _within_limit(math.prod(map(len, axes)))
            axes = [axis.ravel() for axis in np.meshgrid(*axes, indexing="ij")]
    except (TypeError, ValueError):
        raise SymepiError("each parameter needs a tuple (low, high), a list of numbers or a distribution.") from None
    if len(set(map(len, axes))) != 1 or not len(axes[0]):
        raise SymepiError("the lists of values must not be empty, and those of paired points must be of one length.")
    return method, dict(zip(ranges, axes, strict=True))


def _shares(method: str, dimensions: int, samples: int, seed: int) -> Array:
    from scipy.stats import qmc

    if method == "lhs":
        return np.asarray(qmc.LatinHypercube(dimensions, seed=seed).random(samples).T)
    power = (samples - 1).bit_length()
    _within_limit((dimensions + 2) << power)
    a, b = np.split(qmc.Sobol(2 * dimensions, seed=seed).random_base2(power).T, 2)
    return np.hstack([a, b, *(np.where(np.arange(dimensions)[:, None] == i, b, a) for i in range(dimensions))])


def partial_rank_correlations(samples: Mapping[str, Array], values: Array) -> dict[str, float]:
    """The correlation of each parameter's ranks with the outcome's, once the other parameters are regressed out."""
    from scipy.stats import rankdata

    kept = np.isfinite(values)
    if kept.sum() < len(samples) + 3:
        return {}
    ranks = rankdata([column[kept] for column in (*samples.values(), values)], axis=1)
    covariance, found = np.cov(ranks), {}
    for i, name in enumerate(samples):
        pair, rest = [i, len(samples)], [j for j in range(len(samples)) if j != i]
        cross = covariance[np.ix_(pair, rest)]
        left = covariance[np.ix_(pair, pair)] - cross @ np.linalg.pinv(covariance[np.ix_(rest, rest)]) @ cross.T
        varies = left.diagonal().min() > 1e-12 * covariance.max()
        found[name] = float(left[0, 1] / math.sqrt(left[0, 0] * left[1, 1])) if varies else 0.0
    return found


def sobol_indices(names: list[str], values: Array) -> tuple[dict[str, float], dict[str, float]]:
    """First-order and total indices, from the rows of a Sobol design in which no point failed."""
    from scipy import stats

    blocks = values.reshape(len(names) + 2, -1)
    blocks = blocks[:, np.isfinite(blocks).all(axis=0)]
    if blocks.shape[1] < 2:
        return {}, {}
    # SciPy takes a power of two.
    blocks = blocks[:, : (n := 1 << (blocks.shape[1].bit_length() - 1))]
    found = stats.sobol_indices(func={"f_A": blocks[:1], "f_B": blocks[1:2], "f_AB": blocks[2:, None]}, n=n)
    first, total = (dict(zip(names, np.ravel(v).tolist(), strict=True)) for v in (found.first_order, found.total_order))
    return first, total
