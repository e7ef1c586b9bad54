"""One typed name, with its fonts, accents and scripts, as a plain one."""

import re
from collections.abc import Mapping
from contextlib import suppress

from symepi import limits
from symepi.algebra.grammar import FUNCTIONS
from symepi.algebra.notation import ACCENTS, GREEK, GREEK_COMMANDS, safe_latex, spell_greek
from symepi.errors import SymepiError, TooLarge, quoted
from symepi.reading.typed.macros import argument
from symepi.reading.typed.symbols import VARIANTS, Vocabulary, first_name, two_readings

_SKIPPED = re.compile(
    r"(?:\s|~|\{\s*\}|\\[ ,;:!]|\\(?:left|right|[bB]igg?[lrm]?|q?quad|limits|displaystyle|textstyle|rm"
    r"|it)(?![A-Za-z]))*"
)
_WORD = re.compile(r"[^\W\d_α-ωΑ-Ω](?:[^\W_α-ωΑ-Ω])*")
_COMMAND = re.compile(r"\\([A-Za-z]+)")
_WORDS = ("mathrm", "text", "textrm", "textit", "mathit", "operatorname", "mbox", "textnormal", "mathsf")
_FONTS = ("mathcal", "mathscr", "mathbf", "boldsymbol", "bm", "mathbb", "mathfrak")
_ACCENTS = {name: name for name in ACCENTS if name != "dot"} | {
    "widetilde": "tilde",
    "widehat": "hat",
    "overline": "bar",
}
CALLS = {name: name for name in (*FUNCTIONS, "dfe", "endemic") if name not in ("pi", "and", "or", "not", "mod")} | {
    "arctan": "atan",
    "sen": "sin",
}
REFUSED = {
    "partial": "a partial derivative",
    "nabla": "a partial derivative",
    "int": "an integral, as in a distributed delay",
    "piecewise": "a definition by cases (write it in a model file, with piecewise)",
    **dict.fromkeys(("dots", "ldots", "cdots"), "dots in place of terms"),
}
Indices = Mapping[str, int]


def unsupported(what: str) -> SymepiError:
    """The refusal of what an ordinary differential equation cannot hold."""
    return SymepiError(
        f"it holds {what}, which is not supported: symepi reads first-order ordinary differential equations."
    )


