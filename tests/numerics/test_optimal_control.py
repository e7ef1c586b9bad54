import math

import pytest
import sympy as sp

import symepi as se

DECAY = se.Model(["I", "R"], ["I -> R : u*I"], {"u": 0.5}, infected=["I"], initial={"I": 1})


@pytest.mark.parametrize(("high", "cost", "left"), [(1, 0.290876, 0.189266), (0.1, 0.314451, 0.248268)])
def test_catalogue(high, cost, left):
    bounds = dict.fromkeys(["u_1", "u_2"], (0, high))
    found = se.optimal_control(se.load("sir-control"), bounds, "(4*u_1^2 + u_2^2)/2", "I", 12)
    assert (found.cost, found["I"][-1]) == pytest.approx((cost, left), abs=1e-4)
    assert found.residual < 1e-5
    assert list(found.end_conditions.values()) == [0, 1, 0]
    point = dict(zip(sp.symbols("S lambda_S lambda_R"), (0.5, 0.4, 0), strict=True))
    assert float(found.laws["u_1"].subs(point)) == pytest.approx(0.4 * 0.5 / 4)


def test_no_control():
    run = se.simulate(se.load("sir-control").with_scenario("no control"), 12)
    assert run["I"][-1] == pytest.approx(0.543432, abs=5e-7)


def test_linear_cost_switches():
    found = se.optimal_control(DECAY, {"u": (0, 1)}, "I + u/2", until=3)
    # Full effort until s, then none.
    cost = min(1 - math.exp(-s) + (3 - s) * math.exp(-s) + s / 2 for s in (i / 1000 for i in range(3000)))
    assert found.cost == pytest.approx(cost, abs=1e-4)
    assert (found["u"][0], found["u"][-1], list(found.switching), found.converged) == (1, 0, ["u"], True)


def test_cost_without_a_closed_law():
    found = se.optimal_control(DECAY, {"u": (0, 2)}, "u^4", "I", 1)
    assert found.cost == pytest.approx(min(u**4 + math.exp(-u) for u in (i / 1000 for i in range(2000))), abs=1e-5)
    assert list(found.stationarity) == ["u"]


def test_unknown_control():
    with pytest.raises(se.SymepiError, match="not a parameter"):
        se.optimal_control(DECAY, {"v": (0, 1)}, "I", until=1)


def test_a_schedule_is_followed():
    model = se.Model(["I", "R"], ["I -> R : c*u*I"], {"u": 1, "c": 0}, infected=["I"], initial={"I": 1})
    found = se.optimal_control(model.with_values(c={"steps": [[1, 1]]}), {"u": (0, 2)}, "u^2", "I", 2)
    assert found.cost == pytest.approx(min(u**2 + math.exp(-u) for u in (i / 1000 for i in range(2000))), abs=1e-5)
    assert found["u"][:100].max() < 1e-3


def test_a_singular_arc_is_named():
    model = se.Model(["I"], ["-> I : 1", "I -> : u"], {"u": 1}, infected=["I"], initial={"I": 2})
    found = se.optimal_control(model, {"u": (0, 2)}, "(I - 1)^2", until=3, intervals=30)
    assert found.cost == pytest.approx(1 / 3, abs=1e-4)
    assert "singular" in found.notes[-1]
