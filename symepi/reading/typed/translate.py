"""One typed expression, put into the words of the one grammar."""

import re

from symepi import limits
from symepi.errors import SymepiError, TooLarge, quoted
from symepi.reading.typed.macros import argument
from symepi.reading.typed.names import CALLS, REFUSED, Indices, NameReader, unsupported
from symepi.reading.typed.statements import split_outside
from symepi.reading.typed.symbols import Vocabulary, two_readings

_NUMBER = re.compile(
    r"(?:[0-9]{1,3}(?:[ ~][0-9]{3}(?![0-9]))+(?:[.,][0-9]+)?|[0-9]+(?:(?:\\,|\{,\}|[.,])[0-9]+)*\.?"
    r"|\.[0-9]+)(?:[eE][+-]?[0-9]+(?![A-Za-z]))?"
)
_ARGUMENT = re.compile(r"\((?:[^()]|\(t\))*\)")
_BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|": "|", r"\lvert": r"\rvert"}


def translate(text: str, vocabulary: Vocabulary, is_latex: bool, indices: Indices | None = None) -> str:
    """The expression with every product, bracket and name made explicit."""
    return Reader(text, vocabulary, is_latex, indices or {}).whole()


class Reader(NameReader):
    """A descent through one expression."""

    def inner(self, text: str) -> str:
        return f"({Reader(text, self.words, self.is_latex, self.indices, self.level + 1).whole()})"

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
                if re.fullmatch(r"[\d.]+", factor) and re.search(r"(?<![\w.])[\d.]+$", out[-40:]):
                    raise two_readings(self.text, "one number", "a product")
                if divisor and not (spaced and factor in self.words.states):
                    raise two_readings(self.text, f"{out}*{factor}", f"{divisor[0]}/({divisor[1]}*{factor})")
                out, divisor = f"{out}*{factor}", None

    def dot(self) -> str | None:
        """A full stop between two names, or an x before a power of ten, as a sign of multiplication."""
        if re.compile(r"[xX]\s*10\s*\^").match(self.text, self.at) and self.text[: self.at].rstrip()[-1:].isdigit():
            return self.take("x", "X")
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
        if self.take(r"\langle", "⟨"):
            name = self.name()
            if not self.take(r"\rangle", "⟩"):
                raise self.fault()
            return f"{name}_mean"
        if self.take(r"\sum"):
            return self.summation()
        if self.take(r"\underbrace", r"\overbrace"):
            body = self.inner(self.group())
            if self.take("_", "^"):
                self.group()
            return body
        if self.peek("∂"):
            raise unsupported(REFUSED["partial"])
        return self.applied(self.name())

    def number(self, typed: str) -> str:
        text = typed.replace("{,}", ",").replace(r"\,", "").replace(" ", "").replace("~", "")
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

    def applied(self, name: str) -> str:
        """A name, with what follows it in brackets if that is an argument."""
        words = self.words
        if name in CALLS and name not in (*words.known, *words.states):
            exponent = f"^{self.exponent()}" if self.take("^") else ""
            opening = self.take("(", "[", r"\{", "{")
            return f"{CALLS[name]}({', '.join(self.arguments(opening)) if opening else self.product()}){exponent}"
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
            if inside[0].isidentifier() and name not in words.states and self.text[start] == "(":
                if inside[0] in words.known or name in words.known or inside[0].startswith("N"):
                    raise two_readings(f"{name}({inside[0]})", "a function that is not defined", "a product")
                words.notes[f"{name}({inside[0]}) is not defined, so it is read as a constant."] = None
                return name
            self.at = start
        if name in words.functions:
            return f"{name}({', '.join(words.functions[name])})"
        return str(self.indices.get(name, name))
