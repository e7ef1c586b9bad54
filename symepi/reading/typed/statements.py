"""A document as the separate relations that it states, each with its line."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from symepi.errors import Place
from symepi.reading.typed.macros import blank, expand
from symepi.reading.typed.prose import JOINERS, formula_words, is_prose, last_sentence, without_label

_ENVIRONMENTS = (
    "empheq|equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath|IEEEeqnarray|numcases"
)
_MATHS = re.compile(
    rf"\\\\|\\\$|\\begin\{{((?:{_ENVIRONMENTS})\*?)\}}(?P<env>.*?)(?:\\end\{{\1\}}|\Z)|\\\[(?P<display>.*?)(?:\\\]|\Z)"
    r"|\$\$(?P<dollars>.*?)\$\$|\\\((?P<paren>.*?)(?:\\\)|\Z)|\$(?P<inline>[^$]+)\$|```[^\n]*(?P<code>.*?)```",
    re.DOTALL,
)
_MATRIX = re.compile(
    r"\\begin\{([pb]matrix)\}(.*?)\\end\{\1\}"
    r"|\\left[(\[]\s*\\begin\{(array|matrix)\}(?:\{[clr| ]*\})?(.*?)\\end\{\3\}\s*\\right[)\]]",
    re.DOTALL,
)
_LAYOUT = re.compile(
    r"\\left\s*(?:\\\{|\\lbrace|\.)\s*(?=\\begin)|(?<=\})\s*\\right\s*(?:\\\}|\\rbrace)(?=\s*(?:$|\\label|\\end))|\\(?:left|right)\s*\."
    r"|\\begin\{(?:array|alignedat|IEEEeqnarraybox)\}(?:\[\w\])?\s*\{(?:[^{}]|\{[^{}]*\})*\}|\\(?:begin|end)\{\w+\*?\}|\A\s*\{[\dlrcCL]+\}"
    r"|\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom|color|eqref|ref)\s*\{[^{}]*\}|\\(?:nonumber|notag|displaystyle|textstyle|hline|medskip|smallskip)\b|&"
)
_BREAK = re.compile(
    rf"\\\\\*?(?:\s*\[[-\d. ]+[a-z]+\])?|\\q?quad\b|(?:\\[ ;,]\s*){{3,}}"
    rf"|\\(?:text\w*|mbox|intertext|mathrm)\s*\{{\s*(?i:(?:{JOINERS})\b[^{{}}]*|[ye] )\s*\}}"
    r"|\\(?:text\w*|mbox)\s*\{\s*\([^{}]*\)\s*\}"
    r"|\\(?:text\w*|mbox|intertext)\s*\{[^{}]*\w\s+\w[^{}]*\}|\\(?:Rightarrow|implies|iff|Leftrightarrow|forall)\b|\\[{}]|\\[A-Za-z]+|\\.|[(\[{}\]);]|(?<!\d),|,(?!\d)"
)
_PROSE = re.compile(
    r"\s+(?:is|are|denotes|being|est|sont|es|son|é|são|ist|sind|per|represents|\(\w+ \w+[^()]*\)\s*$)(?=\s|$).*"
)
_LONGEST_LEAD = 400
_UNFINISHED = re.compile(r"(?<!\^)[-+*/=(]$|\\(?:times|cdot)$")
"""An operator at the end. After a caret it is a mark, as in T^*."""
_RELATION = re.compile(r"[=<>≤≥≈]|\\(?:[lg]eq?|in|approx|equiv|coloneqq|sim|to|neq?)\b")


@dataclass(frozen=True)
class Statement:
    """One relation as it was typed."""

    text: str
    place: Place
    group: int
    """The number of the display, or of the paragraph of plain text, that it stands in."""
    is_latex: bool
    labels: tuple[str, ...] = ()
    lead: str = ""
    """The words of its sentence that come before it."""
    is_inline: bool = False

    @cached_property
    def sides(self) -> list[str]:
        """The sides of `a = b = c`."""
        return [side.strip() for side in split_outside(self.text, r":?=|\\(?:equiv|coloneqq|triangleq|approx)\b|≈")]


def split_outside(text: str, pattern: str) -> list[str]:
    """The text, cut at each match that is outside all brackets."""
    pieces, start, level = [], 0, 0
    for match in re.finditer(rf"(?P<cut>{pattern})|[<>!]=|\\[A-Za-z]+|[(\[{{}}\])]", text):
        level += (match[0] in "([{") - (match[0] in ")]}")
        if match["cut"] and level == 0:
            pieces.append(text[start : match.start()])
            start = match.end()
    return [*pieces, text[start:]]


def plain_signs(text: str) -> str:
    """One spelling of each sign, and of each letter that has several, such as the micro sign."""
    text = re.sub("[₀-₉ₐ-ₜᵢᵣᵤᵥ]+", r"_{\g<0>}", re.sub("[⁻⁰¹²³⁴-⁹]+", r"^{\g<0>}", text))
    text = unicodedata.normalize("NFKC", text)
    text = re.sub("[ĊĖĠİŻȦȮḂ-ẏ]", lambda letter: unicodedata.normalize("NFD", letter[0]), text)
    return text.translate(str.maketrans("−–—·⋅×∗′’⁄", "---****''/"))


def mark_matrices(text: str) -> str:
    """Each matrix as one group, so that its rows are not taken for equations."""

    def marked(match: re.Match[str]) -> str:
        body = re.sub(r"\\\\(\s*\[[-\d. ]+[a-z]+\])?", r" \\rowsep ", (match[2] or match[4] or "")).replace(
            "&", r" \colsep "
        )
        return rf"\matrix{{{body}}}"

    return _MATRIX.sub(marked, text)


def statements(text: str, file: str) -> list[Statement]:
    """Every relation in the mathematics of a LaTeX or Markdown text, or in the lines of a plain one."""
    has_commands = bool(re.search(r"\\[A-Za-z\[(]", text))
    text = plain_signs(expand(text, file, not file.lower().endswith(".md")) if has_commands else text)
    found: list[Statement] = []
    outside, position, line, words = list[str](), 0, 1, ""
    for group, match in enumerate(_MATHS.finditer(text)):
        if (kind := match.lastgroup) is None:
            continue
        line += text.count("\n", position, match.start())
        first, body = line + text.count("\n", match.start(), match.start(kind)), match[kind]
        around = text[max(position, match.start() - 120) : match.start()].partition(r"\begin{subequations}")[2]
        labels = tuple(re.findall(r"\\(?:label|tag\*?)\{([^{}]*)\}", around + body))
        is_inline = kind in ("paren", "inline")
        # Formulas in one sentence share its words, but a display ends them.
        words = (words + text[position : match.start()])[-_LONGEST_LEAD:]
        lead, words = last_sentence(words), words if is_inline else ""
        template = Statement("", Place(file, first), group, kind != "code" or "\\" in body, labels, lead, is_inline)
        found += _pieces(_tidied(body), template) if template.is_latex else _lines(body, template)
        outside += [text[position : match.start()], blank(match[0])]
        line, position = line + match[0].count("\n"), match.end()
    if r"\begin{document}" not in text:
        rest = "".join([*outside, text[position:]])
        template = Statement("", Place(file, 1), -1, bool(re.search(r"\\[A-Za-z]", rest)))
        found += _pieces(_tidied(rest), template) if "\\\\" in rest and not found else _lines(rest, template)
    return sorted(found, key=lambda statement: statement.place.line or 0)


def _tidied(body: str) -> str:
    body = re.sub(r"\A(?:\[[^\]]*\])?\{(?:align|gather|equation)\w*\*?\}", "", body)
    body = re.sub(r"=\s*(?:&\s*)?\\begin\{d?cases\}", r"= \\piecewise ", mark_matrices(body))
    return _LAYOUT.sub(lambda match: " " + blank(match[0]), body)


def _lines(text: str, template: Statement) -> list[Statement]:
    found: list[Statement] = []
    paragraph, open_ended = 0, False
    names = formula_words(text := re.sub(r"[^\S\n]{3,}", "  ", text))
    for offset, raw in enumerate(text.split("\n")):
        line = re.sub(r"\s*(#|//|%).*|^\s*(?:[-*•]\s+(?=[^=]{1,40}=)|\(?\d+[.)]\s+(?=[^=]*=)|[{⎧⎨⎩⎪>])", "", raw)
        line = without_label(re.sub(r"^(\s*\w+\s*)<-", r"\1=", line), names).replace("`", "").strip()
        paragraph += not raw.strip()
        here = replace(
            template,
            place=Place(template.place.file, (template.place.line or 1) + offset),
            group=template.group - 1000 * paragraph,
        )
        unfinished = (
            open_ended
            and "=" not in line
            and (_UNFINISHED.search(found[-1].text) or found[-1].text.count("(") > found[-1].text.count(")"))
        )
        goes_on = line[:1] in tuple("+-=*") and not re.fullmatch(r"[-=* ]+", line) and not is_prose(line[1:], names)
        if open_ended and line and (unfinished or goes_on):
            found[-1] = replace(found[-1], text=f"{found[-1].text} {line}".rstrip(".,; "))
        elif open_ended := "=" in line:
            if words := re.match(rf"(?i)[^=]*:\s+|[^=]*\b(?:{JOINERS}|is|est|es|é|ist)\s+(?=[^=]+=)", line):
                line, here = line[words.end() :], replace(here, lead=last_sentence(words[0]), is_inline=True)
            line = re.sub(rf"\s+(?:{JOINERS}|[ye](?=\s+\S+\s*=))\s+", " ; ", line)
            pieces = _pieces(_tidied(line) if here.is_latex else line, here)
            found += [replace(s, text=_PROSE.sub("", s.text)) for s in pieces if _RELATION.search(s.text)]
            open_ended = bool(found)
        elif re.match(r"d\w+/dt\b", line):
            found.append(replace(here, text=line))
    return found


def _cuts(text: str) -> Iterator[tuple[int, str]]:
    start = level = 0
    for match in _BREAK.finditer(text):
        token = match[0]
        level = max(0, level + (token in ("(", "[", "{", r"\{")) - (token in (")", "]", "}", r"\}")))
        is_command = re.fullmatch(r"\\[A-Za-z]+|\\[^\\]|[(\[{}\])]", token) and not re.match(
            r"\\(q?quad|Rightarrow|implies|iff|Leftrightarrow|forall)$", token
        )
        if not is_command and (level == 0 or token.startswith("\\\\")):
            yield start, text[start : match.start()]
            start = match.end()
    yield start, text[start:]


def _pieces(text: str, template: Statement) -> list[Statement]:
    """A piece that begins with an operator, or follows one, goes on from the piece before."""
    found: list[Statement] = []
    line, counted = template.place.line or 1, 0
    for start, raw in _cuts(text):
        piece = re.sub(r"^(?:\s|\\[ ,;:!]|~|\{\})+|(?:\s|\\[ ,;:!]|~|\.|\\$)+$", "", " ".join(raw.split()))
        lead = start + len(raw) - len(raw.lstrip())
        line, counted = line + text.count("\n", counted, lead), lead
        if not piece or re.fullmatch(r"(\\[lc]?dots|[.\s])*\(\d[\d.]*[a-z]?\)", piece):
            continue
        before = found[-1].text if found else ""
        if (
            before
            and re.fullmatch(r"[a-z]\s*=\s*\d+(\s*,\s*(\d+|\\[lc]?dots|\.\.\.?))*", before)
            and re.fullmatch(r"\d+|[a-z]|\\[lc]?dots|\.\.\.?", piece)
        ):
            found[-1] = replace(found[-1], text=f"{before}, {piece}")
        elif before and (
            re.match(r"[-+=*]|\\(times|cdot|approx|right)\b", piece)
            or _UNFINISHED.search(before)
            or (
                "=" in before
                and template.is_latex
                and not _RELATION.search(piece)
                and not re.match(r"\\(text|mbox)", piece)
            )
        ):
            # A stray piece stays in view, so that it is an error and is not lost.
            joint = " " if re.match(r"[-+=*\\]", piece) or _UNFINISHED.search(before) else " , "
            found[-1] = replace(found[-1], text=before + joint + piece)
        else:
            found.append(replace(template, text=piece, place=Place(template.place.file, line)))
    return found
