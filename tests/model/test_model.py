import pickle

import pytest
import sympy as sp
from helpers import model_of, random_model, same

import symepi as se
from symepi.model.flow import balance

FILE = """name = "Épidémie"
compartments = ["S", "I", "R"]
flows = [
  "S -> I : beta*S*I/N",
  "I -> R : gamma*I",
]

[definitions]
N = "S + I + R"

[parameters]
beta = 0.3
gamma = { value = 0.1, range = [0, 1] }
"""


def test_a_model_is_immutable_hashable_and_picklable():
    model = se.load("svir")
    assert pickle.loads(pickle.dumps(model)) == model
    assert len({model, se.load("svir"), model.with_values(e=0.9)}) == 2
    with pytest.raises(AttributeError):
        model.name = "other"


def test_sympy_input_is_matched_by_name():
    S, I, beta = sp.symbols("S I beta", positive=True)
    model = se.Model([S, I], [(S, I, beta * S * I), (I, S, 0.5 * I)], {beta: 2})
    assert model.equations[sp.Symbol("I")] == sp.sympify(
        "beta*S*I - I/2", {n: sp.Symbol(n) for n in ("beta", "S", "I")}
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_reads_alike_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "m.toml").write_bytes(FILE.replace("\n", "\r\n").encode(encoding))
    assert se.load(tmp_path / "m.toml") == se.parse(FILE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("S -> I :", "S -> J :", r"m.toml:4: flow .* ends in J, which is not a compartment. Did you mean I\?"),
        ('"S + I + R"', '"S + M"\nM = "N"', "m.toml:9: the definitions of N and M form a cycle"),
        ("value = 0.1", "value = 1.5", r"m.toml:13: parameter gamma: 1.5 is outside its range \[0, 1\]"),
        ("beta = 0.3", "beta = -0.3", "m.toml:12: .*negative"),
        ("beta = 0.3", "beta = 1/3", "m.toml:12: .*in quotes"),
        ("[definitions]", "[definition]", "m.toml:8: .*Did you mean definitions"),
        ("gamma*I", "gamma I", "m.toml:5: .*products with"),
        ('"R"]', '"t"]', "t is the time"),
    ],
)
def test_bad_input_gets_the_line_and_the_cause(tmp_path, old, new, message):
    (tmp_path / "m.toml").write_text(FILE.replace(old, new), "utf-8")
    with pytest.raises(se.SymepiError, match=message):
        se.load(tmp_path / "m.toml")


def test_definitions_that_double_at_each_step_are_refused():
    doubling = {f"a{i + 1}": f"a{i}*(a{i} + 1)" for i in range(60)}
    with pytest.raises(se.SymepiError, match="limit"):
        model_of("S -> I : a60*S*I; I -> S : I", definitions=doubling)


def test_an_unknown_name_cannot_be_set():
    with pytest.raises(se.SymepiError, match="Did you mean omega"):
        se.load("svir").with_values(omgea=1)


@pytest.mark.parametrize("seed", range(15))
def test_recovered_flows_add_up_and_give_the_same_infections(seed):
    model = random_model(seed)
    raw = se.Model(equations=model.equations, parameters=model.parameters)
    for name, rate in balance(raw.compartments, raw.flows).items():
        assert sp.expand(rate - model.equations[sp.Symbol(name)]) == 0
    assert raw.infected == model.infected
    assert se.r0(raw).value == pytest.approx(se.r0(model).value)


@pytest.mark.parametrize(
    ("equations", "formula"),
    [
        ({"S": "mu - beta*S*I + e*beta*S*I - mu*S", "I": "beta*S*I - e*beta*S*I - k*I"}, "beta*(1 - e)/k"),
        ({"S": "mu - S*(beta*I + mu)", "I": "I*(beta*S - k)"}, "beta/k"),
        ({"I": "beta*I*(1 - I) - k*I"}, "beta/k"),
        ({"I": "beta*I - beta*I^2 - k*I"}, "beta/k"),
        (
            {"S": "mu - beta*S*I - mu*S", "E": "beta*S*I - s*E", "I": "s*E - p*s*E - k*I", "A": "p*s*E - A"},
            "beta*(1 - p)/k",
        ),
        ({"S": "d - p*d*I - beta*S*I - d*S", "I": "beta*S*I + p*d*I - k*I"}, "beta/(k - p*d)"),
        ({"S": "mu - beta*S*W - mu*S", "I": "beta*S*W - k*I", "W": "x*I - c*W", "C": "beta*S*W"}, "beta*x/(k*c)"),
    ],
)
def test_raw_equations_are_split_as_their_author_would(equations, formula):
    assert same(se.r0(se.Model(equations=equations)), formula)


def test_conserved_totals():
    assert se.load("seir").conserved == (sp.Add(*sp.symbols("S E I R")),)
    assert se.load("svir").conserved == ()


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ({"S": "-beta*S*I/N", "I": "beta*S*I - g*I"}, "Should they be equal"),
        ({"S": "-beta*S*I", "I": "beta*S*I - g_1*I", "R": "g_2*I"}, "Should they be equal"),
        ({"S": "-beta*S*I", "I": "-g*I"}, "arrives nowhere"),
        ({"S": "-beta*S*I - d_v*S", "I": "beta*S*I - d_V*I"}, "differ only in case"),
        ({"S": "-beta*S*I - v", "I": "beta*S*I - I"}, "drive S negative"),
    ],
)
def test_likely_typos_get_a_warning(equations, message):
    with pytest.warns(se.SymepiWarning) as caught:
        se.Model(equations=equations)
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", [name for name in se.catalogue() if name != "covid-renewal"])
def test_the_catalogue_has_no_likely_typo(name):
    assert se.load(name).warnings == ()


def test_coinfection_is_inferred_to_be_infection():
    first, second = "a*(A + C)", "b*(B + C)"
    flows = f"-> S : L; S -> A : {first}*S; S -> B : {second}*S; A -> C : {second}*A; B -> C : {first}*B"
    assert model_of(f"{flows}; S, A, B, C -> : m [per capita]").infected == ("A", "B", "C")


@pytest.mark.parametrize(
    "call",
    [
        lambda model: se.r0("sir"),
        lambda model: se.simulate(se.load("covid-renewal"), 10),
        lambda model: se.check(model, sp.Symbol("beta")),
        lambda model: se.compare(model, {"beta": 0.2}),
        lambda model: se.threshold(model, ["beta", "gamma"]),
        lambda model: se.sweep(model, {"beta": (0.1, 0.3)}, n=1e3),
        lambda model: se.sweep(model, {"beta": (0.1, 0.3)}, seed=-1),
        lambda model: se.load(3),
    ],
)
def test_an_argument_of_the_wrong_kind_is_an_error_of_ours(call):
    with pytest.raises(se.SymepiError):
        call(se.load("sir"))
