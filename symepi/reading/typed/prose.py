"""The words around a formula: which of them are no part of it, and what they say of it."""

import re

from symepi.algebra.grammar import FUNCTIONS
from symepi.algebra.notation import GREEK_COMMANDS

JOINERS = r"where|with|and|for|if|here|let|onde|com|donde|con|où|avec|et|wobei|mit|und|dove"
_INTRODUCES = re.compile(
    r"\b(where|with|here|let\w*|defin\w*|denot\w*|writ\w*|onde|com|donde|con|siendo|sendo|où|avec|pos\w+|wobei|mit|dove)\b"
)
_SUPPOSES = re.compile(
    r"\b(if|when|whenever|set|setting|suppos\w*|case|without|at|choos\w*|si|lorsque|quand|sans|quando|cuando|sem|sin"
    r"|caso|cas|wenn|falls|ohne)\b"
)
_DISEASE_FREE = re.compile(r"(disease|infection|virus).free|\bdfe\b|sans maladie|li[bv]re de|krankheitsfrei|trivial")
_LONGEST_LABEL = 120
_WORD = re.compile(r"[^\W\d_]{4,}")
_LABEL = re.compile(
    r"(?<=[^-+*/^=(,\s])(?:\s+\((?P<round>[^()]*)\)|\s+\[(?P<square>[^\[\]]*)\]|\s{2,}(?P<bare>[^\W\d_][\w ]*))\s*$"
)


def last_sentence(text: str) -> str:
    """The sentence that is under way at the end of a text, in lower case and without its mathematics."""
    words = re.sub(r"(?s)\$+[^$]*\$+|\\(?:begin|end|label|eqref|ref)\{[^{}]*\}|\\[A-Za-z]+", " ", text)
    sentences = [s for s in re.split(r"[.!?](?:\s|$)|\n\s*\n", words) if s.strip()]
    is_over = re.search(r"[.!?]\s*$", words)
    return "" if is_over or not sentences else " ".join(sentences[-1].lower().split())


def introduces(lead: str) -> bool:
    """Whether the words announce a definition."""
    return bool(_INTRODUCES.search(lead))


def supposes(lead: str) -> bool:
    """Whether they take a special case, with no definition announced since."""
    found = list(_SUPPOSES.finditer(lead))
    return bool(found) and not introduces(lead[found[-1].end() :])


def is_about_no_disease(lead: str) -> bool:
    """Whether they last spoke of the disease-free state, and not of the endemic one."""
    return bool(_DISEASE_FREE.search(re.split("end[eéê]mi", lead)[-1]))


def formula_words(document: str) -> set[str]:
    """The words of a text that are defined, multiplied or differentiated, and so are names."""
    found = re.findall(r"\b(\w+) *[=*]|\* *(\w+)|\bd(\w+)/dt", document)
    return {word for words in found for word in words} | {*GREEK_COMMANDS, *FUNCTIONS}


def is_prose(words: str, names: set[str]) -> bool:
    """Whether some words with no arithmetic in them hold one that is not among the names."""
    if re.search(r"[-+*^]", words) and not re.search("[:=]", words):
        return False
    return any(word not in names and word[1:].islower() for word in _WORD.findall(words))


def without_label(line: str, names: set[str]) -> str:
    """A line of plain text without the remark or the number that follows its formula."""
    if spans := re.findall(r"`([^`]*=[^`]*)`|(?<![\w)])\*\*([^*]*=[^*]*)\*\*", line):
        return " ; ".join(code or bold for code, bold in spans)
    if (label := _LABEL.search(line, max(len(line) - _LONGEST_LABEL, 0))) and "=" in line[: label.start()]:
        words = label[label.lastgroup or 0]
        is_number = re.fullmatch(r"(?i)(eq\w*\.?\s*)?\d[\d.]*[a-z]?", words) and (label[0][1].isspace() or "q" in words)
        if is_number or (is_prose(words, names) and (label["round"] is None or "/" not in words)):
            line = line[: label.start()]
    formula, _, remark = line.rpartition(": ")
    return formula if "=" in formula and "=" not in remark else line
