"""Documents, and writing one as an HTML page and as LaTeX."""

from subrel.pages.document import (
    Block,
    Code,
    CommandLine,
    CrossReference,
    DataTable,
    Display,
    Document,
    Figure,
    Math,
    Omission,
    Paragraph,
    Section,
    Shown,
    Text,
    with_relations,
)
from subrel.pages.folder import prepare, write

__all__ = [
    "Block",
    "Code",
    "CommandLine",
    "CrossReference",
    "DataTable",
    "Display",
    "Document",
    "Figure",
    "Math",
    "Omission",
    "Paragraph",
    "Section",
    "Shown",
    "Text",
    "prepare",
    "with_relations",
    "write",
]
