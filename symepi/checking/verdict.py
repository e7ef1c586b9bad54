"""What is said of one claim."""

from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from symepi.checking.claims import Claim
from symepi.model.presentation import Displayed
from symepi.model.sentence import say

Status = Literal["correct", "wrong", "equivalent", "undecided"]


@dataclass(frozen=True)
class Verdict(Displayed):
    """Whether a claim is right, and if not, why."""

    claim: str
    line: int | None
    status: Status
    explanation: str
    expected: Any = None
    """The right formula, matrix or number."""
    counterexample: dict[str, sp.Rational] | None = None
    """Values at which the claim and the truth differ."""
    proved: bool = False
    """Whether the verdict rests on exact arithmetic, and not on sampling."""


def _joined(*sentences: str) -> str:
    first, *rest = filter(None, sentences)
    return say("{first} {second}", first=first, second=_joined(*rest)) if rest else first


def ruling(claim: Claim, status: Status, *sentences: str, **fields: Any) -> Verdict:
    """The verdict on a claim, explained by the sentences that are not empty."""
    return Verdict(claim.text, claim.place.line, status, _joined(*sentences), **fields)
