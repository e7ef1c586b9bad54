"""LaTeX without its comments, and with the author's own macros expanded. Line numbers are kept."""

import re

from symepi import limits
from symepi.algebra.notation import GREEK_COMMANDS
from symepi.errors import Place, SymepiError, TooLarge

_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|(DeclareMathOperator))\*?\s*\{?\s*\\([A-Za-z]+)\s*\}?\s*(?:\[(\d)\])?\s*(?:\[([^\]]*)\])?\s*(?=\{)"
    r"|\\def\s*\\([A-Za-z]+)\s*((?:#\d)*)\s*(?=\{)"
)
_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_PACKAGES = {
    "dv": (2, None, r"\frac{d #1}{d #2}"),
    "odv": (2, None, r"\frac{d #1}{d #2}"),
    "diff": (2, None, r"\frac{d #1}{d #2}"),
    "dd": (0, None, "d"),
    "ensuremath": (1, None, "#1"),
    "boxed": (1, None, "#1"),
    "textcolor": (2, None, "#2"),
    **{f"up{letter}": (0, None, f"\\{letter}") for letter in GREEK_COMMANDS},
}
Macro = tuple[int, str | None, str]


def argument(text: str, start: int) -> tuple[str, int]:
    """The group in braces, or the one token, that stands at a position; and where it ends."""
    while text[start : start + 1].isspace():
        start += 1
    if text[start : start + 1] != "{":
        end = match.end() if (match := _COMMAND.match(text, start)) else start + 1
        return text[start:end], end
    level = 0
    for brace in re.compile(r"\\.|[{}]", re.DOTALL).finditer(text, start):
        level += {"{": 1, "}": -1}.get(brace[0], 0)
        if level == 0:
            return text[start + 1 : brace.start()], brace.end()
    raise SymepiError("a closing brace is missing.")


def blank(text: str) -> str:
    """Nothing but the text's line ends."""
    return "\n" * text.count("\n")


def expand(text: str, file: str, comments: bool = True) -> str:
    """The text as TeX would see it."""
    if comments:
        text = re.sub(r"(?m)(\\.)|%.*", lambda match: match[1] or "", text)
    text = re.sub(
        r"(?s)\\begin\{(comment|verbatim)\}.*?(\\end\{\1\}|\Z)|\\iffalse\b.*?(\\fi\b|\Z)", lambda m: blank(m[0]), text
    )
    macros: dict[str, Macro] = dict(_PACKAGES)
    kept, position = [], 0
    while match := _DEFINITION.search(text, position):
        try:
            body, end = argument(text, match.end())
        except SymepiError as error:
            raise SymepiError(error.message, Place(file, text.count("\n", 0, match.start()) + 1)) from None
        count = int(match[3] or 0) if match[2] else match[6].count("#")
        macros[match[2] or match[5]] = (count, match[4], rf"\mathrm{{{body}}}" if match[1] else " ".join(body.split()))
        kept += [text[position : match.start()], blank(text[match.start() : end])]
        position = end
    text = "".join([*kept, text[position:]])
    return _Expander(macros, file).expand(text, 0, 1)


class _Expander:
    def __init__(self, macros: dict[str, Macro], file: str) -> None:
        self.macros, self.file, self.count, self.length = macros, file, 0, 0

    def expand(self, text: str, level: int, line: int) -> str:
        out, position, copied = [], 0, 0
        while match := _COMMAND.search(text, position):
            position = match.end()
            if match[1] not in self.macros:
                continue
            line += text.count("\n", copied, match.start()) * (level == 0)
            count, default, body = self.macros[match[1]]
            values = []
            if default is not None:
                option = re.compile(r"\s*\[([^\]]*)\]").match(text, position)
                values, position = [option[1] if option else default], option.end() if option else position
            while len(values) < count:
                value, position = argument(text, position)
                values.append(" ".join(value.split()))
            self.count += 1
            self.length += len(body) + body.count("#") * max(map(len, values), default=0)
            if level > limits.NESTING or self.count > limits.MACRO_EXPANSIONS or self.length > limits.FILE_BYTES:
                raise TooLarge(
                    f"the macro \\{match[1]} calls itself, or expands past the limits.", Place(self.file, line)
                )
            for number, value in enumerate(values, 1):
                body = body.replace(f"#{number}", f" {value} ")
            spanned = blank(text[match.start() : position])
            out += [text[copied : match.start()], " ", self.expand(body, level + 1, line), " ", spanned]
            line, copied = line + len(spanned), position
        return "".join([*out, text[copied:]])
