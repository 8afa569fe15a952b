"""Documents, and writing one as an HTML page and as LaTeX."""

from subrel.pages.document import (
    Block,
    Code,
    Command,
    Display,
    Document,
    Figure,
    Link,
    Math,
    OutOfReach,
    Paragraph,
    Section,
    Shown,
    Table,
    Text,
    with_relations,
)
from subrel.pages.folder import prepare, write

__all__ = [
    "Block",
    "Code",
    "Command",
    "Display",
    "Document",
    "Figure",
    "Link",
    "Math",
    "OutOfReach",
    "Paragraph",
    "Section",
    "Shown",
    "Table",
    "Text",
    "prepare",
    "with_relations",
    "write",
]
