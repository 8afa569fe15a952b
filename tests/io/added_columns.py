"""Tables from their columns, in several layouts, and with a further column of unknown meaning."""

LAYOUTS = [",", ";", "\t", "|", " ", "aligned"]
FILLINGS = {
    "one value": ["oak"],
    "a few values": ["oak", "fir", "yew"],
    "counts": ["4", "16", "250"],
    "fractions": ["0.25", "0.5", "0.125"],
    "truth values": ["true", "false"],
    "0 and 1": ["0", "1"],
}


def table(columns, layout=","):
    """The text of a table. Each column is given by its header, with spaces between its cells."""
    rows = [list(columns), *zip(*(cells.split() for cells in columns.values()), strict=True)]
    if layout == "aligned":
        return "".join("".join(cell.ljust(15) for cell in row).rstrip() + "\n" for row in rows)
    return "".join(layout.join(row) + "\n" for row in rows)


def with_column(columns, place, filling, rng):
    """The columns with one more at `place`, which is headed zorb."""
    row_count = len(next(iter(columns.values())).split())
    pairs = list(columns.items())
    pairs.insert(place, ("zorb", " ".join(rng.choices(FILLINGS[filling], k=row_count))))
    return dict(pairs)
