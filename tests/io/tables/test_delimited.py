"""Text is cut into the same cells, however it was saved."""

import pytest

import subrel

LINKS = {frozenset(link) for link in [("1", "2"), ("2", "3"), ("3", "10"), ("10", "1")]}
CLEAN = "1,2\n2,3\n3,10\n10,1\n"


def links_of(path, **options):
    return set(map(frozenset, subrel.network(path, **options).links))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", mark) for mark in (" ", "\t", ";", " , ", "，", " -- ", "|")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", " # note\n", ",\n", ",7.5\n")),
        CLEAN.replace(",", ";").replace("\n", ";0,5\n"),
        CLEAN.replace(",", " ").replace("\n", " {'weight': 3, 'x': 1}\n"),
        ("源,目标\n" + CLEAN.replace(",", "，")).encode("gbk"),
        ("Réseau d'été\n" + CLEAN).encode("cp1252"),
        "Rack links, May 2026\n\nSource,Target\n" + CLEAN,
        "left,right\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "% comment\n// another\n" + CLEAN + "2,1\n1,2\n3,3\n",
        "id,to,from\na,2,1\nb,3,2\nc,10,3\nd,1,10\n",
        ",u,v\n0,1,2\n1,2,3\n2,3,10\n3,10,1\n",
        "E = {(1,2), (2,3),\n (3,10), (10,1)}",
        "{1, 2}\n{2, 3}\n{3, 10}\n{10, 1}",
        "[[1, 2], [2, 3], [3, 10], [10, 1]]",
        "1.0,2\n2,3.0\n3,1E+01\n10,1",
    ],
)
def test_link_lists_as_people_save_them(content, write):
    assert links_of(write(content)) == LINKS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gbk", "cp1252"])
def test_labels_keep_their_spaces_and_letters(encoding, write):
    city = "北京" if encoding == "gbk" else "Zürich"
    for text in (f"New York,{city}\n{city},Lima", f'"New York" {city}\n{city} Lima'):
        assert subrel.network(write(text.encode(encoding))).nodes == ["New York", city, "Lima"]
