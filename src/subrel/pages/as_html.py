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
    FactList,
    Figure,
    Headline,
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
# The scale of a figure, in pixels for a point. On a narrow screen it scrolls and stays legible.
_LARGEST_SCALE = 1.25
_SMALLEST_SCALE = 0.75
_SHORT_CELL = 22  # characters that are never wrapped: a number with 15 digits and an exponent
_LONG_CELL = 60  # characters above which a cell gets a wide column

SectionNumber = tuple[int, ...]  # a block's place in each section that holds it, from the outermost


def page(document: Document, drawn: Mapping[str, Drawn]) -> str:
    """The HTML of a document. `drawn` has its figures by their names."""
    style = (resources.files(__package__) / "page.css").read_text("utf-8")
    title = _escape(document.title)
    writer = _Writer(drawn)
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
    if isinstance(span, Code):
        return f"<code>{_escape(span.text)}</code>"
    return _escape(span)


def _text(text: object) -> str:
    return "".join(map(_span, spans(text)))


def _anchor(section: Section, number: SectionNumber) -> str:
    return section.name or "_" + ".".join(map(str, number))


def _contents(blocks: Sequence[Block], above: SectionNumber) -> str:
    """The table of contents, two levels deep."""
    entries = []
    for place, block in enumerate(blocks, 1):
        if isinstance(block, Section):
            link = f'<a href="#{_anchor(block, (*above, place))}">{_text(block.title)}</a>'
            subsections = "" if above else _contents(block.blocks, (place,))
            entries.append(f"<li>{link}{subsections}</li>")
    return f"<ul>{''.join(entries)}</ul>" if entries else ""


def _caption(block: DataTable | Figure) -> str:
    """A caption, with a link to the CSV file if there is one."""
    text = _text(block.caption)
    if block.name and block.rows:
        text += f' <a href="{block.name}.csv">{block.name}.csv</a>'
    text = text.strip()
    return f"<figcaption>{text}</figcaption>" if text else ""


def _length(span: Inline) -> int:
    """Roughly how many characters wide a piece of text is."""
    if isinstance(span, Math):
        return min(len(bare(span)), len(span.latex))
    return len(bare(span))


def _cell(cell: list[Inline]) -> str:
    length = sum(map(_length, cell))
    if length <= _SHORT_CELL:
        css_class = "short"
    elif length <= _LONG_CELL:
        css_class = "medium"
    else:
        css_class = "long"
    return f'<td class="{css_class}">{_text(cell)}</td>'


def _table(table: DataTable) -> str:
    columns, rows = table.cells()
    head = "".join(f"<th>{_escape(column)}</th>" for column in columns)
    lines = []
    for index, row in enumerate(rows):
        opening = '<tr class="marked">' if index in table.marked else "<tr>"
        lines.append(f"{opening}{''.join(map(_cell, row))}</tr>")
    body = "\n".join(lines)
    return (
        f'<figure><div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>\n{body}'
        f"</tbody></table></div>{_caption(table)}</figure>"
    )


def _fact_list(block: FactList) -> str:
    entries = (
        f"<div><dt>{_escape(label)}</dt> <dd>{_text(text)}</dd></div>"
        for label, text in block.facts.items()
    )
    return f"<dl>{''.join(entries)}</dl>"


def _figure(figure: Figure, drawn: Drawn) -> str:
    least = drawn.width * _SMALLEST_SCALE
    most = drawn.width * _LARGEST_SCALE
    return (
        f'<figure class="picture"><div class="scroll"><svg role="img" '
        f'aria-label="{_escape(bare(figure.caption))}" viewBox="0 0 {drawn.width} {drawn.height}" '
        f'style="--least: {least:.0f}px; max-width: {most:.0f}px">{drawn.svg}</svg></div>'
        f"{_caption(figure)}</figure>"
    )


class _Writer:
    """Writes blocks as HTML, with the figures that are `drawn` already."""

    def __init__(self, drawn: Mapping[str, Drawn]) -> None:
        self.drawn = drawn

    def blocks(self, blocks: Sequence[Block], above: SectionNumber) -> str:
        return "\n".join(
            self.block(block, (*above, place)) for place, block in enumerate(blocks, 1)
        )

    def block(self, block: Block, number: SectionNumber) -> str:
        match block:
            case Section():
                tag = f"h{min(len(number) + 1, 6)}"
                heading = f'<{tag} id="{_anchor(block, number)}">{_text(block.title)}</{tag}>'
                return f"<section>{heading}\n{self.blocks(block.blocks, number)}</section>"
            case Paragraph():
                return f"<p>{_text(block.text)}</p>"
            case Headline():
                text = f"<strong>{_escape(block.lead)}</strong>{_text(block.text)}"
                return f'<p class="headline {block.tone}">{text}</p>'
            case FactList():
                return _fact_list(block)
            case Display():
                return f'<div class="display">{_formula(block.latex)}</div>'
            case CommandLine():
                # A line may break between words, and not at a flag's dash.
                words = _escape(block.line).split(" ")
                boxes = (f'<span class="term">{word}</span>' for word in words)
                return f'<pre class="command">{" ".join(boxes)}</pre>'
            case Omission():
                return f'<p class="out-of-reach"><b>Out of reach:</b> {_text(block.reason)}</p>'
            case DataTable():
                return _table(block)
            case Figure():
                return _figure(block, self.drawn[block.name])
        assert_never(block)
