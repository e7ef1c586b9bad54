"""A typed document's relations, and the systems of equations that they form."""

import re
from collections.abc import Sequence
from contextlib import suppress

import sympy as sp

from symepi.algebra.grammar import Function, parse_expression
from symepi.algebra.trees import substitute, symbols_in
from symepi.errors import Place, SymepiError, at, listing, quoted
from symepi.reading.typed.prose import JOINERS
from symepi.reading.typed.relations import Relation, relations
from symepi.reading.typed.statements import Statement, statements
from symepi.reading.typed.symbols import VARIANTS, Vocabulary
from symepi.reading.typed.translate import translate

_PI = sp.Symbol("pi")
_BESIDE = 6
"""An equation that cannot be read gets a warning within this many lines of the system."""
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
        # Where products have signs, βh is one name, unless h is a compartment.
        sides = [
            re.sub("[α-ωΑ-Ω]([a-z]+)", lambda m: m[0] if m[1] in self.vocabulary.states else "x", relation.rights[-1])
            for relation in self.rates
        ]
        implicit = any(
            re.search(
                r"[\w)]\s+[\w(]|\)[\w(]|(?<![\w.])\d+\.?\d*(?![eE][-+\d])[^\W\d]|[α-ωΑ-Ω][^\W\d_]|[^\W\d_][α-ωΑ-Ω]",
                side,
            )
            for side in sides
        )
        self.vocabulary.explicit = not implicit and any("*" in side for side in sides)
        self.skipped: list[str] = []
        self.strays: list[Relation] = []
        """The equations that stand alone, beside a system."""
        self._names: dict[int, frozenset[str]] = {}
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

    def _held(self, relation: Relation, side: int) -> frozenset[str]:
        """The names on one side of a relation; none if it cannot be read."""
        if id(relation) not in self._names:
            self._names[id(relation)] = frozenset()
            with suppress(SymepiError):
                self._names[id(relation)] = frozenset(s.name for s in symbols_in(self.expression(relation, side)))
        return self._names[id(relation)]

    def _mentions(self, system: System) -> set[str]:
        found = {name for relation in system for name in self._held(relation, -1)}
        for relation in self.defining:
            found |= self._held(relation, 0) if relation.name in found else set()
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
            if found and not names & before and self._belongs(display, found[-1]):
                found[-1] += display
            else:
                found.append(display)
        whole = [system for system in found if len(system) > 1]
        self.strays = [system[0] for system in found if len(system) == 1 and whole]
        return whole or found

    def _belongs(self, display: System, system: System) -> bool:
        """Whether a display goes on with a system, and is not a step of the analysis that follows it."""
        names, before = ({relation.name for relation in each} for each in (display, system))
        held, first = self._mentions(display), display[0].statement
        if names & self._mentions(system):
            return True
        if len(display) > 1:
            return bool(before & held) or len(before) == 1
        one_by_one = len({relation.statement.group for relation in system}) == len(system)
        if any(name.endswith("_star") for name in held):
            return False
        if not held and one_by_one:
            # It could not be read, which must be an error and not a loss.
            return "*" not in first.text and "star" not in first.text
        follows = not first.lead or first.lead in JOINERS.split("|")
        return (bool(before & held) and (one_by_one or follows)) or (one_by_one and follows and bool(held & names))

    def choose(self, choice: str | int | None) -> System:
        """The one system, or the one with this number or label."""
        found = self.systems()
        if not found:
            for relation in self.relations:
                if relation.kind in ("refused", "unread"):
                    raise SymepiError(relation.fault, relation.statement.place)
            raise SymepiError("no differential equation, such as dS/dt = ..., was found.", Place(self.file))
        labels = [[label for relation in system for label in relation.statement.labels] for system in found]
        wanted = [part.strip() for part in str(choice).split(",")]
        picked = [s for n, s in enumerate(found) if choice is None or {str(n + 1), *labels[n]} & set(wanted)]
        joined = [relation for system in picked for relation in system]
        if len(picked) == len(wanted) > 1 and len({relation.name for relation in joined}) == len(joined):
            picked = [joined]
        if len(picked) != 1:
            rows = [
                f"\n  {n + 1}: line {s[0].statement.place.line}, {listing(r.name for r in s)}"
                + "".join(f" ({label})" for label in labels[n][:1])
                for n, s in enumerate(found)
            ]
            raise SymepiError(
                f"choose a system by its number or label, with --system (1,2 joins two):{''.join(rows)}",
                Place(self.file),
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
