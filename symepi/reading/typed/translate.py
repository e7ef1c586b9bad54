"""One typed expression, put into the words of the one grammar."""

import re
from collections.abc import Mapping
from contextlib import suppress

from symepi import limits
from symepi.algebra.grammar import FUNCTIONS
from symepi.algebra.notation import ACCENTS, GREEK, GREEK_COMMANDS, safe_latex, spell_greek
from symepi.errors import SymepiError, TooLarge, quoted
from symepi.reading.typed.macros import argument
from symepi.reading.typed.statements import split_outside
from symepi.reading.typed.symbols import VARIANTS, Vocabulary, first_name, two_readings

_SKIPPED = re.compile(
    r"(?:\s|~|\{\s*\}|\\[ ,;:!]|\\(?:left|right|[bB]igg?[lrm]?|q?quad|limits|displaystyle|textstyle|rm"
    r"|it)(?![A-Za-z]))*"
)
_NUMBER = re.compile(r"(?:[0-9]+(?:(?:\\,|\{,\}|[.,])[0-9]+)*\.?|\.[0-9]+)(?:[eE][+-]?[0-9]+(?![A-Za-z]))?")
_WORD = re.compile(r"[^\W\d_α-ωΑ-Ω](?:[^\W_α-ωΑ-Ω])*")
_ARGUMENT = re.compile(r"\((?:[^()]|\(t\))*\)")
_COMMAND = re.compile(r"\\([A-Za-z]+)")
_WORDS = ("mathrm", "text", "textrm", "textit", "mathit", "operatorname", "mbox", "textnormal", "mathsf")
_FONTS = ("mathcal", "mathscr", "mathbf", "boldsymbol", "bm", "mathbb", "mathfrak")
_ACCENTS = {name: name for name in ACCENTS if name != "dot"} | {
    "widetilde": "tilde",
    "widehat": "hat",
    "overline": "bar",
}
_BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|": "|", r"\lvert": r"\rvert"}
_CALLS = {name: name for name in (*FUNCTIONS, "dfe", "endemic") if name not in ("pi", "and", "or", "not", "mod")} | {
    "arctan": "atan",
    "sen": "sin",
}
_REFUSED = {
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


def translate(text: str, vocabulary: Vocabulary, is_latex: bool, indices: Indices | None = None) -> str:
    """The expression with every product, bracket and name made explicit."""
    return Reader(text, vocabulary, is_latex, indices or {}).whole()


class Reader:
    """A descent through one expression. On the `left` of a relation, a word is one name and a script is a label."""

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

    def inner(self, text: str) -> str:
        return f"({Reader(text, self.words, self.is_latex, self.indices, self.level + 1).whole()})"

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

    def whole(self) -> str:
        result = self.sum()
        if not self.at_end():
            raise self.fault()
        return result

    def sum(self) -> str:
        self.level += 1
        if self.level > limits.NESTING:
            raise TooLarge(f"it is nested deeper than the limit of {limits.NESTING} levels")
        terms = [(self.take("+", "-") or "") + self.product()]
        while sign := self.take("+", "-"):
            terms.append(f"{sign} {self.take('-', '+') or ''}{self.product()}")
        self.level -= 1
        return " ".join(terms)

    def product(self) -> str:
        out, divisor = self.power(), None
        while True:
            before = self.at
            if sign := self.take("*", r"\cdot", r"\times", r"\ast", "/", r"\div") or self.dot():
                factor = (self.take("-") or "") + self.power()
                out, divisor = (
                    (f"{out}/{factor}", (out, factor)) if sign in ("/", r"\div") else (f"{out}*{factor}", None)
                )
            elif self.at_end() or self.peek(*"+-)]},=<>", r"\}", r"\rvert", *"|" * self.in_bars):
                return out
            else:
                spaced, factor = self.at > before or self.text[before - 1].isspace(), self.power()
                if divisor and not (spaced and factor in self.words.states):
                    raise two_readings(self.text, f"{out}*{factor}", f"{divisor[0]}/({divisor[1]}*{factor})")
                out, divisor = f"{out}*{factor}", None

    def dot(self) -> str | None:
        """A full stop between two names, as a sign of multiplication."""
        return self.take(".") if re.compile(r"\.\s*(?:[^\W\d]|[\\(])").match(self.text, self.at) else None

    def power(self) -> str:
        base = self.atom()
        while self.take("**", "^"):
            base = f"({base})^{self.exponent()}" if "^" in base else f"{base}^{self.exponent()}"
        return base

    def exponent(self) -> str:
        if self.peek("{") or (self.is_latex and not self.peek("(", "-")):
            return self.inner(self.group())
        self.level += 1
        if self.level > limits.NESTING:
            raise TooLarge(f"it is nested deeper than the limit of {limits.NESTING} levels")
        found = f"({self.take('-') or ''}{self.power()})"
        self.level -= 1
        return found

    def arguments(self, opening: str) -> list[str]:
        outer, self.in_bars = self.in_bars, opening == "|"
        found = [self.sum()]
        while self.take(","):
            found.append(self.sum())
        if not self.take(_BRACKETS[opening]):
            raise SymepiError("a closing bracket is missing.") if self.at_end() else self.fault()
        self.in_bars = outer
        return found

    def atom(self) -> str:
        if self.peek("{") and len(sides := split_outside(argument(self.text, self.at)[0], r"\\over\b")) == 2:
            self.group()
            return f"({self.inner(sides[0])}/{self.inner(sides[1])})"
        if opening := self.take(*_BRACKETS):
            start = self.at
            if len(inside := self.arguments(opening)) > 1:
                raise SymepiError(
                    f"{quoted(opening + self.text[start : self.at])} holds a comma, "
                    "but follows no function that is defined."
                )
            if opening == "{" and inside[0].isidentifier() and self.peek("^", "_"):
                return self.applied(self.scripts(inside[0], self.text[start : self.at - 1]))
            return f"abs({inside[0]})" if opening in ("|", r"\lvert") else f"({inside[0]})"
        if match := _NUMBER.match(self.text, self.at):
            self.at = match.end()
            return self.number(match[0])
        if self.take(r"\frac", r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac"):
            return f"({self.inner(self.group())}/{self.inner(self.group())})"
        if self.take(r"\sqrt", "√"):
            degree = self.arguments("[")[0] if self.take("[") else "2"
            return f"({self.inner(self.group()) if self.is_latex else self.atom()}^(1/({degree})))"
        if self.take(r"\sum"):
            return self.summation()
        if self.take(r"\underbrace", r"\overbrace"):
            body = self.inner(self.group())
            if self.take("_", "^"):
                self.group()
            return body
        if self.peek("∂"):
            raise unsupported(_REFUSED["partial"])
        return self.applied(self.name())

    def number(self, typed: str) -> str:
        text = typed.replace("{,}", ",").replace(r"\,", "")
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3}){2,}|[1-9]\d{0,2}(,\d{3})+\.\d+", text):
            return text.replace(",", "")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise two_readings(typed, text.replace(",", "."), text.replace(",", ""))
        if "," in text and re.search(r"(max|min)\W*\([^()]*$", self.text[: self.at]):
            self.at -= len(typed) - typed.index(",")
            return text.partition(",")[0]
        return text.replace(",", ".")

    def summation(self) -> str:
        limits_ = {mark: self.group() for _ in range(2) if (mark := self.take("_", "^"))}
        first, last = re.fullmatch(r"\s*([a-z])\s*=\s*(\d{1,4})\s*", limits_.get("_", "")), limits_.get("^", "").strip()
        top = int(last) if re.fullmatch("[0-9]{1,4}", last) else self.indices.get(last)
        if first is None or top is None or top < int(first[2]):
            raise SymepiError(r"a sum needs a stated range, such as \sum_{j=1}^{3}.")
        start, outer, terms = self.at, self.indices, list[str]()
        for value in range(int(first[2]), top + 1):
            self.at, self.indices = start, {**outer, first[1]: value}
            terms.append(self.product())
            if sum(map(len, terms)) > limits.EXPRESSION_CHARACTERS // 10:
                raise TooLarge("a sum is longer than the limit when it is written out")
        self.indices = outer
        return f"({' + '.join(terms)})"

    def name(self) -> str:
        self.peek()
        start = self.at
        stem, accents = self.stem()
        if stem in _CALLS and stem not in (*self.words.known, *self.words.states):
            return stem
        return self.scripts("_".join([stem, *accents]), self.text[start : self.at])

    def stem(self) -> tuple[str, list[str]]:
        """A name's letters, and its accents."""
        if match := _COMMAND.match(self.text, self.at):
            command, self.at = match[1], match.end()
            if command in _REFUSED:
                raise unsupported(_REFUSED[command])
            if command in GREEK_COMMANDS or command in _CALLS or command in ("ell", "Re"):
                return command if command in self.words.apart else VARIANTS.get(
                    command, {"Re": "R"}.get(command, command)
                ), []
            if command in _WORDS and re.fullmatch(r"[^\W\d]\w*", word := re.sub(r"\\_", "_", self.group().strip())):
                return spell_greek(word), []
            if command in _FONTS or command in _ACCENTS:
                stem, _, scripts = (
                    Reader(self.group(), self.words, True, self.indices, self.level + 1, left=True)
                    .lone()
                    .partition("_")
                )
                return "_".join(filter(None, [stem, _ACCENTS.get(command), scripts])), []
            self.at = match.start()
        elif (letter := self.text[self.at : self.at + 1]) in GREEK:
            digits = "" if self.is_latex else re.compile("[0-9]*").match(self.text, self.at + 1)[0]  # type: ignore[index]
            self.at += 1 + len(digits)
            return GREEK[letter] + digits, []
        elif match := _WORD.match(self.text, self.at):
            called = match[0] in _CALLS and self.text[match.end() :].lstrip().startswith(("(", r"\left"))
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

    def applied(self, name: str) -> str:
        """A name, with what follows it in brackets if that is an argument."""
        words = self.words
        if name in _CALLS and name not in (*words.known, *words.states):
            exponent = f"^{self.exponent()}" if self.take("^") else ""
            opening = self.take("(", "[", r"\{", "{")
            return f"{_CALLS[name]}({', '.join(self.arguments(opening)) if opening else self.product()}){exponent}"
        if (
            name == "e"
            and name not in words.states
            and self.peek("^")
            and not re.compile(r"\^\s*\{?\d\}?(?![\w\\])").match(self.text, self.at)
        ):
            self.take("^")
            return f"exp{self.exponent()}"
        if name == "pi" and self.take("()"):
            return "pi()"
        start = self.at
        # Only a bracket that can be an argument is read ahead, or nested products would be read again and again.
        if self.peek("(") and (name in words.functions or _ARGUMENT.match(self.text, self.at)) and self.take("("):
            inside = self.arguments("(")
            if inside == ["t"] and name not in words.functions:
                if name not in (*words.states, *words.known):
                    words.notes[f"{name}(t) is not defined, so it is read as a constant."] = None
                return name
            if re.fullmatch(r"t - .*", inside[0]) and name in (*words.states, *words.known):
                raise unsupported(f"a delay, in {name}({inside[0]})")
            if name in words.functions:
                return f"{name}({', '.join(inside)})"
            if len(inside) > 1 or (inside[0] in words.states and name not in words.states and self.text[start] == "("):
                raise two_readings(f"{name}({', '.join(inside)})", "a function that is not defined", "a product")
            self.at = start
        if name in words.functions:
            return f"{name}({', '.join(words.functions[name])})"
        return str(self.indices.get(name, name))
