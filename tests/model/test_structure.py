import numpy as np
import pytest
import sympy as sp
from helpers import same

import symepi as se

AGES = """
compartments = ["S", "E", "I_A", "I_S", "R", "S_M", "E_M", "I_M"]
flows = [
  "-> S : pi_J", "S -> E : beta*b_M*S*I_M/N_H", "E -> I_A : epsilon*sigma*E", "E -> I_S : (1 - epsilon)*sigma*E",
  "I_A -> R : gamma_A*I_A", "I_S -> R : gamma_S*I_S", "S, E, I_A, I_S, R -> : mu [per capita]",
  "-> S_M : pi_M", "S_M -> E_M : lambda_M*S_M", "E_M -> I_M : sigma_M*E_M", "S_M, E_M, I_M -> : mu_M [per capita]",
]
[definitions]
N_H = "S + E + I_A + I_S + R"
lambda_M = "beta_M*b_M*(I_A + I_S)/N_H"
[stratify]
groups = ["J", "A", "S"]
compartments = ["S", "E", "I_A", "I_S", "R"]
parameters = ["beta", "mu", "epsilon", "sigma", "gamma_A", "gamma_S"]
ageing = ["alpha", "xi"]
joint = ""
"""
CONTACTS = [[3, 1, 0.5], [1, 2, 0.2], [0.5, 0.2, 1]]


def test_chikungunya_by_age_equals_the_written_out_model():
    built, written = se.parse(AGES), se.load("chikungunya-age")
    assert (built.compartments, built.infected) == (written.compartments, written.infected)
    assert all(sp.expand(rate - written.equations[x]) == 0 for x, rate in built.equations.items())


def test_a_contact_matrix_gives_its_eigenvalue_a_threshold_and_indices():
    rates = [0.1, 0.2, 0.3]
    model = se.stratify(se.load("seir"), 3, contacts=CONTACTS, parameters={"c": rates})

    def radius(rates):
        return max(np.linalg.eigvals(0.8 * np.array(CONTACTS) / rates).real)

    result = se.r0(model)
    assert (result.expr, result.value) == (None, pytest.approx(radius(rates)))
    values = {
        **model.point().values,
        result.variable: result.value,
        **{s: 1 for s in result.equation.free_symbols if s.name.endswith("_0")},
    }
    assert float(result.equation.xreplace(values)) == pytest.approx(0, abs=1e-8)
    assert se.threshold(model, "a").value == pytest.approx(0.8 / radius(rates))
    index = (radius([0.1, 0.2 * (1 + 1e-7), 0.3]) / radius(rates) - 1) / 1e-7
    assert se.sensitivity(model)["c_2"].value == pytest.approx(index, rel=1e-4)


def test_proportionate_mixing_has_a_closed_form():
    model = se.stratify(se.load("seir"), 2, contacts="proportionate")
    assert same(se.r0(model), "a*(h_1**2*S_1_0 + h_2**2*S_2_0)/(c*(h_1*S_1_0 + h_2*S_2_0))")


def test_groups_that_mix_as_one_change_nothing():
    model = se.load("sir-control")
    split = se.stratify(model, ["a", "b"], shares=[1, 3], births=["a"], moves=["a -> b : 0.1", "b -> a : 0.2"])
    assert se.r0(split).value == pytest.approx(se.r0(model).value)
    assert se.simulate(split, 12)["I_a + I_b"] == pytest.approx(se.simulate(model, 12)["I"], rel=1e-6)


def test_a_model_file_reads_another_file_only_when_asked(tmp_path):
    (tmp_path / "c.csv").write_text(";old;young\nold;1;0,5\nyoung;0,5;3\n")
    se.convert(se.load("seir"), tmp_path / "m.toml")
    with (tmp_path / "m.toml").open("a") as file:
        file.write('[stratify]\ngroups = ["young", "old"]\ncontacts = "c.csv"\n')
    with pytest.raises(se.SymepiError, match="read-files"):
        se.load(tmp_path / "m.toml")
    assert se.r0(se.load(tmp_path / "m.toml", read_files=True)).value == pytest.approx(0.8 / 0.09 * (2 + 1.25**0.5))


def test_erlang_stages_keep_the_mean_stay_and_change_survival():
    assert same(se.r0(se.erlang(se.load("seir"), "I", 4)), "a/c")
    staged = se.erlang(se.load("seir-vital"), "E", 3)
    assert same(se.r0(staged), "beta*N0*(3*alpha/(3*alpha + mu))**3/(gamma + mu)")


@pytest.mark.parametrize("options", [{}, {"shares": [1, 3, 4]}, {"births": [1, 2], "ageing": 0.01}, {"ageing": 0.001}])
def test_groups_share_the_births(options):
    assert se.r0(se.stratify(se.load("svir"), 3, **options)).value == pytest.approx(6.703435895)