class NameReader:
    """A place in a text. On the `left` of a relation, a word is one name and a script is a label."""

    def __init__(
        self, text: str, vocabulary: Vocabulary, is_latex: bool, indices: Indices, level: int = 0, left: bool = False
    ) -> None:
        if len(text) > limits.EXPRESSION_CHARACTERS:
            raise TooLarge(f"it is longer than the limit of {limits.EXPRESSION_CHARACTERS} characters")
        self.text, self.words, self.is_latex, self.indices, self.level, self.left = (
            text,
            vocabulary,
            is_latex,
            indices,
            level,
            left,
        )
        self.at, self.in_bars = 0, False

    def peek(self, *options: str) -> str | None:
        self.at = _SKIPPED.match(self.text, self.at).end()  # type: ignore[union-attr]
        found = (o for o in options if self.text.startswith(o, self.at))
        return next(
            (
                o
                for o in found
                if not (o[-1].isalpha() and o[0] == "\\" and self.text[self.at + len(o) :][:1].isalpha())
            ),
            None,
        )

    def take(self, *options: str) -> str | None:
        found = self.peek(*options)
        self.at += len(found or "")
        return found

    def group(self) -> str:
        text, self.at = argument(self.text, self.at)
        return text

    def at_end(self) -> bool:
        return self.peek() is None and self.at >= len(self.text)

    def fault(self) -> SymepiError:
        if self.at_end():
            return SymepiError("the expression stops short.")
        return SymepiError(
            f"{quoted(self.text[self.at :], 24)} could not be read"
            + f" after {quoted(self.text[: self.at][-20:])}." * bool(self.at)
        )

    def name(self) -> str:
        self.peek()
        start = self.at
        stem, accents = self.stem()
        if stem in CALLS and stem not in (*self.words.known, *self.words.states):
            return stem
        return self.scripts("_".join([stem, *accents]), self.text[start : self.at])

    def stem(self) -> tuple[str, list[str]]:
        """A name's letters, and its accents."""
        if match := _COMMAND.match(self.text, self.at):
            command, self.at = match[1], match.end()
            if command in REFUSED:
                raise unsupported(REFUSED[command])
            if command in GREEK_COMMANDS or command in CALLS or command in ("ell", "Re"):
                return command if command in self.words.apart else VARIANTS.get(
                    command, {"Re": "R"}.get(command, command)
                ), []
            if command in _WORDS and re.fullmatch(r"[^\W\d]\w*", word := re.sub(r"\\_", "_", self.group().strip())):
                return spell_greek(word), []
            if command in _FONTS or command in _ACCENTS:
                stem, _, scripts = (
                    NameReader(self.group(), self.words, True, self.indices, self.level + 1, left=True)
                    .lone()
                    .partition("_")
                )
                return "_".join(filter(None, [stem, _ACCENTS.get(command), scripts])), []
            self.at = match.start()
        elif (letter := self.text[self.at : self.at + 1]) in GREEK:
            digits = "" if self.is_latex else re.compile("[0-9]*").match(self.text, self.at + 1)[0]  # type: ignore[index]
            self.at += 1 + len(digits)
            # The h of βh is a subscript where products have signs, or where a compartment such as Sh has it too.
            tail = None if self.is_latex else re.compile("[a-z]+").match(self.text, self.at)
            marks = {state[1:].lstrip("_") for state in self.words.states} - self.words.states
            if tail and (self.words.explicit or tail[0] in marks):
                self.at = tail.end()
                return f"{GREEK[letter]}{digits}_{tail[0]}", []
            return GREEK[letter] + digits, []
        elif match := _WORD.match(self.text, self.at):
            called = match[0] in CALLS and self.text[match.end() :].lstrip().startswith(("(", "{", "[", r"\left"))
            word = match[0] if self.left or called else first_name(match[0], self.words, self.is_latex)
            self.at += len(word)
            return word, []
        raise self.fault()

    def lone(self) -> str:
        """The text, if it is just one name."""
        if self.level > limits.NESTING:
            raise TooLarge(f"it is nested deeper than the limit of {limits.NESTING} levels")
        braced = self.take("{")
        name = self.name()
        name = self.scripts(name, name) if braced and self.take("}") else name
        if not self.at_end():
            raise self.fault()
        return name

    def label(self, typed: str) -> str:
        """A script as part of a name."""
        text = re.sub(
            rf"\\(?:{'|'.join((*_WORDS, *_FONTS, 'rm', 'it', 'scriptscriptstyle'))})(?![A-Za-z])|[{{}}()\s]|\\[,;!]",
            "",
            typed,
        )
        if (shifted := re.fullmatch(r"([a-z])([-+]\d+)", text)) and shifted[1] in self.indices:
            return str(self.indices[shifted[1]] + int(shifted[2]))
        if len(text) <= 3 and "\\" not in typed:
            text = "".join(str(self.indices.get(c, c)) for c in text)
        text = spell_greek(re.sub(r"\\(?:to|rightarrow)|[,\-]", "_", text).replace("\\", ""))
        if not re.fullmatch(r"\w+", text):
            raise SymepiError(f"the script {quoted(typed)} could not be read as part of a name.")
        return text

    def subscript(self, stem: str) -> str:
        if self.is_latex or self.peek("{"):
            return self.label(self.group())
        run = match[0] if (match := re.compile(r"[α-ωΑ-Ω]|[^\W_α-ωΑ-Ω]+").match(self.text, self.at)) else ""
        if not (self.left or self.words.explicit or f"{stem}_{run}" in (*self.words.states, *self.words.known)):
            # In a product without signs, such as S_hI_v, a subscript ends where a compartment begins.
            names = (*self.words.states, *(n for n in self.words.known if n[0].isupper()))
            run = next(
                (run[:i] for i in range(1, len(run)) if run[i].isupper() and self.text.startswith(names, self.at + i)),
                run,
            )
        self.at += len(run)
        return self.label(run)

    def scripts(self, stem: str, typed: str) -> str:
        """The name with its subscripts, then the superscripts that are labels."""
        start, below, above = self.at, [], []
        while True:
            end = self.at
            if self.take("_"):
                below.append(self.subscript(stem))
                continue
            if self.take("^") and (mark := self.superscript("_".join([stem, *below]))) is not None:
                above.append(mark)
                continue
            if (
                re.compile(r"\*\s*($|[-+/),=*](?<!\*))").match(self.text, end)
                and not self.is_latex
                and (
                    self.left
                    or self.text[end + 1 :].lstrip()[:1] not in ("-", "+")
                    or "_".join([stem, *below, "star"]) in self.words.states
                )
            ):
                self.at, above = end + 1, [*above, "star"]
                continue
            self.at = end
            if not self.left and "_".join([stem, *below]) not in self.words.states and self.take("'"):
                above.append("prime")
                continue
            self.at = end
            break
        name = "_".join([stem, *below, *above])
        if (
            self.is_latex
            and not self.indices
            and name.isascii()
            and (typed := (typed + self.text[start : self.at]).strip()).count("_") < 2
            and "\\" in typed + "\\" * bool(above)
        ):
            with suppress(SymepiError):
                self.words.notation.setdefault(name, safe_latex(" ".join(typed.split())))
        return name

    def superscript(self, base: str) -> str | None:
        """The label that a superscript is; None if it is a power."""
        if self.is_latex or self.peek("{", "*"):
            typed = self.group().strip()
        else:
            typed = match[0] if (match := re.compile(r"[^\W_]+").match(self.text, self.at)) else ""
            self.at += len(typed)
        if re.fullmatch(r"(\*|\\ast|\\star|\s)+", typed):
            return "star"
        is_label = re.fullmatch(rf"0|\(\w+\)|\\({'|'.join(_WORDS)}|rm)\b.*|\\(min|max)", typed)
        if not typed or (base == "e" and base not in self.words.states) or not re.fullmatch(r"[\w\\{} ()]+", typed):
            return None
        label = self.label(typed)
        if (
            is_label
            or self.left
            or label in self.words.labels
            or f"{base}_{label}" in (*self.words.states, *self.words.known)
        ):
            return label
        if label.isalpha() and base not in self.words.states and label not in (*self.words.known, "t"):
            raise two_readings(f"{base}^{typed}", f"the name {base}_{label}", f"the power ({base})^{label}")
        return None
