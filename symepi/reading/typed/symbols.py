"""How a run of letters divides into names."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from symepi.algebra.notation import GREEK_COMMANDS
from symepi.errors import SymepiError, quoted

VARIANTS = {
    "varepsilon": "epsilon",
    "vartheta": "theta",
    "varphi": "phi",
    "varrho": "rho",
    "varpi": "pi",
    "varsigma": "sigma",
}


@dataclass
class Vocabulary:
    """What is known of a document's names when one of its expressions is read."""

    states: set[str] = field(default_factory=set)
    known: set[str] = field(default_factory=set)
    """The other names that are defined or declared."""
    functions: dict[str, list[str]] = field(default_factory=dict)
    """The arguments of each function that the document defines."""
    labels: set[str] = field(default_factory=set)
    """The superscripts that mark compartments, and so are no powers."""
    apart: Collection[str] = ()
    """The variant letters, such as varepsilon, that stand beside their twins and so name something else."""
    explicit: bool = False
    """Whether every product is written with a sign, so that a word is one name."""
    notation: dict[str, str] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)

    def stems(self, names: Collection[str] | None = None) -> set[str]:
        """The names without their scripts."""
        return {
            name.split("_")[0] for name in ((*self.states, *self.known, *self.functions) if names is None else names)
        }


def two_readings(text: str, first: str, second: str) -> SymepiError:
    """The refusal to guess."""
    return SymepiError(f"{quoted(text)} may mean {first} or {second}. Write out the one that is meant.")


def _divided(word: str, fits: Callable[[str], bool]) -> list[str] | None:
    """The word as pieces that fit, the longest first."""
    best: dict[int, list[str]] = {len(word): []}
    for start in reversed(range(len(word))):
        ends = (end for end in range(min(len(word), start + 30), start, -1) if end in best and fits(word[start:end]))
        if (end := next(ends, None)) is not None:
            best[start] = [word[start:end], *best[end]]
    return best.get(0)


def first_name(word: str, vocabulary: Vocabulary, is_latex: bool) -> str:
    """The name that a run of letters and digits starts with."""
    stems, states = vocabulary.stems(), vocabulary.stems(vocabulary.states)
    letters = re.split(r"\d", word)[0] if is_latex and word not in stems else word
    if letters in stems:
        parts = _divided(letters, lambda piece: piece != letters and piece in vocabulary.states)
        if parts and not vocabulary.explicit and letters in vocabulary.states and is_latex:
            vocabulary.notes[f"{letters} is read as one compartment, not as the product {'*'.join(parts)}."] = None
        return letters
    if letters.rstrip("0123456789") in GREEK_COMMANDS and (not is_latex or len(letters) > 2):
        return letters
    if is_latex:
        return (_divided(letters, lambda piece: piece in stems or len(piece) == 1) or [letters])[0]
    if vocabulary.explicit:
        return (_divided(word, lambda piece: piece in states and piece[0].isupper()) or [word])[0]
    parts = _divided(word, lambda p: p in stems or p in GREEK_COMMANDS or bool(re.fullmatch(r"[A-Za-z]\d*", p))) or [
        word
    ]
    loose = [part for part in parts if part not in stems and part not in GREEK_COMMANDS and part[0].islower()]
    if len(loose) <= 1 and (len(word) < 4 or not word.islower() or not loose):
        return parts[0]
    if (parts[-1] in stems and parts[-1][0].isupper()) or len(word) == 2:
        head = "".join(part for part in parts if part in loose)
        raise two_readings(word, "*".join(parts), "*".join([head, *(part for part in parts if part not in loose)]))
    return word
