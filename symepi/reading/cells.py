"""Numbers and dates as people type them. Where two readings remain, neither is guessed."""

import contextlib
import datetime
import math
import re
import unicodedata
from collections.abc import Sequence

from symepi.errors import Place, SymepiError, quoted

Located = tuple[str, Place]
_MISSING = frozenset(("", "na", "n/a", "nan", "null", "none", "-", "--", "–", "—", "?", ".", "#n/a", "nd"))
_NUMBER = r"[+-]?(?=[.,]?\d)[\d.,]*(?:[eE][+-]?\d+)?"
_NUMERIC_DATE = r"(\d{1,4})\s*[-/.年]\s*(\d{1,2})\s*[-/.月]\s*(\d{1,4})日?\.?(?:[T ]+(\d{1,2}):(\d\d)(?::[\d.]+)?\s*(?:Z|[+-]00:?00)?)?"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def _compact(cell: str) -> str:
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", unicodedata.normalize("NFKC", cell).replace("−", "-").strip())


def is_number(cell: str) -> bool:
    """Whether the cell could be a number."""
    return bool(re.fullmatch(_NUMBER, _compact(cell)))


def is_missing(cell: str) -> bool:
    """Whether the cell stands for no value."""
    return cell.strip().lower() in _MISSING


def is_date(cell: str) -> bool:
    """Whether the cell could be a date."""
    return _date_fields(cell) is not None


def decimal_marks(cell: str) -> set[str]:
    """The decimal marks under which the cell is a well-formed number."""
    patterns = {
        mark: rf"[+-]?(\d*|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?([eE][+-]?\d+)?"
        for mark, other in (".,", ",.")
    }
    return {mark for mark, pattern in patterns.items() if re.fullmatch(pattern, _compact(cell))}


def read_numbers(cells: Sequence[Located], marks: set[str]) -> list[float]:
    """The values, with NaN for a missing one. `marks` are the decimal marks that the file allows."""
    values = []
    for cell, place in cells:
        own = decimal_marks(cell) & marks if is_number(cell) else set()
        found = {float(_compact(cell).replace("," if mark == "." else ".", "").replace(",", ".")) for mark in own}
        if len(found) > 1:
            raise SymepiError(
                f'{quoted(cell)} may be {min(found):g} or {max(found):g}. Give the decimal mark, with decimal="," or "." (--decimal).',
                place,
            )
        if not is_missing(cell) and not (found and math.isfinite(max(found))):
            raise SymepiError(f"{quoted(cell)} is not a number like the others in its file.", place)
        values.append(found.pop() if found else math.nan)
    return values


def _date_fields(cell: str) -> tuple[list[int], float, bool] | None:
    """Three numbers, the part of the day, and whether they are known to be the year, the month and the day."""
    text = unicodedata.normalize("NFKC", cell).strip().lower().replace("t", "T", cell.count("T")).replace("z", "Z")
    if match := re.fullmatch(_NUMERIC_DATE, text):
        return (
            [int(n) for n in match.groups()[:3]],
            int(match[4] or 0) / 24 + int(match[5] or 0) / 1440,
            len(match[1]) == 4,
        )
    words, digits = re.findall(r"[a-z]{3,}", cell.lower()), re.findall(r"\d+", cell)
    months = [_MONTHS.index(word[:3]) + 1 for word in words if word[:3] in _MONTHS]
    if len(months) == 1 and len(digits) == 2 and len(words) <= 2 and max(map(len, digits)) <= 4:
        day, year = reversed(digits) if len(digits[0]) == 4 else digits
        return [int(year), months[0], int(day)], 0.0, True
    return None


def read_days(cells: Sequence[Located], day_first: bool | None) -> list[float]:
    """Dates as day numbers, with NaN for a missing one."""
    readings, fault = [], None
    for first in (True, False) if day_first is None else (day_first,):
        days = []
        for cell, place in cells:
            if (day := math.nan if is_missing(cell) else _day(cell, first)) is None:
                fault = SymepiError(f"{quoted(cell)} is not a date like the others in its column.", place)
                break
            days.append(day)
        else:
            readings.append(days)
    if not readings and fault is not None:
        raise fault
    if len(readings) > 1 and (
        differ := [i for i, (a, b) in enumerate(zip(*readings, strict=True)) if a != b and a == a]
    ):
        cell, place = cells[differ[0]]
        raise SymepiError(
            f"{quoted(cell)} may have the day or the month first. Say which, with day_first (--day-first or --month-first).",
            place,
        )
    return readings[0]


def _day(cell: str, day_first: bool) -> float | None:
    if (fields := _date_fields(cell)) is not None:
        (a, b, c), part, ordered = fields
        year, month, day = (a, b, c) if ordered else (c, b, a) if day_first else (c, a, b)
        with contextlib.suppress(ValueError):
            return (
                datetime.date(year + (0 if year > 99 else 2000 if year < 69 else 1900), month, day).toordinal() + part
            )
    return None
