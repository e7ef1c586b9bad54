"""Tables of data, from CSV files as people save them."""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

from symepi.errors import Place, SymepiError, quoted, suggestion
from symepi.reading.cells import Located, decimal_marks, is_date, is_missing, is_number, read_days, read_numbers
from symepi.reading.decoding import read_text

Row = tuple[int, list[str]]


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@dataclass(frozen=True)
class Data:
    """A table. `data["cases"]` is a column of numbers, with NaN where a cell is empty."""

    file: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    marks: frozenset[str]
    day_first: bool | None = None

    def cells(self, name: str) -> list[Located]:
        """A column's cells as text, each with its line."""
        found = [i for i, c in enumerate(self.columns) if c == name] or [
            i for i, c in enumerate(self.columns) if _key(c) == _key(name)
        ]
        if len(found) != 1:
            garbled = (
                ""
                if all(map(str.isascii, self.columns))
                else " If the headers look wrong, give the encoding (--encoding)."
            )
            fault = "there are several columns" if found else "there is no column"
            raise SymepiError(f"{fault} {quoted(name)}.{suggestion(name, self.columns)}{garbled}", Place(self.file))
        return [(row[found[0]] if found[0] < len(row) else "", Place(self.file, line)) for line, row in self.rows]

    def __getitem__(self, name: str) -> list[float]:
        return read_numbers(self.cells(name), set(self.marks))

    def has_dates(self, name: str) -> bool:
        """Whether a column holds dates."""
        return any(is_date(cell) for cell, _ in self.cells(name))

    def times(self, name: str, origin: str | None = None) -> list[float]:
        """A column of times. Dates become days since `origin`, or since the earliest of them."""
        if not self.has_dates(name):
            return self[name]
        days = read_days(self.cells(name), self.day_first)
        start = (
            min(d for d in days if not math.isnan(d))
            if origin is None
            else read_days([(origin, Place("the date given"))], self.day_first)[0]
        )
        return [day - start for day in days]

    def pairs(self) -> list[tuple[float, float]]:
        """The first two columns, as times and values."""
        if len(self.columns) < 2:
            raise SymepiError("a table needs a column of times and a column of values.", Place(self.file))
        pairs = zip(self.times(self.columns[0]), self[self.columns[1]], strict=True)
        return sorted(pair for pair in pairs if not math.isnan(sum(pair)))

    def daily(self) -> list[float]:
        """The second column, if the first shows that no day is missing."""
        pairs = self.pairs()
        for (before, _), (after, _) in itertools.pairwise(pairs):
            if after - before != 1:
                raise SymepiError(
                    f"a count is needed for every day, but day {after:g} follows day {before:g}.", Place(self.file)
                )
        return [count for _, count in pairs]


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def read_rows(path: str | PathLike[str], encoding: str | None = None) -> tuple[list[Row], str]:
    """The rows that are not empty or comments, and the delimiter that makes the most of them a table of values."""
    text = read_text(path, encoding)
    stated = re.match(r'"?sep=(.)"?\n', text)
    best: tuple[tuple[float, ...], list[Row], str] | None = None
    for delimiter in stated[1] if stated else ";\t,| ":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except (csv.Error, ValueError):
            continue
        rows = [(n, row) for n, row in rows[bool(stated) :] if any(row) and not row[0].startswith("#")]
        if tried := [row for _, row in rows[:200]]:
            width, count = Counter(map(len, tried)).most_common(1)[0]
            clean = sum(
                all(_is_value(c) or is_missing(c) or not re.search(r"[;\t,|]", c) for c in row)
                and any(map(_is_value, row))
                for row in tried
            )
            headed = any(len(row) >= width and not any(map(_is_value, row)) for row in tried)
            score = (clean > len(tried) / 3, headed and width > 1, width > 1, count)
            best = (score, rows, delimiter) if best is None or score > best[0] else best
    if best is None:
        raise SymepiError("the file holds no table.", Place(str(path)))
    return best[1], best[2]


def allowed_marks(rows: Sequence[Row], delimiter: str, decimal: str | None) -> frozenset[str]:
    """The decimal marks that fit every number. With commas between the cells, a point comes first."""
    if decimal not in (None, ".", ","):
        raise SymepiError('the decimal mark is "." or ",".')
    cells = [cell for _, row in rows for cell in row if is_number(cell) and not is_date(cell)]
    marks = {".", ","}.intersection(*filter(None, map(decimal_marks, cells)))
    return frozenset(decimal or ("." if not marks or (delimiter == "," and "." in marks) else marks))


def read_data(
    path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None, day_first: bool | None = None
) -> Data:
    """Read a CSV file with a header. The delimiter, decimal mark and order of dates are told from the contents.

    Lines above the header are passed over. Where a number or a date can be read in two ways, using its column is an
    error that names the option which settles it.
    """
    rows, delimiter = read_rows(path, encoding)
    width = Counter(len(row) for _, row in rows if any(map(_is_value, row))).most_common(1)
    filled = (
        [
            sum(map(_is_value, row)) > 0 and len(row) > (width[0][0] > 1) and sum(map(bool, row)) > (width[0][0] > 1)
            for _, row in rows
        ]
        if width
        else []
    )
    if True not in filled or (first := filled.index(True)) == 0:
        raise SymepiError("the file needs a row of column names, and rows of numbers under it.", Place(str(path)))
    header = max(reversed(rows[max(first - 2, 0) : first]), key=lambda row: sum(map(bool, row[1])))
    body = [(n, row) for n, row in rows if n > header[0] and row != header[1] and any(map(_is_value, row))]
    for line, row in body:
        if any(row[len(header[1]) :]):
            raise SymepiError(
                "this row has more cells than the header. Is a comma used inside a number?", Place(str(path), line)
            )
    return Data(str(path), tuple(header[1]), tuple(body), allowed_marks(body, delimiter, decimal), day_first)
