"""From a name, a path or a string to a model, whatever its format."""

import os
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from symepi.errors import SymepiError, suggestion
from symepi.model.model import Model
from symepi.reading.catalogue import catalogue, catalogue_path
from symepi.reading.decoding import clean, read_text
from symepi.reading.toml_file import read_toml


def locate(source: str | PathLike[str]) -> Path:
    """The file that a path or a catalogue name stands for. A file of that name comes first."""
    if os.path.isfile(source):
        return Path(source)
    if (shipped := catalogue_path(str(source))) is not None:
        return shipped
    if os.path.isdir(source):
        raise SymepiError(f"{source} is a folder. Name a model file in it.")
    if Path(source).suffix:
        raise SymepiError(f"{source}: there is no such file.")
    raise SymepiError(f"{source} is neither a file nor a catalogue model.{suggestion(str(source), catalogue())}")


def load(source: str | PathLike[str], infected: Iterable[Any] | None = None) -> Model:
    """Read a catalogue model or a file. `infected` overrides the infected compartments.

    >>> load("svir").compartments
    ('S', 'V', 'I', 'R')
    """
    path = locate(source)
    return read_toml(read_text(path), str(source) if path == Path(source) else path.name, infected)


def parse(text: str, infected: Iterable[Any] | None = None) -> Model:
    """Read a model from a string, in any of the formats that `load` reads."""
    return read_toml(clean(text), "<text>", infected)
