"""Random models, and answers for them that are worked out without symepi."""

import random

import numpy as np
import sympy as sp

import symepi as se


def model_of(flows, parameters=None, **more):
    """A model from flows with semicolons between them. Its compartments are in the order of first mention."""
    lines = [line.strip() for line in flows.split(";")]
    ends = [name.strip() for line in lines for name in line.split(":")[0].replace("->", ",").split(",")]
    return se.Model(list(dict.fromkeys(filter(None, ends))), lines, parameters, **more)


def same(expr, text):
    """Whether an expression equals one that SymPy itself reads, with every name a symbol."""
    names = {name: sp.Symbol(name) for name in ("S", "I", "E", "N", "Q", "C", "beta", "gamma", "Lambda", "pi", "R0")}
    return sp.simplify(sp.sympify(expr) - sp.sympify(text, names)) == 0


def random_model(seed, most=4):
    """Births, a vaccine or not, stages with jumps and relapses, and several routes of infection."""
    chance, values = random.Random(seed), {}

    def rate(stem, low=0.1, high=1.0):
        values[name := f"{stem}{len(values)}"] = round(chance.uniform(low, high), 2)
        return name

    stages = [f"I{i}" for i in range(chance.randint(1, most))]
    healthy = ["S", *["V"] * chance.randint(0, 1)]
    everyone = [*healthy, *stages, "R"]
    size = chance.choice(["", "/N"])
    flows = [f"-> S : {rate('b')}", f"{', '.join(everyone)} -> : {rate('mu', 0.1, 0.3)} [per capita]"]
    flows += [f"S -> V : {rate('w')}*S"] * ("V" in healthy)
    for source in healthy:
        spreader = stages[-1] if source == "S" else chance.choice(stages)
        flows.append(
            f"{source} -> {stages[0] if source == 'S' else chance.choice(stages)} : "
            f"{rate('beta', 0.2, 4)}*{source}*{spreader}{size}"
        )
    flows += [f"{a} -> {b} : {rate('g')}*{a}" for a, b in zip(stages, [*stages[1:], "R"], strict=True)]
    flows += [f"{a} -> {b} : {rate('r')}*{a}" for a in stages for b in stages if a != b and chance.random() < 0.15]
    flows += [f"R -> S : {rate('u')}*R"] * chance.randint(0, 1)
    start = dict.fromkeys(everyone, 0.25)
    return se.Model(everyone, flows, values, definitions={"N": " + ".join(everyone)}, infected=stages, initial=start)


def numeric(model, exprs):
    """The expressions as a function of the state, through SymPy's own lambdify."""
    values = {sp.Symbol(name): value for name, value in model.values.items()}
    function = sp.lambdify([model.states], [sp.sympify(model.unfold(e)).xreplace(values) for e in exprs])
    return lambda state: np.array(function(state))


def slopes(function, state):
    """A Jacobian by complex steps, which is exact to rounding."""
    return np.array([function(state + 1e-30j * unit).imag / 1e-30 for unit in np.eye(len(state))]).T


def reference_r0(model):
    """For a model whose equations without disease are linear: R0, the growth rate and the disease-free state."""
    rates, sick = numeric(model, model.equations.values()), [model.compartments.index(n) for n in model.infected]
    well = [i for i in range(len(model.states)) if i not in sick]
    state = np.zeros(len(model.states))
    state[well] = 1.0
    state[well] -= np.linalg.solve(slopes(rates, state)[np.ix_(well, well)], rates(state)[well].astype(float))
    new = [
        sum((f.rate for f in model.flows if f.target == n and f.source not in (None, *model.infected)), sp.S.Zero)
        for n in model.infected
    ]
    gains, whole = slopes(numeric(model, new), state)[:, sick], slopes(rates, state)[np.ix_(sick, sick)]
    return max(abs(np.linalg.eigvals(gains @ np.linalg.inv(gains - whole)))), max(np.linalg.eigvals(whole).real), state
