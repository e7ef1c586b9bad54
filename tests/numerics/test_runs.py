import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import symepi as se

DECAY = se.Model(["I", "R"], ["I -> R : gamma*I"], {"gamma": 1}, infected=["I"], initial={"I": 1})
CHIKUNGUNYA = {
    "baseline": (204.663, 110.375, 115.153, 10.057),
    "mosquito control, low": (299.957, 144.945, 185.816, 19.903),
    "mosquito control, high": (110.675, 79.134, 51.266, 1.155),
    "protection, low": (484.992, 206.185, 311.104, 37.360),
    "protection, high": (134.958, 87.526, 68.413, 3.544),
}


def test_chikungunya_scenarios():
    found = {name: [] for name in CHIKUNGUNYA}
    for name, classes in (("chikungunya", "H"), ("chikungunya-age", "JAS")):
        result = se.compare(se.load(name), outcomes=[f"initial(S_{c}) - S_{c}" for c in classes], until=50)
        for scenario, row in result.table.items():
            found[scenario] += row.values()
    assert found == {name: pytest.approx(row, abs=5e-4) for name, row in CHIKUNGUNYA.items()}


def test_an_unknown_name_in_a_scenario_is_an_error():
    with pytest.raises(se.SymepiError, match="gama"):
        se.compare(DECAY, {"typo": {"gama": 2}})


def test_peak_and_cumulative_incidence():
    row = se.compare(se.load("sir"), [], ["peak(I)", "cumulative", "initial(S) - S"], until=400)["baseline"]
    assert row["peak(I)"] == pytest.approx(1 - (1 + math.log(2.5 * (1 - 394e-7))) / 2.5, rel=1e-7)
    assert row["cumulative"] == pytest.approx(row["initial(S) - S"])


@pytest.mark.parametrize(
    ("gamma", "integral"),
    [({"steps": [[1, 0], [1.999, 100]]}, 1.1), ({"table": [[0, 0], [1, 2], [2, 1]]}, 2.5), ("t^2", 8 / 3)],
)
def test_rates_that_change_in_time(gamma, integral):
    assert se.simulate(DECAY.with_values(gamma=gamma), 2)["I"][-1] == pytest.approx(math.exp(-integral), rel=1e-7)


def test_a_stiff_model():
    model = se.Model(["E", "I", "R"], ["E -> I : 1e7*E", "I -> R : I"], infected=["E", "I"], initial={"E": 1})
    assert se.simulate(model, 5)["I"][-1] == pytest.approx(math.exp(-5), rel=1e-6)


def test_deep_troughs_stay_positive():
    run = se.simulate(se.load("anthrax").with_values(rho=0.2), 2e6)
    assert np.isfinite(run.states).all()
    assert run.states.min() >= 0


def test_a_blow_up_is_an_error_with_its_time():
    with pytest.raises(se.SymepiError, match=r"stopped at t = (1|0\.99)"):
        se.simulate(se.Model(["I"], ["-> I : I^2"], infected=["I"], initial={"I": 1}), 2)


def test_mosquito_stages_settle():
    model = se.load("dengue-stages")
    run = se.simulate(model.with_values(dict.fromkeys(model.infected, 0)), 3000)
    found = [run[name][-1] for name in ("eggs", "larvae", "pupae", "immature", "gestating", "reproducing")]
    assert found == pytest.approx([930979.37, 18253.254, 7099.9595, 2312.3380, 33400.034, 12754.417], rel=5e-8)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("seir-vital", (0.002, 1 / 3, 1 / 4.5, 1 / 25550, 400 / 5475)),
        ("sei-mosquito", (0.17, 1 / 3.5, 0, 1 / 14, 0.10375)),
    ],
)
def test_growing_populations(name, parameters):
    beta, alpha, gamma, mu, nu = parameters

    def rates(_, y):
        s, e, i, r = y
        return [
            nu * sum(y) - beta * s * i - mu * s,
            beta * s * i - (alpha + mu) * e,
            alpha * e - (gamma + mu) * i,
            gamma * i - mu * r,
        ]

    start = [0.53, 0.09, 0.38, 0] if gamma else [10 / 17, 2 / 17, 5 / 17, 0]
    expected = solve_ivp(rates, (0, 50), start, rtol=1e-10, atol=1e-14).y[:3, -1]
    assert se.simulate(se.load(name), 50).states[-1, :3] == pytest.approx(expected, rel=1e-6)


def test_one_case_on_either_side_of_the_threshold():
    assert [se.perturb(se.load("svir").with_values(e=e), until=500).grows for e in (0.92, 0.94)] == [True, False]


def test_periodic_r0_against_a_direct_monodromy():
    flows = ["S -> E : (1 + 0.8*cos(t))*S*I", "E -> I : E", "I -> R : I/2"]
    found = se.periodic_r0(se.Model(["S", "E", "I", "R"], flows, initial={"S": 1}))

    def excess(r0):
        def rates(t, x):
            return (np.array([[-1, (1 + 0.8 * math.cos(t)) / r0], [1, -0.5]]) @ x.reshape(2, 2)).ravel()

        end = solve_ivp(rates, (0, 2 * math.pi), [1, 0, 0, 1], rtol=1e-10, atol=1e-12).y[:, -1]
        return np.abs(np.linalg.eigvals(end.reshape(2, 2))).max() - 1

    assert (found.value, found.averaged) == pytest.approx((brentq(excess, 1, 3), 2), rel=1e-6)
