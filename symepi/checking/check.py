"""Verdicts on hand calculations."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from symepi.checking.claims import Claim, ClaimReader
from symepi.checking.documents import claims_in_document
from symepi.checking.judge import Judge
from symepi.checking.verdict import Verdict
from symepi.errors import SymepiError, SymepiWarning
from symepi.model.model import Model
from symepi.model.presentation import Displayed
from symepi.reading.decoding import clean, read_text

Source = str | PathLike[str]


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
    """Judge claims about a model: text with one a line, a `Path` to a file of them, or a list of either.

    With no text, the claims are those in the LaTeX, Markdown or text file that the model was read from. A formula is
    `correct` only if it is the true one for all values in the ranges; a bare decimal, if it is the value rounded.

    >>> import symepi as se
    >>> [verdict.status for verdict in se.check(se.load("seir"), ["R0 = a/c", "R0 = a*b/c"])]
    ['correct', 'wrong']
    """
    unread: list[str] = []
    if text is None:
        place = model.place()
        if place is None or not os.path.isfile(place.file) or place.file.lower().endswith((".toml", ".xml", ".sbml")):
            raise SymepiError('give the claims to check, such as "R0 = beta/gamma", or a file of them.')
        claims, unread = claims_in_document(model, read_text(place.file), place.file)
    else:
        claims = list(_claims(model, [text] if isinstance(text, str | PathLike) else text))
        if not claims:
            raise SymepiError('no claim was found. Give one a line, such as "R0 = beta/gamma".')
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SymepiWarning)
        return Verdicts(model, tuple(Judge(model, claim).verdict() for claim in claims), tuple(unread))


def _claims(model: Model, sources: Iterable[Source]) -> Iterator[Claim]:
    reader = ClaimReader(model)
    for source in sources:
        yield from (
            reader.lines(clean(source), "<claims>")
            if isinstance(source, str)
            else reader.lines(read_text(source), str(source))
        )
