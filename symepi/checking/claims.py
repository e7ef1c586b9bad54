"""Claims as they are written, in plain text or LaTeX."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp

from symepi.algebra.grammar import NAME, parse_expression, parse_name
from symepi.algebra.parts import written_out
from symepi.algebra.trees import by_name, check_growth, substitute, symbols_in
from symepi.errors import Place, SymepiError, at, quoted
from symepi.model.definitions import in_order
from symepi.model.model import Model
from symepi.reading.typed.document import Typed
from symepi.reading.typed.statements import Statement, mark_matrices, plain_signs, split_outside
from symepi.reading.typed.symbols import VARIANTS, Vocabulary
from symepi.reading.typed.translate import Reader, translate

_CALLED = ("threshold", "sensitivity", "dfe", "endemic", "jacobian", "charpoly", "eigenvalue")
_BARE = {
    "R0": "R0",
    "R_0": "R0",
    "R_o": "R0",
    "growth_rate": "growth_rate",
    "jacobian": "jacobian",
    "J": "jacobian",
    "F": "F",
    "V": "V",
    "K": "K",
}
_DECIMAL = r"-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?"
_FORMS = (
    "R0, growth_rate, threshold(p), sensitivity(p), dfe(S), endemic(I), F, V, K, jacobian, charpoly(dfe, "
    "z) or eigenvalue(dfe)"
)


def marker(kind: str, name: object) -> sp.Symbol:
    """What stands in a claim for a quantity of the model, such as `dfe(S)`."""
    return sp.Symbol(f"{kind}({name})")


@dataclass(frozen=True)
class Claim:
    """`kind(arguments) = right`. The right side keeps the user's abbreviations, which `lets` define."""

    text: str
    place: Place
    kind: str
    arguments: tuple[str, ...]
    right: sp.Expr | sp.ImmutableMatrix
    lets: dict[sp.Symbol, sp.Expr]
    decimal: str | None = None
    """The right side as typed, if it is a bare number."""
    changes: dict[str, str] = field(default_factory=dict)


