"""Where each compartment and arrow of a flow diagram goes, in centimetres with y upward."""

import math
from dataclasses import dataclass

import sympy as sp

from symepi.algebra.terms import collect
from symepi.algebra.trees import size
from symepi.model.model import Model
from symepi.model.totals import populations

Spot = tuple[float, float]
MOST_COMPARTMENTS = 40
_MOST_LABELLED = 10
_COLUMN, _ROW, _STUB = 3.4, 2.3, 1.15


@dataclass(frozen=True)
class Arrow:
    """A curve from `start` to `end`, drawn towards `control`."""

    start: Spot
    control: Spot
    end: Spot
    label: sp.Expr | None
    label_at: Spot
    infects: bool


@dataclass(frozen=True)
class Layout:
    nodes: dict[str, Spot]
    arrows: list[Arrow]


def _columns(group: list[str], onward: dict[str, list[str]]) -> dict[str, int]:
    """Each compartment stands right of all that lead to it, but for the flows that close a cycle."""
    order: list[str] = []
    seen: set[str] = set()

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for target in reversed(onward[name]):
                visit(target)
            order.insert(0, name)

    for name in group:
        visit(name)
    column = dict.fromkeys(group, 0)
    for i, name in enumerate(order):
        for target in onward[name]:
            if order.index(target) > i:
                column[target] = max(column[target], column[name] + 1)
    return column


def _nodes(model: Model) -> dict[str, Spot]:
    pairs = dict.fromkeys((f.source, f.target) for f in model.flows if f.source and f.target)
    onward = {name: [b for a, b in pairs if a == name] for name in model.compartments}
    nodes, top = dict[str, Spot](), 0
    for group in sorted(populations(model.compartments, model.flows), key=lambda g: model.compartments.index(g[0])):
        column, cells = _columns(group, onward), dict[str, tuple[int, int]]()
        for name in group:
            feeders = [a for a, b in pairs if b == name and a in cells]
            row = max((cells[a][1] for a in feeders[-1:]), default=top)
            # One that a flow would otherwise jump over steps out of the line.
            jumped = any(b in onward[a] for a in feeders for b in onward[name] if column[b] > column[name] > column[a])
            row = (
                row + 1
                if jumped
                else min((cells[a][1] for a in feeders), default=top)
                if len(group) <= _MOST_LABELLED
                else row
            )
            while (column[name], row) in cells.values():
                row += 1
            cells[name] = (column[name], row)
        nodes |= {name: (c * _COLUMN, -r * _ROW) for name, (c, r) in cells.items()}
        top = max(row for _, row in cells.values()) + 1
    return nodes


def _edge(centre: Spot, towards: Spot, name: str) -> Spot:
    dx, dy = towards[0] - centre[0], towards[1] - centre[1]
    share = min(half_width(name) / abs(dx) if dx else 9, 0.42 / abs(dy) if dy else 9)
    return centre[0] + dx * share, centre[1] + dy * share


def half_width(name: str) -> float:
    """Half the width of a compartment's box."""
    return max(0.55, 0.1 * len(name) + 0.15)


def lay_out(model: Model) -> Layout:
    """The diagram. An arrow's label is its rate for each individual in its source."""
    nodes, arrows = _nodes(model), []
    for source, target in dict.fromkeys((flow.source, flow.target) for flow in model.flows):
        flows = [flow for flow in model.flows if (flow.source, flow.target) == (source, target)]
        rate = collect(sp.Add(*(flow.rate for flow in flows)))
        rate = rate / sp.Symbol(source) if source and sp.Symbol(source) in sp.Mul.make_args(rate) else rate
        if source and target:
            a, b = nodes[source], nodes[target]
            length = math.dist(a, b)
            normal = ((a[1] - b[1]) / length, (b[0] - a[0]) / length)
            blocked = any(
                math.dist(a, c) + math.dist(c, b) < length + 0.25 for n, c in nodes.items() if n not in (source, target)
            )
            bend = (
                1.9 if blocked else 0.75 if any((f.source, f.target) == (target, source) for f in model.flows) else 0.0
            )
            control = ((a[0] + b[0]) / 2 + bend * normal[0], (a[1] + b[1]) / 2 + bend * normal[1])
            start, end = _edge(a, control, source), _edge(b, control, target)
            middle = [(p + 2 * q + r) / 4 for p, q, r in zip(start, control, end, strict=True)]
            spot = (middle[0] + (0.2 + 0.17 * size(rate)) * normal[0], middle[1] + 0.3 * normal[1])
        else:
            x, y = nodes[source or target or ""]
            start, end = (
                ((x, y - 0.42), (x, y - _STUB + 0.15)) if source else ((x - 0.3, y + _STUB - 0.1), (x - 0.3, y + 0.42))
            )
            control, spot = (
                ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2),
                (x, y - _STUB - 0.05) if source else (x - 0.3, y + _STUB + 0.1),
            )
        label = rate if len(nodes) <= _MOST_LABELLED and size(rate) <= 9 else None
        arrows.append(Arrow(start, control, end, label, spot, any(flow.is_infection(model.infected) for flow in flows)))
    return Layout(nodes, arrows)
