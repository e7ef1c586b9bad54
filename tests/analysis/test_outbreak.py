import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from helpers import model_of, random_model, reference_r0, same

import symepi as se

SIR = "-> S : b; S -> I : beta*S*I; I -> R : gamma*I; S, I, R -> : mu [per capita]"
VALUES = {"b": 1, "beta": 0.5, "gamma": 0.3, "mu": 0.1}
# Found with NumPy's eigenvalues from the equations of each study.
CATALOGUE = {
    "sir": (2.5, 0.15),
    "seir": (8.888888889, 0.3698496071),
    "svir": (6.703435895, 0.6846076306),
    "svir-two-stage": (7.31264949, 0.6946076306),
    "sir-lockdown": (2.6675, 0.4002),
    "sir-control": (4.411764706, 0.58),
    "anthrax": (0.6126136511, -0.0401),
    "dengue": (2.520886004, 0.0627492947),
    "chikungunya": (0.7820532415, -0.01832680601),
    "chikungunya-age": (1.140040122, 0.00872970384),
}


def at_values(formula, model):
    levels = {sp.Symbol(name): value for name, value in se.disease_free(model).levels.items()}
    return float(formula.expr.xreplace({**model.point().values, **levels}))


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_catalogue(name):
    model = se.load(name)
    assert (at_values(se.r0(model), model), se.growth_rate(model).value) == pytest.approx(CATALOGUE[name], rel=1e-8)
    assert se.r0(model.replace(infected=None)).value == pytest.approx(CATALOGUE[name][0])


@pytest.mark.parametrize("seed", range(40))
def test_r0_is_the_spectral_radius_and_sides_with_the_growth_rate(seed):
    model = random_model(seed)
    radius, growth, state = reference_r0(model)
    result = se.r0(model)
    assert (result.value, at_values(result, model)) == pytest.approx((radius, radius))
    assert se.growth_rate(model).value == pytest.approx(growth)
    assert (result.value > 1) == (growth > 0)
    assert [f.value for f in se.disease_free(model).values()] == pytest.approx(state, abs=1e-12)


@pytest.mark.parametrize("seed", range(15))
def test_r0_is_1_at_a_threshold_and_below_1_on_its_side(seed):
    model = random_model(seed, 3)
    for name in list(model.parameters)[1:6]:
        found = se.threshold(model, name)
        if found.outcome == "crossing":
            step = 1.001 if found.relation == ">" else 0.999
            assert reference_r0(model.with_values({name: found.value}))[0] == pytest.approx(1)
            assert reference_r0(model.with_values({name: found.value * step}))[0] < 1
        elif found.outcome in ("always", "never"):
            assert {reference_r0(model.with_values({name: x}))[0] < 1 for x in (0.01, 1, 100)} == {found.attainable}


def test_the_least_efficacy():
    found = se.threshold(se.load("svir"), "e")
    assert (found.value, found.relation, found.attainable) == (pytest.approx(0.9283251615), ">", True)
    assert same(found, "(1 - (m + omega)*(m + delta + gamma)/(beta*n))*m/omega + 1")


def test_no_efficacy_suffices_against_a_second_route():
    found = se.threshold(se.load("svir-two-stage"), "e")
    assert (found.attainable, round(found.blocking[0].value, 4)) == (False, 1.4576)
    levers = {lever.name: (lever.relation, lever.value) for lever in found.levers}
    assert levers["q"] == (">", pytest.approx(0.05034675342))
    assert se.threshold(se.load("svir-two-stage").with_values(q=0.06), "e").value == pytest.approx(0.9345816673)


def test_a_threshold_outside_the_range():
    found = se.threshold(se.load("svir").with_values(omega=1e-4), "e")
    assert (found.attainable, found.in_range, found.value > 1) == (False, False, True)


def test_two_crossings():
    model = model_of("S -> I : 5*x*S*I/N; I -> S : (4 + x^2)*I", {"x": 2}, definitions={"N": "S + I"})
    found = se.threshold(model, "x")
    assert [(c.value, c.relation) for c in found.crossings] == [(1, "<"), (4, ">")]
    assert found.safe == ((0, 1), (4, np.inf))


