"""Verdicts on hand calculations."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

import sympy as sp

from symepi.algebra import printing
from symepi.checking.claims import Claim, ClaimReader
from symepi.checking.documents import claims_in_document
from symepi.checking.judge import Judge
from symepi.checking.verdict import Status, Verdict
from symepi.errors import SymepiError, SymepiWarning, quoted
from symepi.model.model import Model, require_model
from symepi.model.presentation import Displayed
from symepi.model.sentence import say
from symepi.reading.decoding import clean, read_text

Source: TypeAlias = str | PathLike[str] | sp.Eq


@dataclass(frozen=True, eq=False)
class Verdicts(Displayed, Sequence[Verdict]):
    """One verdict for each claim, in order."""

    model: Model
    verdicts: tuple[Verdict, ...]
    unread: tuple[str, ...] = ()
    """What looked like a claim in a document, but could not be read."""
    notes: tuple[str, ...] = ()

    def __getitem__(self, index: Any) -> Any:
        return self.verdicts[index]

    def __len__(self) -> int:
        return len(self.verdicts)

    @property
    def exit_status(self) -> int:
        """1 if a claim is wrong, else 0."""
        return int(any(verdict.status == "wrong" for verdict in self.verdicts))


def check(model: Model, text: Source | Iterable[Source] | None = None) -> Verdicts:
    """Judge claims about a model: text with one a line, a `Path` to a file of them, an `Eq`, or a list of these.

    With no text, the claims are those in the LaTeX, Markdown or text file that the model was read from. A formula is
    `correct` only if it is the true one for all values in the ranges; a bare decimal, if it is the value rounded.

    >>> import symepi as se
    >>> [verdict.status for verdict in se.check(se.load("seir"), ["R0 = a/c", "R0 = a*b/c"])]
    ['correct', 'wrong']
    """
    require_model(model, "check")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SymepiWarning)
        if text is None:
            return _of_document(model)
        claims = list(_claims(model, text if isinstance(text, Iterable) and not isinstance(text, str) else [text]))
        if not claims:
            raise SymepiError('no claim was found. Give one a line, such as "R0 = beta/gamma".')
        return Verdicts(model, tuple(Judge(model, claim).verdict() for claim in claims))


def _of_document(model: Model) -> Verdicts:
    place = model.place()
    if place is None or not os.path.isfile(place.file) or place.file.lower().endswith((".toml", ".xml", ".sbml")):
        raise SymepiError('give the claims to check, such as "R0 = beta/gamma", or a file of them.')
    text, file = read_text(place.file), place.file

    defined = tuple(sp.Eq(sp.Symbol(name), expr, evaluate=False) for name, expr in model.definitions.items())

    def judged(own_r0: bool) -> tuple[Verdicts, set[tuple[bool, Status]]]:
        claims, unread = claims_in_document(model, text, file, own_r0)
        verdicts = tuple(Judge(model, claim).verdict() for claim in claims)
        notes = [say("No claim was recognised in the document, so nothing was checked.")] * (not claims)
        notes += [say("The model was read with {definitions}.", definitions=defined)] * bool(defined)
        of_r0 = {(c.guessed, v.status) for c, v in zip(claims, verdicts, strict=True) if c.kind == "R0"}
        return Verdicts(model, verdicts, tuple(unread), (*notes, *model.notes)), of_r0

    plain, of_r0 = judged(False)
    if (False, "wrong") in of_r0 and (False, "correct") not in of_r0 and any(guessed for guessed, _ in of_r0):
        own, of_r0 = judged(True)
        return own if (True, "correct") in of_r0 else plain
    return plain


def _claims(model: Model, sources: Iterable[Source]) -> Iterator[Claim]:
    reader = ClaimReader(model)
    for source in sources:
        if isinstance(source, PathLike):
            yield from reader.lines(read_text(source), str(source))
        elif isinstance(source, str):
            yield from reader.lines(clean(source), "<claims>")
        elif isinstance(source, sp.Eq):
            yield from reader.lines(f"{printing.text(source.lhs)} = {printing.text(source.rhs)}", "<claims>")
        else:
            raise SymepiError(f'{quoted(source)} is not a claim. Give text, such as "R0 = beta/gamma", or an Eq.')
