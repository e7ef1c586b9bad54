"""The claims that a paper makes of its own model."""

import re
from contextlib import suppress

import sympy as sp

from symepi.algebra.trees import by_name, symbols_in
from symepi.checking.claims import Claim, ClaimReader, marker
from symepi.errors import SymepiError, quoted
from symepi.model.definitions import in_order
from symepi.model.model import Model
from symepi.reading.typed.document import Typed
from symepi.reading.typed.statements import Statement, split_outside


def claims_in_document(model: Model, text: str, file: str) -> tuple[list[Claim], list[str]]:
    """The claims that a document makes of its own model, and the ones that could not be read."""
    typed, claims, unread = Typed(text, file), list[Claim](), list[str]()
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
        count, faults = len(claims), []
        for right in rights:
            try:
                claims += _of_statement(reader, statement, left, right)
            except SymepiError as error:
                if reader.subject(left, right.startswith(r"\matrix")) is not None:
                    faults.append(f"{statement.place}: {quoted(statement.text)}: {error.message}")
        # A chain often opens with a definition in words of calculus, which is no claim.
        is_defined = len(claims) > count and all(re.search("partial|rho", right) for right in rights[: len(faults)])
        unread += [] if is_defined else faults
    return claims, unread


def _of_statement(reader: ClaimReader, statement: Statement, left: str, right: str) -> list[Claim]:
    states = reader.model.compartments
    entries = split_outside(re.sub(r"^(\\left|\\[bB]ig+l?)?\s*\(|(\\right|\\[bB]ig+r?)?\s*\)$", "", right), r"(?<!\\),")
    if len(entries) == len(states) > 1 and (
        state := re.fullmatch(
            r"(?:\\mathcal\s*)?\{?[EPX]\}?\s*[_^]\s*\{?(0|\*\*?|1|\\ast|\\star|\\mathrm\{DFE\})\}?|DFE", left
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
    if claim is None or (claim.kind == "R0" and claim.decimal in ("0", "1")):
        return []
    if claim.kind == "dfe" and "^" not in left and not symbols_in(claim.right):
        # S_0 = 999 is an initial value.
        return []
    strange = [
        s
        for s in by_name(symbols_in(claim.right))
        if s.name in ("F", "V", "K") and s.name not in reader.model.parameters
    ]
    if claim.kind == "R0" and strange and re.search(r"\\rho\s*(\\left)?\(", right):
        return []
    return [claim]
