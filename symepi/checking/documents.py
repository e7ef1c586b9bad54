"""The claims that a paper makes of its own model."""

import re
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symepi.algebra.parts import written_out
from symepi.algebra.trees import symbols_in
from symepi.checking.claims import Claim, ClaimReader, marker
from symepi.checking.truths import SPLIT_KINDS
from symepi.errors import SymepiError, listing, quoted
from symepi.model.definitions import in_order
from symepi.model.model import Model
from symepi.reading.typed.document import Typed
from symepi.reading.typed.prose import is_about_no_disease
from symepi.reading.typed.statements import Statement, split_outside

_EQUILIBRIUM = re.compile(
    r"(?:\\math\w+\s*)?\{?(?:[EPX]|\\(?:var)?epsilon|\\xi)\}?\s*[_^]\s*\{?(0|\*\*?|1|e|\\ast|\\star|.*(?i:dfe).*?)\}?|DFE"
)
_COMPARED = re.compile(r"\s*(?:[<>≤≥]|\\[lg]eq?|\\[lg]t)\s*[01]$")
_LIKELY = {"R0": r"R_(c|C|v|V|e|E|eff|vac)", "eigenvalue(dfe)": r"lambda_\d"}


def claims_in_document(model: Model, text: str, file: str, own_r0: bool = False) -> tuple[list[Claim], list[str]]:
    """The claims that a document makes of its own model, and the ones that could not be read.

    With `own_r0`, its R_0 is an abbreviation: a paper on vaccination may call the model's number R_v.
    """
    typed, claims, unread = Typed(text, file), list[Claim](), list[str]()
    leads: list[tuple[int, str]] = []
    typed.vocabulary.states = set(model.compartments)
    reader = ClaimReader(model, typed.vocabulary)
    relations = [r for r in typed.defining if not r.arguments]
    others = [
        r
        for r in relations
        if r.name not in reader.names and reader.subject(r.statement.sides[0], False) in (None, *[("R0", ())] * own_r0)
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
        for right in (_COMPARED.sub("", right) for right in rights):
            try:
                stated = _of_statement(reader, statement, left, right)
                claims += [replace(claim, guessed=True) if own_r0 and claim.kind == "R0" else claim for claim in stated]
            except SymepiError as error:
                if reader.subject(left, r"\matrix" in right) is not None:
                    faults.append(f"{statement.place}: {quoted(statement.text)}: {error.message}")
        leads += [(statement.group, statement.lead)] * (len(claims) - count)
        if len(claims) == count and not faults and rights and "colsep" in rights[-1]:
            faults.append(f"{statement.place}: {quoted(left)}: it is not known which matrix this is.")
        # A chain often opens with a definition in words of calculus, which is no claim.
        is_defined = len(claims) > count and all(re.search("partial|rho", right) for right in rights[: len(faults)])
        unread += [] if is_defined else faults
    return _with_stars_settled(model, claims, leads), unread


def _with_stars_settled(model: Model, claims: list[Claim], leads: list[tuple[int, str]]) -> list[Claim]:
    """Many papers star the disease-free state too. Their words, or I^* = 0 in the same display, tell where."""
    empty = {
        group
        for claim, (group, _) in zip(claims, leads, strict=True)
        if claim.kind == "endemic" and claim.arguments[0] in model.infected and claim.right == 0
        if len(model.infected) == 1
    }
    free = [
        c.kind == "endemic" and (g in empty or is_about_no_disease(lead))
        for c, (g, lead) in zip(claims, leads, strict=True)
    ]
    stars = {marker("endemic", name): marker("dfe", name) for name in (*model.compartments, *model.definitions)}
    return [
        replace(
            claim,
            kind="dfe" if is_free else claim.kind,
            right=claim.right.xreplace(stars),
            lets={symbol: expr.xreplace(stars) for symbol, expr in claim.lets.items()},
        )
        if is_free or "dfe" in (claim.kind, *claim.arguments) or (any(free) and claim.kind in ("R0", *SPLIT_KINDS))
        else claim
        for claim, is_free in zip(claims, free, strict=True)
    ]


def _guess(reader: ClaimReader, statement: Statement, left: str, right: str) -> Claim | None:
    """An R_c or a lambda_1 that is not one of the model's names, and that holds only parameters."""
    with suppress(SymepiError):
        name = reader.name(left)
        form = next((form for form, pattern in _LIKELY.items() if re.fullmatch(pattern, name)), None)
        claim = (
            form and name not in reader.names and reader.claim(f"{left} = {right}", statement.place, form, right, {})
        )
        if isinstance(claim, Claim) and claim.decimal is None and reader.equilibrium_of(claim.right) == ("dfe",):
            return replace(claim, guessed=True)
    return None


def _of_statement(reader: ClaimReader, statement: Statement, left: str, right: str) -> list[Claim]:
    states = reader.model.compartments
    entries, labels = _entries(right), _entries(left)
    is_listed = len(labels) == len(states) and all(
        re.fullmatch(rf"(dfe|endemic)\({name}\)", str(reader.expression(label)))
        for name, label in zip(states, labels, strict=True)
    )
    state = _EQUILIBRIUM.fullmatch(left)
    if len(entries) == len(states) > 1 and (state or is_listed):
        is_empty = all(entries[states.index(name)].strip() == "0" for name in reader.model.infected)
        is_zero = any(all(re.search(r"[_^]\{?0", entry) for entry in listed) for listed in (entries, labels))
        is_named = state is not None and re.fullmatch("0|.*(?i:dfe).*", state[1] or left)
        kind = "dfe" if is_empty or is_zero or is_named or is_about_no_disease(statement.lead) else "endemic"
        pairs = [
            (name, entry.strip())
            for name, entry in zip(states, entries, strict=True)
            if reader.expression(entry) not in (marker("dfe", name), marker("endemic", name), sp.Symbol(name))
        ]
        return [
            c
            for name, entry in pairs
            if (c := reader.claim(f"{kind}({name}) = {entry}", statement.place, f"{kind}({name})", entry, {}))
        ]
    claim = reader.claim(f"{left} = {right}", statement.place, left, right, {}) or _guess(
        reader, statement, left, right
    )
    if claim is None or (claim.kind == "R0" and claim.decimal in ("0", "1")):
        return []
    if claim.kind == "dfe" and "^" not in left and not symbols_in(claim.right):
        # S_0 = 999 is an initial value.
        return []
    if claim.kind == "R0" and re.search(r"\\rho\s*(\\left)?[(\[].*[FK]", right):
        return []
    held = {s.name for entry in claim.right.atoms(sp.Symbol) for s in symbols_in(written_out(entry, claim.lets))}
    if held and not any("(" in name or name in reader.names or name.endswith("_0") for name in held):
        raise SymepiError(f"{listing(sorted(held))} could not be found in the document.")
    return [claim]


def _entries(text: str) -> list[str]:
    return split_outside(re.sub(r"^(\\left|\\[bB]ig+l?)?\s*\(|(\\right|\\[bB]ig+r?)?\s*\)$", "", text), r"(?<!\\),")
