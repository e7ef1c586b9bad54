"""That no compartment turns negative, and that each population stays bounded."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from symepi.algebra.graph import blocks
from symepi.algebra.polynomials import quadratic_roots
from symepi.algebra.signs import Domain
from symepi.algebra.terms import collect
from symepi.algebra.tidy import tidy
from symepi.algebra.trees import ONE, ZERO, is_undefined, negated, substitute, symbols_in
from symepi.analysis.supports import multiplied_out
from symepi.analysis.system import freeze
from symepi.model.model import Model, require_model
from symepi.model.presentation import Displayed
from symepi.model.sentence import say
from symepi.model.totals import populations

Kind = Literal["constant", "decreasing", "bounded", "unknown"]


@dataclass(frozen=True)
class Bound:
    """What was shown of one population's total."""

    members: tuple[str, ...]
    total: sp.Symbol
    """Its name in `rate` and `estimate`."""
    rate: sp.Expr
    """The sum of its members' equations."""
    kind: Kind
    estimate: sp.Expr | None = None
    """An upper bound of `rate`, in the total alone."""
    limit: sp.Expr | None = None
    """If "bounded": the total stays at or below this if it starts so, and so do the totals that feed it."""


@dataclass(frozen=True, eq=False, repr=False)
class InvariantRegion(Displayed):
    """The region that solutions do not leave, as far as that is proved."""

    model: Model
    unproved: tuple[str, ...]
    """The compartments that were not shown to stay at or above 0. If there are any, the bounds assume that they do."""
    bounds: tuple[Bound, ...]
    conditions: tuple[sp.Basic, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<InvariantRegion {[(bound.members, bound.kind, bound.limit) for bound in self.bounds]}>"


def invariant_region(model: Model) -> InvariantRegion:
    """Show that x_i' >= 0 where x_i = 0, and bound each population by comparison with N' = a + b N - c N^2.

    >>> import symepi as se
    >>> se.invariant_region(se.load("svir")).bounds[0].limit
    n/m
    """
    require_model(model, "invariant_region")
    system = freeze(model).system
    domain, equations = system.domain, model.equations
    unproved = []
    for state, expr in equations.items():
        empty = substitute(expr, {state: ZERO})
        if is_undefined(empty) or -1 in domain.signs(empty):
            unproved.append(state.name)
    names = {model.unfold(sp.Symbol(name)): sp.Symbol(name) for name in model.definitions}
    parts, bounds, known = system.parts.copy(), [], dict[sp.Symbol, sp.Expr]()
    groups = sorted(populations(model.compartments, model.flows), key=lambda group: model.compartments.index(group[0]))
    sources: dict[str, set[str]] = {name: set() for name in model.compartments}
    for flow in model.flows:
        if flow.source is not None and flow.target is not None:
            sources[flow.target].add(flow.source)

    def bound(group: list[str]) -> Bound:
        members = [sp.Symbol(name) for name in group]
        if not system.parts.is_zero(sp.Add(*(equations[x] for x in members))):
            members = [x for x in members if x not in system.accumulators] or members
        whole = sp.Add(*members)
        plain = ["N"] * (len(groups) == 1 and len(members) > len(model.states) / 2)
        script = members[0].name.partition("_")[2]
        plain += [f"N_{script}"] * (bool(script) and 2 * sum(x.name.endswith(script) for x in members) > len(members))
        total = whole if whole.is_Symbol else names.get(whole) or parts.copy().fresh(*plain, f"N_{members[0]}")
        rate = substitute(sp.Add(*(equations[x] for x in members)), {whole: total})
        found = _bound(
            members, total, multiplied_out(rate, (*model.states, total)), known, domain, model.is_time_dependent
        )
        known.update(dict.fromkeys(members, found.limit) if found.limit is not None else {})
        return found

    for group in groups:
        found = [bound(group)]
        if found[0].kind == "unknown" and len(pieces := blocks({name: sources[name] for name in group})) > 1:
            # A population whose total cannot be bounded may still be bounded piece by piece, upstream first.
            apart = [bound(piece) for piece in pieces]
            found = apart if all(piece.kind != "unknown" for piece in apart) else found
        bounds += found
    notes = [say("Events can move the state outside this region.")] * bool(model.events)
    conditions = tuple(sp.Ge(bracket, 0, evaluate=False) for bracket in system.assumed)
    return InvariantRegion(model, tuple(unproved), tuple(bounds), conditions, tuple(notes))


def _bound(
    members: list[sp.Symbol],
    total: sp.Symbol,
    terms: dict[sp.Expr, sp.Expr],
    known: dict[sp.Symbol, sp.Expr],
    domain: Domain,
    varies: bool,
) -> Bound:
    names = tuple(x.name for x in members)
    for scale in (ONE, total) if len(members) > 1 else ():
        # What every member loses alike is a loss of the total.
        shared = set.intersection(*(set(sp.Add.make_args(terms.get(scale * x, ZERO))) for x in members)) - {ZERO}
        for x in members if shared else ():
            terms[scale * x] -= sp.Add(*shared)
        terms[scale * total] = terms.get(scale * total, ZERO) + sp.Add(*shared)
    terms = {shape: tidy(coefficient) for shape, coefficient in terms.items() if coefficient != 0}
    rate = sp.Add(*(collect(coefficient * shape) for shape, coefficient in terms.items()))
    if domain.parts.is_zero(rate):
        return Bound(names, total, ZERO, "constant")
    if 1 not in domain.signs(rate):
        return Bound(names, total, rate, "decreasing")
    supply, slope, crowding = (terms.pop(shape, ZERO) for shape in (ONE, total, total**2))
    if len(members) > 1:
        slope += _largest([terms.pop(x, ZERO) for x in members], domain)
    for shape, coefficient in terms.items():
        if 1 in domain.signs(coefficient * shape):
            if shape not in known or -1 in domain.signs(coefficient):
                return Bound(names, total, rate, "unknown")
            supply += coefficient * known[shape]
    supply = tidy(supply)
    estimate = supply + slope * total + crowding * total**2
    if varies or -1 in domain.signs(supply) or symbols_in(supply + slope + crowding) & {*members, total}:
        return Bound(names, total, rate, "unknown")
    if crowding == 0 and domain.sign(slope) == -1:
        return Bound(names, total, rate, "bounded", estimate, tidy(supply / negated(slope)))
    if domain.sign(crowding) == -1:
        root = (
            sp.Max(0, tidy(slope / negated(crowding)), evaluate=False)
            if supply == 0
            else quadratic_roots(supply, slope, crowding, domain)[0]
        )
        return Bound(
            names, total, rate, "bounded", estimate, root.args[-1] if supply == 0 and domain.sign(slope) == 1 else root
        )
    return Bound(names, total, rate, "unknown")


def _largest(slopes: list[sp.Expr], domain: Domain) -> sp.Expr:
    """The largest of the members' own rates, without those that are proved to be no larger than another."""
    kept: list[sp.Expr] = []
    for slope in dict.fromkeys(slopes):
        if not any(1 not in domain.signs(slope - other) for other in kept):
            kept = [*(other for other in kept if 1 in domain.signs(other - slope)), slope]
    return kept[0] if len(kept) == 1 else -sp.Min(*map(negated, kept), evaluate=False)
