import math

import numpy as np
import pytest

import symepi as se

COVID = se.load("covid-renewal")


def test_calendar():
    assert COVID.open_days_limit.value == pytest.approx(2.288, abs=5e-4)
    assert COVID.open_rate_limit.value == pytest.approx(2.02)
    factors = [COVID.growth_factors[k] for k in range(1, 6)]
    assert factors == pytest.approx([0.932099, 0.982489, 1.033006, 1.085019, 1.138258], abs=5e-7)
    assert len(COVID.scenarios) == 7
    assert COVID.with_values(C_deconf=0.5).open_days_limit.value is None


def test_deaths_obey_the_same_recurrence():
    run = COVID.with_values(i_0=1).simulate(200)
    np.testing.assert_allclose(run["daily_deaths"][25:], 0.006 * np.array(run["infections"][:-25]))
    np.testing.assert_allclose(run["beds"][9:-8], 0.94 * np.subtract(run["deaths"][17:], run["deaths"][:-17]))
    read = COVID.read_off(run["daily_deaths"], "deaths")
    np.testing.assert_allclose(read["C"][read.days.index(0) :], run["C"][:-25], rtol=1e-6)


def test_a_run_goes_on_from_deaths_alone():
    model = COVID.with_scenario("no lockdown").with_values(i_0=1)
    whole = model.simulate(150)
    later = model.simulate(75, whole["daily_deaths"][:100], "deaths")
    np.testing.assert_allclose(later["beds"], whole["beds"][75:], rtol=1e-5)


def test_weights_are_recovered_across_a_missing_day():
    values, contacts = {**COVID.values, "l": 3, "i_0": 1}, np.random.default_rng(1).uniform(0.5, 1.6, 60)
    series = se.Renewal(values, (0.5, 0, 0.5)).simulate(60, C=contacts)["infections"]
    series[30] = math.nan
    assert se.Renewal(values).fit_weights(series, C=contacts).weights == pytest.approx((0.5, 0, 0.5), abs=1e-6)
    with pytest.raises(se.SymepiError, match=r"day 30.*missing"):
        COVID.simulate(10, series)


def test_pure_growth_does_not_determine_the_weights():
    with pytest.warns(se.SymepiWarning, match="too smooth"):
        COVID.fit_weights([1.1**n for n in range(50)])


@pytest.mark.parametrize("values", [{"m": 0}, {"k": 8}, {"alpha": 2}, {"C": 1}])
def test_bad_values(values):
    with pytest.raises(se.SymepiError):
        COVID.with_values(values)