class ClaimReader:
    """Reads claims in a model's names, and remembers their abbreviations."""

    def __init__(self, model: Model, vocabulary: Vocabulary | None = None) -> None:
        self.model, self.lets = model, dict[sp.Symbol, sp.Expr]()
        self.names = {*model.compartments, *model.parameters, *model.definitions}
        self.vocabulary = vocabulary or Vocabulary(
            set(model.compartments), apart=[name for name in VARIANTS if name in self.names]
        )
        self.vocabulary.known |= self.names - set(model.compartments) | {"R0", "R_0"}

    def resolve(self, name: str) -> sp.Symbol:
        """The model's name, an abbreviation or a quantity that a typed name stands for."""
        known = {*self.names, *map(str, self.lets)}
        if name in known:
            return sp.Symbol(name)
        if _BARE.get(name) == "R0":
            return marker("R0", "")
        stem, _, mark = name.rpartition("_")
        if len(alike := [n for n in known if n.replace("_", "") == name.replace("_", "")]) == 1:
            return sp.Symbol(alike[0])
        if mark in ("star", "0", "dfe") and self.resolve(stem).name in (
            *self.model.compartments,
            *self.model.definitions,
        ):
            return marker("endemic" if mark == "star" else "dfe", self.resolve(stem))
        return sp.Symbol(name)

    def expression(self, text: str) -> sp.Expr:
        functions = {kind: lambda x, kind=kind: marker(kind, self.resolve(str(x))) for kind in ("dfe", "endemic")}
        try:
            expr = parse_expression(re.sub(rf"({NAME})\^(?:\*|\{{\*\}})", r"endemic(\1)", text), functions)
            if (
                not any(
                    self.resolve(s.name) == s and s.name not in self.names and s not in self.lets and "(" not in s.name
                    for s in symbols_in(expr)
                )
                or "*" in text
            ):
                return self._resolved(expr)
        except SymepiError as error:
            if type(error) is not SymepiError:
                raise
        return self._resolved(
            parse_expression(translate(text, self.vocabulary, bool(re.search(r"\\|[_^]\{", text))), functions)
        )

    def _resolved(self, expr: sp.Expr) -> sp.Expr:
        return substitute(expr, {symbol: self.resolve(symbol.name) for symbol in symbols_in(expr)})

    def define(self, name: str, expr: sp.Expr) -> None:
        """Take in an abbreviation. It may not hide a name of the model."""
        if name in self.names:
            raise SymepiError(f"{name} is a name in the model already. Choose another for the abbreviation.")
        earlier = self.lets.pop(sp.Symbol(name), None)
        self.lets = (
            {s: substitute(e, {sp.Symbol(name): earlier}) for s, e in self.lets.items()}
            if earlier is not None
            else self.lets
        )
        self.lets = {
            **self.lets,
            sp.Symbol(name): expr if earlier is None else substitute(expr, {sp.Symbol(name): earlier}),
        }
        check_growth(written_out(sp.Symbol(name), self.lets))
        self.vocabulary.known.add(name)

    def name(self, text: str) -> str:
        with suppress(SymepiError):
            return parse_name(text)
        return Reader(text, self.vocabulary, "\\" in text, {}, left=True).lone()

    def subject(self, left: str, is_matrix: bool) -> tuple[str, tuple[str, ...]] | None:
        """What the left side is about."""
        if (call := re.fullmatch(r"(\w+)\s*\((.*)\)", left)) and call[1] in _CALLED:
            return call[1], tuple(self.resolve(self.name(argument)).name for argument in call[2].split(","))
        try:
            name = self.name(left)
        except SymepiError:
            return None
        if name in _BARE and is_matrix == (_BARE[name] not in ("R0", "growth_rate")):
            return _BARE[name], ()
        stem, _, mark = name.rpartition("_")
        if (
            mark in ("min", "max", "c", "crit")
            and name not in self.names
            and self.resolve(stem).name in self.model.parameters
        ):
            return "threshold", (self.resolve(stem).name,)
        found = re.fullmatch(r"(dfe|endemic)\((.*)\)", self.resolve(name).name)
        return (found[1], (found[2],)) if found else None

    def matrix(self, text: str) -> sp.ImmutableMatrix | None:
        if match := re.fullmatch(r"\\matrix\{(.*)\}", text):
            rows = [row.split(r"\colsep") for row in match[1].split(r"\rowsep") if row.strip()]
        elif re.fullmatch(r"\[\s*\[.*\]\s*\]", text):
            rows = [split_outside(row.strip()[1:-1], ",") for row in split_outside(text[1:-1], ",") if row.strip()]
        else:
            return None
        if len({len(row) for row in rows}) != 1:
            raise SymepiError("the rows of the matrix are not of one length.")
        return sp.ImmutableMatrix([[self.expression(entry) for entry in row] for row in rows])

    def claim(self, text: str, place: Place, left: str, right: str, changes: dict[str, str]) -> Claim | None:
        """The claim, if the left side is one that can be checked."""
        matrix = self.matrix(right)
        if (subject := self.subject(left, matrix is not None)) is None:
            return None
        number = right.replace("{,}", ".").replace(",", ".")
        decimal = number if re.fullmatch(_DECIMAL, number) else None
        return Claim(
            text,
            place,
            *subject,
            self.expression(decimal or right) if matrix is None else matrix,
            self.lets,
            decimal,
            changes,
        )

    def lines(self, text: str, file: str) -> Iterator[Claim]:
        """The claims of a text that has one a line. A matrix may run over several."""
        pending, first = "", 0
        for number, raw in enumerate(text.split("\n"), 1):
            line = re.sub(r"\$|\\\[|\\\]|&(?=\s*=)", "", raw.partition("#")[0]).strip()
            first, pending = first if pending else number, f"{pending} {line}".strip()
            if pending.count("[") > pending.count("]") or pending.count(r"\begin") > pending.count(r"\end"):
                continue
            whole, pending = pending, ""
            if whole:
                with at(Place(file, first), quoted(whole)):
                    yield from self._line(whole, Place(file, first))
        if pending:
            raise SymepiError(f"{quoted(pending)}: a closing bracket is missing.", Place(file, first))

    def _line(self, whole: str, place: Place) -> Iterator[Claim]:
        body, *settings = re.split(r"\s+at\s+", mark_matrices(plain_signs(whole)).rstrip(".,; "), maxsplit=1)
        pairs = [pair.partition("=") for setting in settings for pair in re.split(r",\s+|,(?=\D)|\s+and\s+", setting)]
        changes = {self.resolve(self.name(name)).name: value.strip() for name, _, value in pairs}
        left, *rights = Statement(body, place, 0, False).sides
        if left.startswith("let ") and len(rights) == 1:
            self.define(self.name(left[4:]), self.expression(rights[0]))
            return
        claims = [self.claim(whole, place, left, right, changes) for right in rights]
        if not claims or None in claims:
            raise SymepiError(f"this is not a claim. Start it with let, {_FORMS}, then =.")
        yield from filter(None, claims)


