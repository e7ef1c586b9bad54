"""Which compartments are infected, and which unmatched gains are new infections, read from the flows alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from symepi.algebra.graph import blocks, reachable
from symepi.algebra.support import Symbols, Zeros
from symepi.algebra.terms import separate, split
from symepi.algebra.trees import symbols_in
from symepi.model.flow import Flow
from symepi.model.recovery import is_remainder


def supported(alive: Iterable[sp.Symbol], states: Symbols, flows: Sequence[Flow]) -> Symbols:
    """The compartments that fill up when only `alive` hold anyone at first. Rates must be written out."""
    onward: dict[sp.Symbol, list[sp.Symbol]] = defaultdict(list)
    for flow in flows:
        if flow.target is not None and len(held := symbols_in(flow.rate) & states) == 1:
            onward[next(iter(held))].append(sp.Symbol(flow.target))
    found = frozenset(alive)
    while True:
        found |= frozenset(reachable(found, onward))
        zeros = Zeros(states - found)
        targets = ((sp.Symbol(flow.target), flow.rate) for flow in flows if flow.target is not None)
        more = {target for target, rate in targets if target not in found and not zeros.vanishes(rate)}
        if not more:
            return found
        found |= more


def _is_product(rate: sp.Expr, states: Symbols) -> bool:
    """Whether some term multiplies two factors that each hold compartments."""
    for term in split(rate):
        factors = sp.Mul.make_args(separate(term, states)[1])
        if sum(not (f.is_Pow and f.exp.is_negative) and not isinstance(f, sp.exp) for f in factors) > 1:
            return True
    return False


def _is_crowded(flow: Flow, flows: Sequence[Flow], states: Symbols) -> bool:
    """Whether a gain `b*Y` of X has beside it the loss `b*X*Y` that is left of `b*Y*(1 - X)`."""
    for term in split(flow.rate):
        coefficient, shape = separate(term, states)
        for loss in (
            part
            for other in flows
            if other.source == flow.target and other.target is None
            for part in split(other.rate)
        ):
            scale, crowding = separate(loss, states)
            if (
                shape != 1
                and crowding == shape * sp.Symbol(flow.target)
                and symbols_in(scale) & symbols_in(coefficient)
            ):
                return True
    return False


def infer_infected(compartments: Sequence[str], flows: Sequence[Flow]) -> tuple[str, ...]:
    """The compartments on a chain of transmission, and those that such a chain infects. Rates must be written out.

    A contact is a flow that needs someone besides its source. The sources of contacts that can be filled without
    starting any contact are susceptible. Among the compartments that then stay empty, the infected lie on a cycle
    that passes through a contact.
    """
    states = frozenset(map(sp.Symbol, compartments))
    gains = [flow for flow in flows if flow.target is not None and flow.kind != "transition"]
    contacts = [f for f in gains if f.kind == "infection" or _needs_others(f, flows, states)]
    alive = _without_disease(contacts, flows, states)
    empty = Zeros(states - alive)
    feeds: dict[str, set[str]] = defaultdict(set)
    progresses: dict[str, set[str]] = defaultdict(set)
    infects = set()
    for flow in flows:
        if flow.target is not None:
            for driver in empty.wakers(flow.rate) or ():
                feeds[driver.name].add(flow.target)
                if flow in contacts:
                    infects.add((driver.name, flow.target))
                else:
                    progresses[driver.name].add(flow.target)
    cycles = [set(b) for b in blocks({name: feeds[name] for name in compartments})]
    core = {name for block in cycles if any({a, b} <= block for a, b in infects) for name in block}
    # Coinfection is reached only at second order, but spreads disease at first order.
    moves = {name: {flow.target for flow in flows if flow.source == name and flow.target} for name in compartments}
    downstream = reachable(core, feeds) | (reachable(core, moves) - {state.name for state in alive})
    core |= {name for name in downstream if reachable([name], feeds) & core}
    has_exit = {flow.source for flow in flows} - {state.name for state in alive}
    later = reachable(core, progresses)
    ends = {target for driver, target in infects if driver in core and target in has_exit and target not in later}
    return tuple(name for name in compartments if name in core | ends)


def _needs_others(flow: Flow, flows: Sequence[Flow], states: Symbols) -> bool:
    if flow.source is None:
        return _is_product(flow.rate, states) or _is_crowded(flow, flows, states)
    source = sp.Symbol(flow.source)
    others = Zeros(states - {source})
    return len(symbols_in(flow.rate) & states - {source}) > 0 and others.vanishes(flow.rate)


def _without_disease(contacts: Sequence[Flow], flows: Sequence[Flow], states: Symbols) -> Symbols:
    base = supported((), states, flows)
    losses = [flow for flow in flows if flow.target is None and flow.source is not None]
    pairs = []
    for flow in contacts:
        held = symbols_in(flow.rate) & states
        # A gain that was matched to no loss draws on the compartment that loses a term in the same compartments.
        drawn = (
            [
                f.source
                for f in losses
                if sp.Symbol(f.source) in held
                and _needs_others(f, flows, states)
                and symbols_in(f.rate) & held - {sp.Symbol(f.source)}
            ]
            if flow.source is None
            else [flow.source]
        )
        pairs += [(sp.Symbol(name), flow) for name in drawn if name != flow.target]
    targets = {flow.target for flow in contacts}

    def starts(alive: Symbols, watched: Iterable[Flow]) -> bool:
        zeros = Zeros(states - alive)
        return not all(zeros.vanishes(flow.rate) for flow in watched)

    sources = list(dict.fromkeys(source for source, _ in pairs))
    together = supported(base | set(sources), states, flows)
    if not starts(together, (flow for _, flow in pairs)):
        return together
    alone = {source: supported(base | {source}, states, flows) for source in sources}
    pairs = [(source, flow) for source, flow in pairs if not starts(alone[source], [flow])]
    alive = base
    for source in sorted(dict.fromkeys(source for source, _ in pairs), key=lambda source: source.name in targets):
        trial = supported(alive | {source}, states, flows)
        if not starts(trial, (flow for _, flow in pairs)):
            alive = trial
    return alive


def tag_infections(
    flows: Sequence[Flow], unfolded: Sequence[Flow], states: Symbols, infected: Sequence[str]
) -> list[Flow]:
    """Tag each unmatched gain that is a product of infected and susceptible terms."""
    sick = frozenset(map(sp.Symbol, infected))
    healthy, nobody = Zeros(sick), Zeros(states - sick)
    gains = [
        (i, f) for i, f in enumerate(unfolded) if f.source is None and f.target in infected and healthy.vanishes(f.rate)
    ]

    def remainder(flow: Flow) -> bool:
        return any(is_remainder(factor, states) for factor in sp.Mul.make_args(flow.rate))

    def own(flow: Flow) -> bool:
        return healthy.wakers(flow.rate) == frozenset([sp.Symbol(flow.target)])

    tagged = {i for i, f in gains if nobody.vanishes(f.rate) or (remainder(f) and not own(f))}
    if not tagged and not any(flow.is_infection(infected) for flow in flows):
        # Logistic growth is an infection, as in I' = b*I*(1 - I) - g*I, only where nothing else is.
        tagged = {
            i for i, f in gains if remainder(f) or _is_product(f.rate, states) or _is_crowded(f, unfolded, states)
        }
    return [replace(flow, kind="infection") if i in tagged else flow for i, flow in enumerate(flows)]
