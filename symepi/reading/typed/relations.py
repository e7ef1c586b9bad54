"""What each statement is: a differential equation, a definition, an initial value or a range of an index."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from symepi.errors import SymepiError, at, quoted
from symepi.reading.typed.macros import argument
from symepi.reading.typed.names import Indices, NameReader, unsupported
from symepi.reading.typed.statements import Statement, split_outside
from symepi.reading.typed.symbols import Vocabulary

_D = r"(?:\\(?:mathrm|text|operatorname|textrm)\s*\{\s*d\s*\}|\{\s*\\rm\s+d\s*\}|\\rm\s+d|d)\s*(?:\\[,!]\s*)?"
_BY_TIME = rf"\s*{_D}(?:t|\\tau|\{{t\}})\s*"
_QUOTIENTS = [
    rf"\\[dt]?frac\s*\{{\s*{_D}\}}\s*\{{{_BY_TIME}\}}(.+)",
    rf"\\[dt]?frac\s*\{{\s*{_D}(.+)\}}\s*\{{{_BY_TIME}\}}",
    rf"\{{\s*{_D}(.+)\\over{_BY_TIME}\}}",
    rf"\(?{_D}/{_BY_TIME}\)?(.+)",
    rf"{_D}(.+)/{_BY_TIME}",
]
_DERIVATIVES = [
    *_QUOTIENTS,
    r"\\(?:dot|(?:overset|stackrel)\s*\{\s*(?:\.|\\cdot|\\bullet)\s*\})\s*(.+)",
    r"\{\s*\\dot\s*([^{}]+|\{[^{}]+\})\s*\}(.*)",
    r"D_\{?t\}?\s*(.+)",
    r"d([^\W\d_]\w*?)_?dt",
    r"(.+?)(?:'|\^\s*\{?\s*\\prime\s*\}?|\u0307)(.*)",
]
_OTHER_KINDS = {
    r"\\partial\b.*\\partial|∂.*∂|\\partial_": "a partial derivative",
    r"D_?(\{[^{}]*\}|\w)?\s*\^\s*\{?\\(alpha|beta|gamma|nu|theta|sigma|q)\b.*\w|d\}?\s*\^\s*\{?(\\[a-z]+|[α-ω])"
    r"|D\^\(?[α-ω]": "a derivative of fractional order",
    r"\\ddot|''|\bd\}?\s*\^\s*\{?2": "a second derivative",
}
_INNER_MARK = re.compile(rf"(?:/|\}}\s*\{{|\\over){_BY_TIME}(?![A-Za-z])|\\dot(?![A-Za-z])|\u0307")
_MARK = re.compile(rf"{_INNER_MARK.pattern}|(?:'|\\prime\}}?)(?:\(t\))?\s*$")
"""What shows a derivative to be meant, however it is spelt."""
_RANGE = re.compile(r"([ijk])\s*(?:=|\\in\s*\\\{)\s*([0-9]{1,2})\s*,(?:.*,)?\s*([0-9]{1,2}|[a-z])\s*(?:\\\})?")
_TIME_ARGUMENT = r"(?:\\left)?\(\s*t\s*(?:\\right)?\)"


@dataclass(frozen=True)
class Relation:
    """`name = right`, where `kind` is "rate", "definition", "initial", or "total" for `S + I = N`."""

    kind: str
    name: str
    statement: Statement
    rights: tuple[str, ...]
    """Every side after the first."""
    arguments: tuple[str, ...] = ()
    indices: Indices = field(default_factory=dict)

    @property
    def fault(self) -> str:
        """Why one that is "refused" or "unread" is so."""
        return f"{quoted(self.statement.text)}: {self.name or 'its left side could not be read.'}"


def index_ranges(found: Sequence[Statement]) -> tuple[dict[str, range], dict[str, int]]:
    """The ranges that are stated as `i = 1, ..., 3`, and the counts that are stated as `n = 3`."""
    counts = {m[1]: int(m[2]) for s in found if (m := re.fullmatch(r"([nmKM])\s*=\s*([0-9]{1,3})", s.text))}
    ranges = {}
    for statement in found:
        match = _RANGE.fullmatch(statement.text)
        if match and (last := int(match[3]) if match[3].isdigit() else counts.get(match[3])) is not None:
            ranges[match[1]] = range(int(match[2]), last + 1)
    return ranges, counts


def _name(text: str, statement: Statement, vocabulary: Vocabulary, indices: Indices) -> str | None:
    try:
        return NameReader(
            re.sub(r"^\s*[(\[](.*)[)\]]\s*$", r"\1", text), vocabulary, statement.is_latex, indices, left=True
        ).lone()
    except SymepiError:
        return None


def _is_code(found: Sequence[Statement]) -> set[str]:
    """The left sides, such as dS, that stand for derivatives in a text that has no other, as they do in programs."""
    lefts = {statement.sides[0] for statement in found}
    if any(_MARK.search(left) or left.endswith("dt") for left in lefts):
        return set()
    used = {word for statement in found for side in statement.sides[1:] for word in re.findall(r"\w+", side)}
    named = {left for left in lefts if re.fullmatch(r"d[^\W\d_]\w*", left) and left not in used}
    named = {left for left in named if left[1].isupper() or left[1:] in used}
    return named if sum(left[1:] in used for left in named) > 1 else set()


def relations(found: Sequence[Statement], vocabulary: Vocabulary) -> Iterator[Relation]:
    """The statements whose left side is a name or a derivative. One with a stated index stands for several."""
    ranges, counts = index_ranges(found)
    as_code = _is_code(found)
    for statement in found:
        left, *rights = statement.sides
        left = f"{left}/dt" if left in as_code else left
        if not rights or len(left) > 200:
            continue
        if "+" in left and (total := _name(re.sub(_TIME_ARGUMENT, "", rights[0]), statement, vocabulary, {})):
            yield Relation("total", total, statement, (left,))
            continue
        index = next((i for i in ranges if re.search(rf"_\s*(\{{[^{{}}]*)?{i}", left)), None)
        for indices in [{index: value} for value in ranges[index]] if index else [{}]:
            with at(statement.place):
                if (relation := _relation(left, tuple(rights), statement, vocabulary, indices)) is not None:
                    used = {
                        n: count for n, count in counts.items() if re.search(rf"\\sum.*\^\s*\{{?{n}\b", statement.text)
                    }
                    yield Relation(relation[0], relation[1], statement, tuple(rights), relation[2], {**used, **indices})


def _runs_on(side: str) -> bool:
    """Whether a middle side ends in the next equation's left side. A sum of derivatives does not."""
    terms = [term for term in split_outside(re.sub(_TIME_ARGUMENT, "", side), "[-+]") if term.strip()]
    if not terms or not _MARK.search(terms[-1]):
        return False
    return len(terms) == 1 or not all(map(_MARK.search, terms))