def test_a_crossing_with_no_closed_form():
    model = model_of("S -> I : exp(-x)*S*I/N; I -> S : x*I", {"x": 2}, definitions={"N": "S + I"})
    found = se.threshold(model, "x")
    assert (found.expr, found.value) == (None, pytest.approx(0.5671432904097838))  # the omega constant
    assert same(found.equation, "exp(-x)/x - 1")


def test_a_model_with_no_values_is_still_analysed():
    model = model_of(SIR)
    found = se.threshold(model, "beta")
    assert same(found, "mu*(gamma + mu)/b")
    assert (found.value, found.relation, se.stability(model).basis) == (None, "<", "R0 < 1")
    with pytest.raises(se.SymepiError, match="needs values"):
        float(se.r0(model))
    with pytest.raises(se.SymepiError, match="must have values"):
        se.simulate(model, 1)


def test_the_matrices():
    found = se.next_generation(se.load("svir-two-stage"))
    assert sp.simplify(found.V * found.V_inverse) == sp.eye(2)
    assert sp.simplify(found.F * found.V.inv() - found.K) == sp.zeros(2)
    assert [a.status for a in found.assumptions] == ["proved"] * 5


def test_a_closed_population_has_a_free_level():
    model = model_of("S -> I : beta*S*I; I -> R : gamma*I", {"beta": 0.001, "gamma": 0.5}, initial={"S": 990, "I": 10})
    assert same(se.r0(model), "beta*S_0/gamma")
    assert (se.r0(model).value, se.next_generation(model).assumptions[4].status) == (2, "neutral")


def test_of_several_disease_free_states_the_stable_one_is_taken():
    flows = "-> S : r*S*(1 - S/K); S -> : d*S; S -> I : beta*S*I; I -> : g*I"
    model = model_of(flows, {"r": 2, "d": 1, "K": 10, "beta": 1, "g": 1})
    state = se.disease_free(model)
    assert (state["S"].value, [other["S"].value for other in state.others]) == (5, [0])
    assert se.disease_free(model.with_values(d=3))["S"].value == 0


def test_a_disease_free_state_with_no_closed_form():
    model = model_of("-> S : b; S -> : S + S^5; S -> I : S*I; I -> : g*I", {"b": 34, "g": 0.5})
    assert (se.r0(model).expr, se.r0(model).value) == (None, pytest.approx(4))
    assert se.threshold(model, "b").value == pytest.approx(0.5 + 0.5**5)
    assert se.sensitivity(model)["b"].value == pytest.approx(34 / 2 / 81, rel=1e-5)


def test_values_that_make_a_special_case_are_followed():
    closed = model_of(SIR, VALUES, initial={"S": 3, "I": 1}).with_values(b=0, mu=0)
    assert se.r0(closed).value == pytest.approx(0.5 * 4 / 0.3)
    balanced = se.load("sei-mosquito").replace(disease_free={}).with_scenario("no growth")
    assert se.r0(balanced).value == pytest.approx(0.17 * 14 * 0.8)


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("-> S : b*(S + I); S -> I : beta*S*I; S, I -> : mu [per capita]", "births exceed deaths"),
        (SIR + "; -> I : gamma", "no disease-free equilibrium"),
        ("-> S : b; S -> : mu*S; S -> I : beta*S*I", "V is singular"),
        ("-> S : b; S -> : mu*S; S -> I : beta*S*sqrt(I); I -> : gamma*I", "cannot be linearised"),
    ],
)
def test_a_model_with_no_r0_says_why(flows, message):
    with pytest.raises(se.SymepiError, match=message):
        se.r0(model_of(flows, VALUES, infected=["I"]))


def test_a_failed_assumption_is_named():
    model = model_of(SIR + "; S -> R : 0.01", VALUES)
    with pytest.warns(se.SymepiWarning, match="A2"):
        assert se.next_generation(model).assumptions[1].holds is False
    with pytest.raises(se.SymepiError, match="A5"):
        se.r0(model_of(SIR + "; -> I : 2*I", VALUES))


def test_a_kink_takes_the_side_of_few_cases():
    assert same(se.r0(model_of(SIR + "; I -> R : min(r*I, K)")), "beta*b/(mu*(gamma + mu + r))")


