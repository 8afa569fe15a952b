"""A document as LaTeX, for pdflatex with the packages of a basic installation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib import resources
from typing import assert_never

from subrel.pages import latex_table
from subrel.pages.document import (
    Block,
    Code,
    CommandLine,
    DataTable,
    Display,
    Document,
    FactList,
    Figure,
    Headline,
    Omission,
    Paragraph,
    Section,
)
from subrel.pages.figures import Drawn
from subrel.pages.latex_text import formula_words, text

_HEADINGS = ("section", "subsection", "subsubsection")
# A figure is scaled to fit the page of preamble.tex, in points, with room for its caption.
_MOST_WIDTH = 480
_MOST_HEIGHT = 560
_MOST_SCALE = 0.65  # so that a small figure's labels are no larger than the text


def source(document: Document, drawn: Mapping[str, Drawn]) -> str:
    """The LaTeX of a document. `drawn` has its figures by their names."""
    parts = [
        (resources.files(__package__) / "preamble.tex").read_text("utf-8") + r"\begin{document}",
        rf"{{\LARGE\bfseries {text(document.title)}\par}}\medskip",
        _blocks(document.summary, drawn, 0),
        r"{\setlength{\parskip}{0pt}\tableofcontents}",
        _blocks(document.sections, drawn, 0),
        "\\end{document}\n",
    ]
    return "\n\n".join(parts)


def _blocks(blocks: Sequence[Block], drawn: Mapping[str, Drawn], depth: int) -> str:
    return "\n\n".join(_block(block, drawn, depth) for block in blocks)


def _block(block: Block, drawn: Mapping[str, Drawn], depth: int) -> str:
    match block:
        case Section():
            heading = rf"\{_HEADINGS[min(depth, 2)]}{{{text(block.title)}}}"
            return f"{heading}\n\n{_blocks(block.blocks, drawn, depth + 1)}"
        case Paragraph():
            return text(block.text)
        case Headline():
            return rf"{{\large\textbf{{{text(block.lead)}}}{text(block.text)}\par}}"
        case FactList():
            return "\n\n".join(
                rf"\textbf{{{text(label)}.}} {text(fact)}" for label, fact in block.facts.items()
            )
        case Display():
            pieces = formula_words(block.latex, r"\displaystyle ")
            return rf"\formula{{{''.join(piece.latex for piece in pieces)}}}"
        case CommandLine():
            return rf"\command{{{text(block.line)}}}"
        case Omission():
            return rf"\textbf{{Out of reach:}} {text(block.reason)}"
        case DataTable():
            return f"{latex_table.latex(block)}\n{_caption(block)}"
        case Figure():
            size = drawn[block.name]
            scale = min(_MOST_WIDTH / size.width, _MOST_HEIGHT / size.height, _MOST_SCALE)
            return rf"\includegraphics[scale={scale:.3f}]{{{block.name}.pdf}}{_caption(block)}"
    assert_never(block)


def _caption(block: DataTable | Figure) -> str:
    """A caption, with the name of the CSV file if there is one."""
    caption = text(block.caption)
    if block.name and block.rows:
        caption += " " + text(Code(f"{block.name}.csv"))
    caption = caption.strip()
    return rf"\legend{{{caption}}}" if caption else ""
