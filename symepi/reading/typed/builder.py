"""The model that a typed document states: one of its systems, with the definitions and values that go with it."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from symepi.algebra.grammar import FUNCTIONS
from symepi.algebra.notation import GREEK_COMMANDS
from symepi.algebra.trees import by_name, symbols_in
from symepi.errors import Place, SymepiError, listing, quoted, warn
from symepi.model.model import Model
from symepi.reading.typed.document import System, Typed
from symepi.reading.typed.prose import introduces, supposes
from symepi.reading.typed.relations import Relation

_NEAR = 25
"""A formula for a parameter counts as its definition only within this many lines of the system."""
_SPAN = re.compile(r"(\d+\.?\d*)\s*--?\s*(\d+\.?\d*)")
_UNIT = re.compile(
    r"(?P<number>(?:[-\d.,/*^(){} ]|[eE](?=[-\d])|\\times|\\cdot|\\frac)*[\d)}])(?:\s|~|\\[ ,;:]"
    r"|/|(?=\\(?:text|mathrm|mbox)))+"
    r"(?P<unit>(?:\\(?:text\w*|mathrm|mbox)\s*\{\s*/?)?(?P<word>[^\W\d_α-ωΑ-Ω]{3,}).*)"
)


class _Builder:
    def __init__(self, typed: Typed, system: System) -> None:
        self.typed, self.notes = typed, list[str]()
        self.lines = [relation.statement.place.line or 0 for relation in system]
        self.places: dict[tuple[str | int, ...], Place] = {(): Place(typed.file)}
        self.definitions: dict[str, sp.Expr] = {}
        self.values: dict[str, Any] = {}
        self.used: set[str] = set()
        """The names in the equations themselves."""
        self.system = [relation for relation in system if not self._is_a_total(relation, system)]
        typed.vocabulary.known |= typed.vocabulary.states - {relation.name for relation in self.system}
        self.states = typed.vocabulary.states = {relation.name for relation in self.system}

    def _is_a_total(self, rate: Relation, system: System) -> bool:
        """Whether the equation is only the sum of others, for a total that is defined too."""
        for relation in (r for r in self.typed.defining if r.name == rate.name):
            with suppress(SymepiError):
                total = self.typed.expression(relation, 0)
                if total.is_Add and {str(term) for term in total.args} <= {other.name for other in system}:
                    self.notes.append(f"{rate.name} is a sum of compartments, so its own equation is left out.")
                    return True
        return False

    def distance(self, relation: Relation) -> int:
        return min(abs((relation.statement.place.line or 0) - line) for line in self.lines)

    def without_unit(self, relation: Relation) -> Relation:
        """A word after a number, as in 0.1 day^-1, is its unit and no factor, unless the document uses it as a name."""
        match = _UNIT.fullmatch(relation.rights[-1])
        if match is None or match["word"] in (*GREEK_COMMANDS, *FUNCTIONS, *self.states, *self.typed.vocabulary.known):
            return relation
        if any(re.search(rf"\b{match['word']}\b", rate.rights[-1]) for rate in self.system):
            return relation
        self.notes.append(f"{quoted(match['unit'])} after the value of {relation.name} is taken as its unit.")
        return replace(relation, rights=(*relation.rights[:-1], match["number"]))

    def totals(self, name: str) -> list[Relation]:
        """Where most of the compartments are said to add up to this name, as in S + I + R = N."""
        found = []
        for relation in (r for r in self.typed.relations if r.kind == "total" and r.name == name):
            with suppress(SymepiError):
                terms = {str(term) for term in self.typed.expression(relation).args}
                found += [relation] * (terms <= self.states and 2 * len(terms) > len(self.states))
        return found

    def is_special_case(self, relation: Relation, expr: sp.Expr) -> bool:
        """Whether an equality between parameters is only supposed, as in "when mu = 0" or "the threshold is b = g"."""
        held, statement = {symbol.name for symbol in symbols_in(expr)}, relation.statement
        if held & self.states:
            return False
        if not held:
            return expr == 0 and statement.is_inline and supposes(statement.lead)
        unannounced = statement.is_inline and bool(statement.lead) and not introduces(statement.lead)
        return supposes(statement.lead) or (unannounced and held <= self.used)

    def settle(self, name: str) -> sp.Expr | None:
        """Find what the document says that a name is: a formula, which is returned, or a value."""
        formulas: dict[sp.Expr, Relation] = {}
        numbers = set()
        stated = [r for r in self.typed.defining if r.name == name and not r.arguments] or self.totals(name)
        for relation in sorted(stated, key=self.distance):
            relation = self.without_unit(relation)
            if (span := _SPAN.fullmatch(relation.rights[-1])) and float(span[1]) < float(span[2]):
                self.notes.append(f"{quoted(span[0])} is taken as a span of values of {name}, and is not stored.")
                continue
            for side in range(len(relation.rights)):
                try:
                    expr = self.typed.expression(relation, side)
                except SymepiError:
                    if side == 0 and self.distance(relation) <= _NEAR and not re.match(r"[\d.]", relation.rights[0]):
                        raise
                    break
                held = {symbol.name for symbol in symbols_in(expr)}
                if self.is_special_case(relation, expr):
                    where = f"{quoted(relation.statement.text)} on line {relation.statement.place.line}"
                    self.notes.append(f"{where} is taken as a special case, and not as part of the model.")
                    break
                if not held:
                    numbers.add(expr)
                elif (
                    name not in held
                    and (self.distance(relation) <= _NEAR or held & self.states)
                    and relation not in formulas.values()
                ):
                    formulas.setdefault(expr, relation)
        moving = {e: r for e, r in formulas.items() if {symbol.name for symbol in symbols_in(e)} & self.states}
        formulas = moving or formulas
        rivals = [r for r in formulas.values() if self.distance(r) <= self.distance(next(iter(formulas.values()))) + 2]
        if len(rivals) > 1:
            raise SymepiError(
                f"{name} is defined in two ways: "
                f"{quoted(rivals[0].statement.text)} and {quoted(rivals[1].statement.text)}.",
                rivals[1].statement.place,
            )
        for expr, relation in formulas.items():
            self.places["definitions", name] = relation.statement.place
            return expr
        if len(numbers) > 1:
            self.notes.append(f"The document gives {name} several values, so none is stored.")
        elif numbers:
            value = numbers.pop()
            self.values[name] = {"value": value, "range": ["-inf", "inf"]} if value < 0 else value
        return None

    def initial(self) -> dict[str, sp.Expr]:
        found: dict[str, sp.Expr] = {}
        for relation in sorted(
            (r for r in self.typed.relations if r.kind == "initial" and r.name in self.states), key=self.distance
        ):
            with suppress(SymepiError):
                if not (expr := self.typed.expression(relation)).free_symbols:
                    found.setdefault(relation.name, expr)
        if found and len(found) < len(self.states):
            self.notes.append("Not every compartment has a number as its initial value, so none is stored.")
        return found if len(found) == len(self.states) else {}

    def model(self, infected: Any) -> Model:
        equations = {relation.name: self.typed.expression(relation) for relation in self.system}
        self.places |= {("equations", relation.name): relation.statement.place for relation in self.system}
        self.used = {symbol.name for expr in equations.values() for symbol in symbols_in(expr)}
        self.notes += [
            f"The equation of {stray.name} on line {stray.statement.place.line} is not taken as part of the system."
            for stray in self.typed.strays
        ]
        waiting, seen = list(equations.values()), {*self.states, "t"}
        while waiting:
            for symbol in by_name(symbols_in(waiting.pop(0))):
                if symbol.name not in seen:
                    seen.add(symbol.name)
                    if (expr := self.settle(symbol.name)) is not None:
                        self.definitions[symbol.name] = expr
                        waiting.append(expr)
        self.notes += [f"Values were read from the document for {listing(self.values)}."] * bool(self.values)
        return Model(
            equations=equations,
            definitions=self.definitions,
            parameters=dict.fromkeys(sorted(seen - {*self.states, *self.definitions, "t"})) | self.values,
            initial=self.initial(),
            infected=infected,
            notation={name: latex for name, latex in self.typed.vocabulary.notation.items() if name in seen},
            notes=dict.fromkeys([*self.typed.vocabulary.notes, *self.notes]),
            places=self.places,
        )


def read_typed(text: str, file: str, infected: Any = None, system: str | int | None = None) -> Model:
    """The model in a LaTeX, Markdown or plain text."""
    typed = Typed(text, file)
    chosen = typed.choose(system)
    typed.vocabulary.notes.clear()
    warn(typed.skipped)
    return _Builder(typed, chosen).model(infected)