def test_a_dense_block_falls_back_to_numbers():
    names, rates = [f"I{i}" for i in range(12)], np.random.default_rng(0).uniform(0.1, 1, (12, 12)).round(2)
    moves = {(i, j): f"a{i}_{j}" for i in range(12) for j in range(12) if i != j}
    flows = [f"I{i} -> I{j} : {a}*I{i}" for (i, j), a in moves.items()]
    flows += ["-> S : 1", "S -> I0 : 30*S*I3", f"S, {', '.join(names)} -> : 1 [per capita]"]
    model = se.Model(["S", *names], flows, {a: rates[key] for key, a in moves.items()})
    result, radius = se.r0(model), reference_r0(model)[0]
    assert (result.expr, result.value) == (None, pytest.approx(radius))
    assert any("number only" in note for note in result.notes)
    assert se.endemic(model).points[0].values["S"] == pytest.approx(1 / radius)


def test_final_size():
    assert se.final_size(se.load("sir")).value == pytest.approx(0.8926447536, abs=1e-10)
    assert se.final_size(se.load("sir").with_values(beta=0.05)).value == 0
    groups = se.stratify(se.load("seir").with_values(a=0.1), 2, contacts=[[2, 0.5], [0.5, 0.3]], shares=[1, 2])
    assert se.final_size(groups, seeded=True).value == pytest.approx(
        1 - se.simulate(groups, 2000)["S_1 + S_2"][-1] / 0.6
    )
    with pytest.raises(se.SymepiError, match="no final-size relation"):
        se.final_size(se.load("svir"))


def test_herd_immunity_and_types():
    assert same(se.herd_immunity(se.load("sir")), "1 - gamma/beta")
    assert se.herd_immunity(se.load("dengue")).value == pytest.approx(1 - 2.520886004**-2)
    groups = se.stratify(se.load("seir").with_values(a=0.09), 2, contacts=[[2, 0.5], [0.4, 0.3]])
    assert se.type_reproduction(groups, "I_1").value == pytest.approx(2 + 0.5 * 0.4 / 0.7)
    with pytest.raises(se.SymepiError, match="by themselves"):
        se.type_reproduction(groups, "I_2")


@pytest.mark.parametrize("of", ["R0", "e_min", "growth_rate", "R0/beta"])
def test_indices_agree_with_sympys_derivative(of):
    model = se.load("svir")
    found = se.sensitivity(model, of)
    for name, index in found.items():
        p, expr = sp.Symbol(name), found.of.expr
        assert index.value == pytest.approx(float((expr.diff(p) * p / expr).xreplace(model.point().values)), abs=1e-12)


def test_the_invariant_region():
    region = se.invariant_region(se.load("dengue"))
    assert region.unproved == ()
    assert [str(bound.limit) for bound in region.bounds] == ["H_t*lambda/mu_h", "V_t"]


def test_analyses_are_safe_from_several_threads():
    models = [random_model(seed // 4 + 100) for seed in range(16)]
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda model: (se.r0(model).value, se.stability(model).stable), models))
    radii = [reference_r0(model)[0] for model in models]
    assert found == [(pytest.approx(radius), radius < 1) for radius in radii]


def test_results_do_not_depend_on_the_hash_seed(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "symepi", "report", "dengue", "-o", str(tmp_path / f"{seed}.tex")]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert (tmp_path / "1.tex").read_bytes() == (tmp_path / "2.tex").read_bytes()


def test_dengue_with_a_growing_population_has_no_disease_free_state():
    model = se.load("dengue")
    parameters = {name: p for name, p in model.parameters.items() if name != "H_t"}
    growing = model.replace(parameters=parameters, definitions={**model.definitions, "H_t": "H_s + H_e + H_i + H_r"})
    with pytest.raises(se.SymepiError, match="births exceed deaths"):
        se.r0(growing)


@pytest.mark.parametrize(("direct", "holds"), [(0.5, True), (2, False)])
def test_a_threshold_without_values_says_where_it_holds(direct, holds):
    """R0 = a + b/c, which no c brings below 1 if a > 1."""
    flows = "-> S : 1; S -> I : (a*I + b*W)*S; S, I -> : 1 [per capita]; -> W : I; W -> : c*W"
    found = se.threshold(model_of(flows), "c")
    values = {sp.Symbol("a"): direct, sp.Symbol("b"): 1}
    assert all(condition.subs(found.where).subs(values) for condition in found.conditions) == holds