def claims_in_document(model: Model, text: str, file: str) -> tuple[list[Claim], list[str]]:
    """The claims that a document makes of its own model, and the ones that could not be read."""
    typed, claims, unread = Typed(text, file), [], []
    typed.vocabulary.states = set(model.compartments)
    reader = ClaimReader(model, typed.vocabulary)
    relations = [r for r in typed.defining if not r.arguments]
    others = [
        r for r in relations if r.name not in reader.names and reader.subject(r.statement.sides[0], False) is None
    ]
    found: dict[str, sp.Expr] = {}
    for relation in others:
        with suppress(SymepiError):
            found.setdefault(relation.name, reader.expression(relation.rights[0]))
    with suppress(SymepiError):
        for name, expr in in_order(
            {n: e for n, e in found.items() if sp.Symbol(n) not in symbols_in(e)}, "definition", lambda _: None
        ).items():
            reader.define(name, expr)
    for statement in typed.statements:
        left, *rights = statement.sides
        for right in rights:
            try:
                claims += _of_statement(reader, statement, left, right)
            except SymepiError as error:
                if reader.subject(left, right.startswith(r"\matrix")) is not None:
                    unread.append(f"{statement.place}: {quoted(statement.text)}: {error.message}")
    return claims, unread


def _of_statement(reader: ClaimReader, statement: Statement, left: str, right: str) -> list[Claim]:
    states = reader.model.compartments
    entries = split_outside(re.sub(r"^(\\left|\\[bB]ig+l?)?\s*\(|(\\right|\\[bB]ig+r?)?\s*\)$", "", right), r"(?<!\\),")
    if len(entries) == len(states) > 1 and (
        state := re.fullmatch(
            r"(?:\\mathcal\s*)?\{?[EPX]\}?\s*[_^]\s*\{?(0|\*|1|\\ast|\\star|\\mathrm\{DFE\})\}?|DFE", left
        )
    ):
        kind = "dfe" if state[1] in ("0", None, r"\mathrm{DFE}") else "endemic"
        pairs = [
            (name, entry.strip())
            for name, entry in zip(states, entries, strict=True)
            if reader.expression(entry) != marker(kind, name)
        ]
        return [
            c
            for name, entry in pairs
            if (c := reader.claim(f"{kind}({name}) = {entry}", statement.place, f"{kind}({name})", entry, {}))
        ]
    claim = reader.claim(f"{left} = {right}", statement.place, left, right, {})
    if claim is None or (claim.kind == "R0" and claim.decimal == "1"):
        return []
    strange = [
        s
        for s in by_name(symbols_in(claim.right))
        if s.name in ("F", "V", "K") and s.name not in reader.model.parameters
    ]
    if claim.kind == "R0" and strange and re.search(r"\\rho\s*(\\left)?\(", right):
        return []
    return [claim]
