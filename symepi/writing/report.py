"""The whole derivation of a model, in one document."""

import contextlib
import re
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from symepi.errors import Place, SymepiError, SymepiWarning
from symepi.model.model import Model, require_model
from symepi.model.renewal import Renewal
from symepi.writing.chapters import derivation
from symepi.writing.files import replacing, require_not_an_input, write_text
from symepi.writing.renderers.inline import translations

FORMS = (".tex", ".pdf", ".html", ".md")


def report(
    model: Any,
    path: str | PathLike[str],
    *,
    thresholds: Iterable[str] | None = None,
    sections: Iterable[str] | None = None,
    results: Iterable[object] = (),
    until: float | None = None,
    lang: str = "en",
    fragment: bool = False,
    prefix: str = "model",
) -> Path:
    """Write the derivation as .tex, .pdf, .html or .md, by the suffix of `path`.

    - `thresholds`: the parameters to solve for. By default, up to two that lower R0 and can bring it below 1.
    - `sections`: which to write; by default all.
    - `results`: more to describe at the end, such as a comparison of scenarios, a fit, a control or verdicts.
    - `until`: how long the simulated figure runs.
    - `fragment`: LaTeX to \\input, whose labels and macros start with `prefix`.

    A part that cannot be derived says why, and the rest still appears. The same input gives the same bytes.
    """
    if not isinstance(model, Renewal):
        require_model(model, "report")
    path = Path(path)
    translations(lang)
    require_not_an_input(path, [place.file] if isinstance(model, Model) and (place := model.place()) else [])
    thresholds, sections = ([names] if isinstance(names, str) else names for names in (thresholds, sections))
    if (form := path.suffix.lower()) not in FORMS or (fragment and form != ".tex"):
        raise SymepiError("a report is written as .tex, .pdf, .html or .md, and a fragment as .tex.", Place(str(path)))
    if not re.fullmatch("[A-Za-z]+", prefix):
        raise SymepiError("the prefix must be plain letters, since it starts the names of LaTeX macros.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SymepiWarning)
        document = derivation(model, thresholds, sections, list(results), until)
    if form == ".html":
        from symepi.writing.renderers import html

        write_text(path, html.render(document, lang))
    elif form == ".md":
        from symepi.writing.renderers import markdown

        text, figures = markdown.render(document, lang, path.stem)
        for name, figure in figures.items():
            write_text(path.with_name(name), figure)
        write_text(path, text)
    else:
        from symepi.writing.renderers import latex

        source = latex.render(document, lang, prefix if fragment else None)
        write_text(path, source) if form == ".tex" else _compile(source, path)
    return path


def _compile(source: str, path: Path) -> None:
    """Run the user's pdflatex in a scratch folder, with shell escape off. If that fails, the .tex is kept."""
    cause = "pdflatex is not installed"
    if (program := shutil.which("pdflatex")) is not None:
        with tempfile.TemporaryDirectory() as folder:
            undated = "\\pdfinfoomitdate=1 \\pdftrailerid{} \\pdfsuppressptexinfo=-1\n"
            Path(folder, "report.tex").write_text(undated + source, "utf-8")
            command = [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
            done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
            if done.returncode == 0:
                with replacing(path) as scratch:
                    shutil.copyfile(Path(folder, "report.pdf"), scratch)
                return
            cause = "pdflatex failed: " + " ".join(
                re.findall(r"(?m)^! *(.*)", done.stdout.decode("utf-8", "replace"))[:1]
            )
    kept = path.with_suffix(".tex")
    with contextlib.suppress(OSError):
        if kept.read_text("utf-8", "replace") != source:
            kept = path.with_suffix(".symepi.tex")
    write_text(kept, source)
    raise SymepiError(
        f"{cause}. The derivation is kept as {kept}: compile it with a TeX that has pgfplots, or ask for .html.",
        Place(str(path)),
    )
