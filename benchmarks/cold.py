"""The cases that are timed from just after `import symepi`, so with every library that they load."""

from timing import best_of, serve

import symepi as se

# Boys in bed on each day: British Medical Journal 1978, 1:578, as read by De Vries et al. 2006.
IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]


def fit():
    flows = ["S -> I : beta*S*I/763", "I -> R : gamma*I"]
    model = se.Model(["S", "I", "R"], flows, {"beta": 1, "gamma": 0.5}, initial={"S": 762, "I": 1})
    data = {"day": range(1, 15), "in_bed": IN_BED}
    return se.fit(model, data, {"in_bed": "I"}, ["beta", "gamma"], "day").values["beta"]


def control():
    bounds = {"u_1": (0, 1), "u_2": (0, 1)}
    return se.optimal_control(se.load("sir-control"), bounds, "(4*u_1^2 + u_2^2)/2", "I", 12).cost


serve(
    {
        work.__name__: lambda _, work=work: dict(zip(("seconds", "answer"), best_of(1, work), strict=True))
        for work in (fit, control)
    }
)
