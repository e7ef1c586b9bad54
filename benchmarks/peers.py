"""The other tools' side of each benchmark. It runs in their environment, which has no symepi."""

import numpy as np
import sympy
from timing import best_of, serve

sympy.Symbol("x") + sympy.Symbol("y")


def valued(expr, job):
    number = sympy.sympify(expr)
    return abs(complex(number.subs({s: job["values"][s.name] for s in number.free_symbols})))


def pyr0compute(job):
    from pyr0compute import R0Model

    lines = "\n".join(f"d{name}/dt = {rate}" for name, rate in job["equations"].items())
    seconds, formula = best_of(1, lambda: R0Model(lines, infected=job["infected"]).R0)
    return {"seconds": seconds, "answer": valued(formula, job)}


def pygom(job):
    from pygom import SimulateOde, Transition
    from pygom.model.epi_analysis import R0

    def work():
        flows = [
            Transition(origin=source, destination=target, equation=rate, transition_type="T")
            for source, target, rate in job["flows"]
            if source and target
        ]
        others = [
            Transition(origin=source, equation=rate, transition_type="D")
            if source
            else Transition(destination=target, equation=rate, transition_type="B")
            for source, target, rate in job["flows"]
            if not (source and target)
        ]
        model = SimulateOde(list(job["equations"]), list(job["values"]), transition=flows, birth_death=others)
        return R0(model, job["infected"])

    seconds, found = best_of(1, work)
    return {"seconds": seconds, "answer": max(valued(e, job) for e in (found if isinstance(found, list) else [found]))}


def epipack(job):
    from epipack import SymbolicODEModel

    def work():
        t = sympy.Symbol("t")
        odes = [
            sympy.Eq(sympy.Derivative(sympy.Symbol(x), t), sympy.sympify(rate)) for x, rate in job["equations"].items()
        ]
        return SymbolicODEModel(odes).find_fixed_points()

    seconds, points = best_of(1, work)
    index = list(job["equations"]).index(f"x_{job['state']}")
    return {"seconds": seconds, "answer": max(valued(point[index], job) for point in points)}


def by_hand(y, t, p):
    """chikungunya-age as it is usually typed: the state unpacked from the array, and parameters by name."""
    S_J, E_J, A_J, I_J, R_J, S_A, E_A, A_A, I_A, R_A, S_S, E_S, A_S, I_S, R_S, S_M, E_M, I_M = y
    alpha, xi, b = p["alpha"], p["xi"], p["b_M"]
    N = S_J + E_J + A_J + I_J + R_J + S_A + E_A + A_A + I_A + R_A + S_S + E_S + A_S + I_S + R_S
    force = p["beta_M"] * b * (A_J + I_J + A_A + I_A + A_S + I_S) / N
    return [
        p["pi_J"] - p["beta_J"] * b * S_J * I_M / N - p["mu_J"] * S_J - alpha * S_J,
        p["beta_J"] * b * S_J * I_M / N - (p["sigma_J"] + p["mu_J"]) * E_J - alpha * E_J,
        p["epsilon_J"] * p["sigma_J"] * E_J - (p["gamma_AJ"] + p["mu_J"]) * A_J - alpha * A_J,
        (1 - p["epsilon_J"]) * p["sigma_J"] * E_J - (p["gamma_SJ"] + p["mu_J"]) * I_J - alpha * I_J,
        p["gamma_AJ"] * A_J + p["gamma_SJ"] * I_J - p["mu_J"] * R_J - alpha * R_J,
        alpha * S_J - p["beta_A"] * b * S_A * I_M / N - p["mu_A"] * S_A - xi * S_A,
        alpha * E_J + p["beta_A"] * b * S_A * I_M / N - (p["sigma_A"] + p["mu_A"]) * E_A - xi * E_A,
        alpha * A_J + p["epsilon_A"] * p["sigma_A"] * E_A - (p["gamma_AA"] + p["mu_A"]) * A_A - xi * A_A,
        alpha * I_J + (1 - p["epsilon_A"]) * p["sigma_A"] * E_A - (p["gamma_SA"] + p["mu_A"]) * I_A - xi * I_A,
        alpha * R_J + p["gamma_AA"] * A_A + p["gamma_SA"] * I_A - p["mu_A"] * R_A - xi * R_A,
        xi * S_A - p["beta_S"] * b * S_S * I_M / N - p["mu_S"] * S_S,
        xi * E_A + p["beta_S"] * b * S_S * I_M / N - (p["sigma_S"] + p["mu_S"]) * E_S,
        xi * A_A + p["epsilon_S"] * p["sigma_S"] * E_S - (p["gamma_AS"] + p["mu_S"]) * A_S,
        xi * I_A + (1 - p["epsilon_S"]) * p["sigma_S"] * E_S - (p["gamma_SS"] + p["mu_S"]) * I_S,
        xi * R_A + p["gamma_AS"] * A_S + p["gamma_SS"] * I_S - p["mu_S"] * R_S,
        p["pi_M"] - force * S_M - p["mu_M"] * S_M,
        force * S_M - (p["sigma_M"] + p["mu_M"]) * E_M,
        p["sigma_M"] * E_M - p["mu_M"] * I_M,
    ]


def odeint(job):
    from scipy.integrate import odeint

    values = {name.removeprefix("x_"): value for name, value in job["values"].items()}
    seconds, states = best_of(
        20, lambda: odeint(by_hand, job["start"], np.arange(366.0), (values,), rtol=job["rtol"], atol=job["atol"])
    )
    return {"seconds": seconds, "answer": states[-1].tolist()}


def roadrunner(job):
    from roadrunner import RoadRunner

    def run(runner):
        runner.reset()
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = job["rtol"], job["atol"]
        return runner.simulate(0, 365, 366)[-1, 1:].tolist()

    loaded, _ = best_of(1, lambda: run(RoadRunner(job["sbml"])))
    runner = RoadRunner(job["sbml"])
    seconds, answer = best_of(20, lambda: run(runner))
    return {"seconds": seconds, "answer": answer, "loaded": loaded}


serve({case.__name__: case for case in (pyr0compute, pygom, epipack, odeint, roadrunner)})
