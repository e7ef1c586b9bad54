"""The model that a typed document states."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from symepi.algebra.grammar import FUNCTIONS, Function, parse_expression
from symepi.algebra.notation import GREEK_COMMANDS
from symepi.algebra.trees import by_name, substitute, symbols_in
from symepi.errors import Place, SymepiError, at, listing, quoted, warn
from symepi.model.model import Model
from symepi.reading.typed.relations import Relation, relations
from symepi.reading.typed.statements import Statement, statements
from symepi.reading.typed.symbols import VARIANTS, Vocabulary
from symepi.reading.typed.translate import translate

_NEAR = 25
"""A formula for a parameter counts as its definition only within this many lines of the system."""
_PI = sp.Symbol("pi")
_BESIDE = 6
"""An equation that cannot be read gets a warning within this many lines of the system."""
_SPAN = re.compile(r"(\d+\.?\d*)\s*--?\s*(\d+\.?\d*)")
_UNIT = re.compile(
    r"(?P<number>(?:[-\d.,/*^(){} ]|[eE](?=[-\d])|\\times|\\cdot|\\frac)*[\d)}])(?:\s|~|\\[ ,;:]"
    r"|/|(?=\\(?:text|mathrm|mbox)))+"
    r"(?P<unit>(?:\\(?:text\w*|mathrm|mbox)\s*\{\s*/?)?(?P<word>[^\W\d_α-ωΑ-Ω]{3,}).*)"
)
System = list[Relation]


class Typed:
    """A document's statements, and the vocabulary that its left sides give."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        with at(Place(file)):
            self.statements: list[Statement] = statements(text, file)
        whole = " ".join(statement.text for statement in self.statements)
        apart = [
            v for v, twin in VARIANTS.items() if all(re.search(rf"\\{name}(?![A-Za-z])", whole) for name in (v, twin))
        ]
        self.vocabulary = Vocabulary(apart=apart)
        self.relations = list(relations(self.statements, self.vocabulary))
        self.rates = [relation for relation in self.relations if relation.kind == "rate"]
        self.defining = [relation for relation in self.relations if relation.kind == "definition"]
        self.vocabulary.states = {relation.name for relation in self.rates}
        self.vocabulary.known = {r.name for r in self.defining if not r.arguments} - self.vocabulary.states
        self.vocabulary.functions = {
            r.name: list(r.arguments) for r in self.defining if r.arguments and r.name not in self.vocabulary.states
        }
        sides = [relation.rights[-1] for relation in self.rates]
        implicit = any(
            re.search(
                r"[\w)]\s+[\w(]|\)[\w(]|(?<![\w.])\d+\.?\d*(?![eE][-+\d])[^\W\d]|[α-ωΑ-Ω][^\W\d_]|[^\W\d_][α-ωΑ-Ω]",
                side,
            )
            for side in sides
        )
        self.vocabulary.explicit = not implicit and any("*" in side for side in sides)
        self.skipped: list[str] = []
        self._opening: list[str] = []

    def expression(self, relation: Relation, side: int = -1) -> sp.Expr:
        """One of a relation's right sides, with the document's functions put in."""
        statement, text = relation.statement, relation.rights[side]
        with at(statement.place, quoted(statement.text)):
            words = translate(text, self.vocabulary, statement.is_latex, relation.indices)
            expr = parse_expression(words, self.functions)
        waves = [wave for wave in expr.atoms(sp.sin, sp.cos) if _PI in symbols_in(wave)] if "pi" in words else []
        if waves:
            self.vocabulary.notes["Inside a sine or a cosine, pi is read as the number 3.14159..."] = None
        return expr.xreplace({wave: substitute(wave, {_PI: sp.pi}) for wave in waves})

    @property
    def functions(self) -> dict[str, Function]:
        """The functions that the document defines."""
        return {r.name: lambda *args, r=r: self._call(r, args) for r in reversed(self.defining) if r.arguments}

    def _call(self, function: Relation, args: Sequence[sp.Expr]) -> sp.Expr:
        if function.name in self._opening or len(self._opening) > 6 or len(args) != len(function.arguments):
            raise SymepiError(f"{function.name} calls itself, or is called with the wrong number of arguments.")
        self._opening.append(function.name)
        try:
            return substitute(
                self.expression(function, 0), dict(zip(map(sp.Symbol, function.arguments), args, strict=True))
            )
        finally:
            self._opening.pop()

    def _mentions(self, system: System) -> set[str]:
        found: set[str] = set()
        for relation in system:
            with suppress(SymepiError):
                found |= {symbol.name for symbol in symbols_in(self.expression(relation))}
        for relation in self.defining:
            with suppress(SymepiError):
                found |= {s.name for s in symbols_in(self.expression(relation, 0))} if relation.name in found else set()
        return found

    def systems(self) -> list[System]:
        """A new system starts where a compartment comes again, or where a display shares nothing with the last."""
        displays: list[System] = []
        for relation in self.rates:
            same = displays and displays[-1][-1].statement.group == relation.statement.group
            if not same or relation.name in [other.name for other in displays[-1]]:
                displays.append([])
            displays[-1].append(relation)
        found: list[System] = []
        for display in displays:
            names, before = {r.name for r in display}, {r.name for r in found[-1]} if found else set()
            linked = (
                len(display) == 1
                or len(before) == 1
                or bool(found and (names & self._mentions(found[-1]) or before & self._mentions(display)))
            )
            if found and linked and not names & before:
                found[-1] += display
            else:
                found.append(display)
        return [system for system in found if len(system) > 1] or found

    def choose(self, choice: str | int | None) -> System:
        """The one system, or the one with this number or label."""
        found = self.systems()
        if not found:
            for relation in self.relations:
                if relation.kind in ("refused", "unread"):
                    raise SymepiError(relation.fault, relation.statement.place)
            raise SymepiError("no differential equation, such as dS/dt = ..., was found.", Place(self.file))
        labels = [[label for relation in system for label in relation.statement.labels] for system in found]
        picked = [s for n, s in enumerate(found) if choice is None or str(choice) in (str(n + 1), *labels[n])]
        if len(picked) != 1:
            rows = [
                f"\n  {n + 1}: line {s[0].statement.place.line}, {listing(r.name for r in s)}"
                + "".join(f" ({label})" for label in labels[n][:1])
                for n, s in enumerate(found)
            ]
            raise SymepiError(
                f"choose a system by its number or label, with --system:{''.join(rows)}", Place(self.file)
            )
        groups, lines = ({r.statement.group for r in picked[0]}, [r.statement.place.line or 0 for r in picked[0]])
        for relation in (r for r in self.relations if r.kind in ("refused", "unread")):
            statement = relation.statement
            if statement.group in groups:
                raise SymepiError(relation.fault, statement.place)
            if min(lines) - _BESIDE <= (statement.place.line or 0) <= max(lines) + _BESIDE:
                self.skipped.append(f"{statement.place}: {relation.fault} It is left out of the model.")
        self._require_nothing_lost(picked[0])
        return picked[0]

    def _require_nothing_lost(self, system: System) -> None:
        """An equation among the others whose left side means nothing to the reader must not just drop out."""
        states, read = {relation.name for relation in system}, {id(relation.statement) for relation in self.relations}
        first, last = (relation.statement.place.line or 0 for relation in (system[0], system[-1]))
        groups = {relation.statement.group for relation in system}
        for statement in self.statements:
            if id(statement) in read or not (statement.group in groups or first < (statement.place.line or 0) < last):
                continue
            left, *rights = statement.sides
            if rights:
                is_lost = not re.search(r"[-+<>≤≥]|\\(sum|[lg]eq?)|[a-z]{2} ", left) and bool(
                    re.search("[-+]", rights[-1])
                )
                is_lost &= any(name.partition("_")[0] in rights[-1] for name in states)
            else:
                is_lost = bool((match := re.match(r"d(\w+)/dt", left)) and match[1] not in states)
            if is_lost:
                raise SymepiError(f"{quoted(statement.text)}: its left side could not be read.", statement.place)


class _Builder:
    def __init__(self, typed: Typed, system: System) -> None:
        self.typed, self.notes = typed, list[str]()
        self.lines = [relation.statement.place.line or 0 for relation in system]
        self.places: dict[tuple[str | int, ...], Place] = {(): Place(typed.file)}
        self.definitions: dict[str, sp.Expr] = {}
        self.values: dict[str, Any] = {}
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

    def settle(self, name: str) -> sp.Expr | None:
        """Find what the document says that a name is: a formula, which is returned, or a value."""
        formulas: dict[sp.Expr, Relation] = {}
        numbers = set()
        for relation in sorted(
            (r for r in self.typed.defining if r.name == name and not r.arguments), key=self.distance
        ):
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
            notes=[*self.typed.vocabulary.notes, *self.notes],
            places=self.places,
        )


def read_typed(text: str, file: str, infected: Any = None, system: str | int | None = None) -> Model:
    """The model in a LaTeX, Markdown or plain text."""
    typed = Typed(text, file)
    chosen = typed.choose(system)
    typed.vocabulary.notes.clear()
    warn(typed.skipped)
    return _Builder(typed, chosen).model(infected)