def _unbraced(text: str) -> str:
    """The text without the braces that stand round all of it, unless they make a fraction with \\over."""
    with suppress(SymepiError):
        while text.startswith("{") and r"\over" not in text and (group := argument(text, 0))[1] == len(text):
            text = group[0].strip()
    return text


def _relation(
    left: str, rights: tuple[str, ...], statement: Statement, vocabulary: Vocabulary, indices: Indices
) -> tuple[str, str, tuple[str, ...]] | None:
    bare = _unbraced(re.sub(_TIME_ARGUMENT, "", left).strip())
    for pattern, what in _OTHER_KINDS.items():
        if re.search(pattern, left):
            return "refused", unsupported(what).message, ()
    for pattern in _DERIVATIVES:
        if (match := re.fullmatch(pattern, bare)) and (
            name := _name("".join(match.groups()), statement, vocabulary, indices)
        ):
            vocabulary.labels.update(
                label for label in re.findall(r"\^\s*\{?\s*(?:\\\w+\s*\{)?(\w+)", match[1]) if label != "0"
            )
            if any(_runs_on(side) for side in rights[:-1]):
                return "refused", "two equations seem to run together here. Put each on a line of its own.", ()
            if any(re.fullmatch(other, rights[-1]) for other in _QUOTIENTS):
                return None
            if _INNER_MARK.search(rights[-1]):
                return "refused", "a derivative stands on its right side. Write that out, or is an = missing?", ()
            return "rate", name, ()
    if _MARK.search(bare):
        return None if re.search(r"\+|\||\\(left\.|vert|mid)", bare) else ("unread", "", ())
    if (name := _name(bare, statement, vocabulary, indices)) is not None:
        return "definition", name, ()
    if (call := re.fullmatch(r"(.+?)(?:\\left)?\((.*?)(?:\\right)?\)", left)) and (
        name := _name(call[1], statement, vocabulary, indices)
    ):
        if call[2].strip() == "0":
            return "initial", name, ()
        names = [
            _name(re.sub(_TIME_ARGUMENT, "", text), statement, vocabulary, indices)
            for text in split_outside(call[2], ",")
        ]
        return None if None in names else ("definition", name, tuple(filter(None, names)))
    return None
