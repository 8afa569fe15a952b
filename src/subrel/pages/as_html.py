"""A document as one HTML page, which has no script and loads nothing."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from functools import lru_cache
from importlib import resources
from typing import assert_never
from xml.etree.ElementTree import tostring

from subrel.errors import plain
from subrel.pages import breaks
from subrel.pages.document import (
    Block,
    Code,
    CommandLine,
    CrossReference,
    DataTable,
    Display,
    Document,
    Figure,
    Inline,
    Math,
    Omission,
    Paragraph,
    Section,
    bare,
    spans,
)
from subrel.pages.figures import Drawn

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_PIXELS_A_POINT, _LEAST_PIXELS_A_POINT = 1.25, 0.75  # a figure scrolls rather than shrink further
_SHORT_CELL, _LONG_CELL = 22, 60  # characters: never wrapped, and given a wide column


def page(document: Document, drawn: Mapping[str, Drawn]) -> str:
    """The whole page."""
    style = (resources.files(__package__) / "page.css").read_text("utf-8")
    title, writer = _escape(document.title), _Writer(drawn)
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>\n{style}</style></head>\n<body><h1>{title}</h1>\n"
        f"<header>{writer.blocks(document.summary, (0,))}</header>\n"
        f"<nav><h2>Contents</h2>{_contents(document.sections, ())}</nav>\n"
        f"<main>{writer.blocks(document.sections, ())}</main></body></html>\n"
    )


def _escape(text: str) -> str:
    return html.escape(plain(text))


@lru_cache(4096)
def _mathml(latex: str) -> str:
    from latex2mathml.converter import convert_to_element

    root = convert_to_element(latex)
    root.attrib.clear()
    for element in root.iter():  # the library writes entities as text, and would escape nothing
        element.text = element.text and html.unescape(element.text)
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _formula(latex: str) -> str:
    """Each factor is a formula of its own, in a box for its term, so that lines can break."""
    terms = ("".join(map(_mathml, term)) for term in breaks.pieces(latex))
    return "".join(f'<span class="term">{term}</span>' for term in terms)


def _span(span: Inline) -> str:
    if isinstance(span, Math):
        return _formula(span.latex)
    if isinstance(span, CrossReference):
        return f'<a href="#{_escape(span.name)}">{_escape(span.text)}</a>'
    return f"<code>{_escape(span.text)}</code>" if isinstance(span, Code) else _escape(span)


def _text(text: object) -> str:
    return "".join(map(_span, spans(text)))


def _anchor(section: Section, number: tuple[int, ...]) -> str:
    return section.name or "_" + ".".join(map(str, number))


def _contents(blocks: Sequence[Block], above: tuple[int, ...]) -> str:
    items = "".join(
        f'<li><a href="#{_anchor(block, (*above, place))}">{_text(block.title)}</a>'
        f"{'' if above else _contents(block.blocks, (place,))}</li>"
        for place, block in enumerate(blocks, 1)
        if isinstance(block, Section)
    )
    return f"<ul>{items}</ul>" if items else ""


def _caption(block: DataTable | Figure) -> str:
    file = f'<a href="{block.name}.csv">{block.name}.csv</a>' if block.name and block.rows else ""
    text = f"{_text(block.caption)} {file}".strip()
    return f"<figcaption>{text}</figcaption>" if text else ""


def _cell(cell: list[Inline]) -> str:
    length = sum(
        min(len(bare(s)), len(s.latex)) if isinstance(s, Math) else len(bare(s)) for s in cell
    )
    kind = "short" if length <= _SHORT_CELL else "long" if length > _LONG_CELL else "medium"
    return f'<td class="{kind}">{_text(cell)}</td>'


def _table(table: DataTable) -> str:
    columns, rows = table.cells()
    head = "".join(f"<th>{_escape(column)}</th>" for column in columns)
    body = "\n".join(
        ('<tr class="marked">' if index in table.marked else "<tr>")
        + f"{''.join(map(_cell, row))}</tr>"
        for index, row in enumerate(rows)
    )
    return (
        f'<figure><div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>\n{body}'
        f"</tbody></table></div>{_caption(table)}</figure>"
    )


def _figure(figure: Figure, drawn: Drawn) -> str:
    least, most = (drawn.width * scale for scale in (_LEAST_PIXELS_A_POINT, _PIXELS_A_POINT))
    return (
        f'<figure class="picture"><div class="scroll"><svg role="img" '
        f'aria-label="{_escape(bare(figure.caption))}" viewBox="0 0 {drawn.width} {drawn.height}" '
        f'style="--least: {least:.0f}px; max-width: {most:.0f}px">{drawn.svg}</svg></div>'
        f"{_caption(figure)}</figure>"
    )


class _Writer:
    def __init__(self, drawn: Mapping[str, Drawn]) -> None:
        self.drawn = drawn

    def blocks(self, blocks: Sequence[Block], above: tuple[int, ...]) -> str:
        return "\n".join(self.block(own, (*above, i)) for i, own in enumerate(blocks, 1))

    def block(self, block: Block, number: tuple[int, ...]) -> str:
        match block:
            case Section():
                tag = f"h{min(len(number) + 1, 6)}"
                heading = f'<{tag} id="{_anchor(block, number)}">{_text(block.title)}</{tag}>'
                return f"<section>{heading}\n{self.blocks(block.blocks, number)}</section>"
            case Paragraph():
                return f"<p>{_text(block.text)}</p>"
            case Display():
                return f'<div class="display">{_formula(block.latex)}</div>'
            case CommandLine():
                words = (f'<span class="term">{w}</span>' for w in _escape(block.line).split(" "))
                return f'<pre class="command">{" ".join(words)}</pre>'
            case Omission():
                return f'<p class="out-of-reach"><b>Out of reach:</b> {_text(block.reason)}</p>'
            case DataTable():
                return _table(block)
            case Figure():
                return _figure(block, self.drawn[block.name])
        assert_never(block)
