import math
import os

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, stats
from scipy.integrate import odeint

import symepi as se

# British Medical Journal 1978, 1:578, as read by De Vries et al. 2006.
SCHOOL = {"day": range(1, 15), "in_bed": [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]}


def school(rate="beta*S*I/763", **values):
    flows = [f"S -> I : {rate}", "I -> R : gamma*I"]
    return se.Model(["S", "I", "R"], flows, {"beta": 1, "gamma": 0.5, **values}, initial={"S": "763 - I", "I": 1})


def course(beta, gamma, times, first=1):
    def rates(y, _):
        return [-beta * y[0] * y[1] / 763, beta * y[0] * y[1] / 763 - gamma * y[1]]

    return odeint(rates, [763 - first, first], [0, *times], rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("beta", [1, 0.1, 20])
def test_boarding_school(beta):
    found = se.fit(school(beta=beta), SCHOOL, {"in_bed": "I"}, ["beta", "gamma"])
    assert found.values == pytest.approx({"beta": 1.66923, "gamma": 0.44345}, abs=5e-6)
    assert found.errors == pytest.approx({"beta": 0.0257, "gamma": 0.0156}, abs=5e-5)
    assert found.residual_sum_of_squares == pytest.approx(4121.94, abs=5e-3)
    slope = np.array([1 / 0.44345, -1.66923 / 0.44345**2])
    assert found.derived["R0"][1] == pytest.approx(math.sqrt(slope @ found.covariance @ slope), rel=1e-3)


@pytest.mark.parametrize("noise", ["poisson", "negative-binomial"])
def test_counts_agree_with_a_direct_search(noise):
    def loss(x):
        mean = course(x[0], x[1], SCHOOL["day"])[1:, 1]
        law = stats.poisson(mean) if noise == "poisson" else stats.nbinom(x[2], x[2] / (x[2] + mean))
        return -law.logpmf(SCHOOL["in_bed"]).sum()

    best = optimize.minimize(loss, [1.7, 0.5, 8], method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-8})
    found = se.fit(school(), SCHOOL, {"in_bed": "I"}, ["beta", "gamma"], noise=noise)
    assert list(found.values.values()) == pytest.approx(best.x[:2], rel=1e-4)
    assert found.dispersion == (None if noise == "poisson" else pytest.approx(best.x[2], rel=1e-3))


def test_incidence_with_a_missing_day_and_a_free_start():
    new = -np.diff(course(1.4, 0.4, range(1, 15), first=3)[:, 0])
    data = {"day": np.delete(np.arange(1, 15), 5), "new": np.delete(new, 5)}
    found = se.fit(school(), data, {"new": "incidence"}, ["beta", "gamma", "I"])
    assert found.values == pytest.approx({"beta": 1.4, "gamma": 0.4, "I": 3}, rel=1e-5)


def test_a_product_is_not_identifiable_but_r0_is():
    with pytest.warns(se.SymepiWarning, match="cannot tell beta and c"):
        found = se.fit(school("c*beta*S*I/763", c=1), SCHOOL, {"in_bed": "I"}, ["beta", "c", "gamma"])
    assert found.errors["c"] == math.inf
    assert found.derived["R0"][0] == pytest.approx(1.66923 / 0.44345, rel=1e-4)
    assert found.derived["R0"][1] < 1


if COVID := os.environ.get("SYMEPI_COVID_CSV"):

    def test_growth_in_france():
        """Johns Hopkins University CSSE's confirmed cases, as in datasets/covid-19. They do not ship with symepi."""
        growth = se.fit_growth(COVID, "France", start="2020-02-25", end="2020-03-15")
        assert growth.values["r"] == pytest.approx(0.304215, abs=5e-7)


def test_growth_gives_r0():
    growth = se.fit_growth(SCHOOL, "in_bed", end=5)
    slope = np.polyfit(range(1, 6), np.log(SCHOOL["in_bed"][:5]), 1)[0]
    assert growth.values["r"] == pytest.approx(slope)
    model, (r, b, c) = se.load("seir"), sp.symbols("r b c")
    number = se.r0_from_growth(model, growth)
    assert sp.cancel(number.expr - (1 + r / b) * (1 + r / c)) == 0
    assert number.value == pytest.approx(float(number.expr.subs({r: slope, **model.values})), rel=1e-5)


@pytest.mark.parametrize("name", ["svir", "svir-two-stage", "dengue", "chikungunya"])
def test_a_models_own_growth_gives_its_r0(name):
    model = se.load(name)
    assert se.r0_from_growth(model, se.growth_rate(model)).value == pytest.approx(se.r0(model).value)


def test_integral_estimates():
    times = np.linspace(0, 10, 1001)
    s, i = course(1.4, 0.4, times[1:]).T
    found = se.integral_estimates({"t": times, "S": s, "I": i, "R": 763 - s - i}, "S", "I", "R")
    assert found.values == pytest.approx({"beta": 1.4 / 763, "gamma": 0.4}, rel=1e-5)


def test_dates_count_in_the_models_unit():
    decay = se.Model(["I", "R"], ["I -> R : gamma*I"], initial={"I": 8}, time_unit="week")
    data = {"when": ["2024-01-01", "2024-01-08", "2024-01-22"], "left": [8, 4, 1]}
    assert se.fit(decay, data, {"left": "I"}, "gamma").values["gamma"] == pytest.approx(math.log(2))


def test_the_day_of_a_switch_is_fitted():
    decay = se.Model(["I", "R"], ["I -> R : piecewise(I, t > day, 0)"], {"day": 2.2}, initial={"I": 1})
    data = {"t": range(1, 7), "left": [math.exp(-max(t - 2.5, 0)) for t in range(1, 7)]}
    assert se.fit(decay, data, {"left": "I"}, "day").values["day"] == pytest.approx(2.5)


def test_errors_reach_a_threshold():
    found = se.fit(school(), SCHOOL, {"in_bed": "I"}, ["beta", "gamma"])
    assert found.estimate("beta_max") == pytest.approx((0.44345, 0.0156), abs=5e-5)


def test_wrong_noise_is_said():
    with pytest.warns(se.SymepiWarning, match="times Poisson"):
        se.fit(school(), SCHOOL, {"in_bed": "I"}, ["beta", "gamma"], noise="poisson")


def test_bounds_given_with_the_free_names_hold():
    decay = se.Model(["I", "R"], ["I -> R : gamma*I"], {"gamma": 1}, initial={"I": 1})
    data = {"t": [1, 2, 3], "left": [0.61, 0.37, 0.22]}
    assert se.fit(decay, data, {"left": "I"}, {"gamma": (0, 0.3)}).values["gamma"] == pytest.approx(0.3)
