"""Writing a document into a folder, in both forms, with its tables and figures."""

from __future__ import annotations

import os
import re
from collections import Counter
from functools import partial
from itertools import count
from pathlib import Path

from subrel.errors import InputError, quote
from subrel.io.text import PathLike
from subrel.io.writers.output import to_csv
from subrel.io.writers.writing import check_writable, write_file
from subrel.numeric.precision import with_flint_lock
from subrel.pages import as_html, as_latex, figures
from subrel.pages.document import DataTable, Document, Figure, Inline, Section, Shown, bare
from subrel.results.display import OutputRows

PAGE = "report.html"
SOURCE = "report.tex"


def prepare(folder: PathLike) -> Path:
    """Make the folder, or refuse it before any work is spent on its document."""
    try:
        os.makedirs(folder, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"cannot make the folder {quote(folder)}: {cause}") from None
    for name in PAGE, SOURCE:
        check_writable(Path(folder, name))
    return Path(folder)


def new_folder(name: str) -> Path:
    """Make the folder `name`, or if that name is taken, the first free of ``name-2``, ..."""
    candidates = (name if number == 1 else f"{name}-{number}" for number in count(1))
    return prepare(next(path for path in candidates if not os.path.lexists(path)))


@with_flint_lock  # Matplotlib's settings are global
def write(document: Document, folder: PathLike) -> Path:
    """Write ``report.html`` and ``report.tex``, with CSV and PDF files. Returns the page's path.

    No file is touched before all are rendered.
    """
    directory = prepare(folder)
    files = _rendered(document)
    for name in files:
        check_writable(directory / name)
    for name, content in files.items():
        write_file(directory / name, partial(Path.write_bytes, data=content))
    return directory / PAGE


def _rendered(document: Document) -> dict[str, bytes]:
    """The content of each file, by its name. The page comes last, as it links to the others."""
    blocks = list(document.blocks())
    with_files = [
        block
        for block in blocks
        if isinstance(block, Figure) or (isinstance(block, DataTable) and block.name)
    ]
    _check_names([block.name for block in with_files])
    _check_names([block.name for block in blocks if isinstance(block, Section) and block.name])

    drawn = {block.name: figures.drawn(block) for block in blocks if isinstance(block, Figure)}
    files = {f"{name}.pdf": figure.pdf for name, figure in drawn.items()}
    for block in with_files:
        if block.rows:
            files[f"{block.name}.csv"] = _csv(block.rows).encode()
    files[SOURCE] = as_latex.source(document, drawn).encode()
    files[PAGE] = as_html.page(document, drawn).encode()
    return files


def _check_names(names: list[str]) -> None:
    """Names come from the program, and go unescaped into paths, links and LaTeX."""
    for name, uses in Counter(names).items():
        if uses > 1 or name == "report" or not re.fullmatch(r"[a-z0-9][-a-z0-9]*", name):
            raise ValueError(f"{name!r} is taken, or holds more than a to z, digits and dashes")


def _csv(rows: OutputRows) -> str:
    """Rows as CSV, with all the digits of each value and without markup."""

    def cell(value: object) -> object:
        if isinstance(value, Shown):
            value = value.value
        return bare(value) if isinstance(value, Inline | list | tuple) else value

    return to_csv([{column: cell(value) for column, value in row.items()} for row in rows]) + "\n"
