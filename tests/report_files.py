"""What a report has written into the folder ``study``."""

import csv
import html
import re
import shlex
from pathlib import Path


def commands(page):
    lines = re.findall(r"<pre[^>]*>(.*?)</pre>", page, re.S)
    return [shlex.split(html.unescape(re.sub("<[^>]+>", "", line))) for line in lines]


def read(name):
    return list(csv.DictReader(Path(f"study/{name}.csv").read_text().splitlines()))


def text_of_page():
    return html.unescape(Path("study/report.html").read_text())


def first_screen():
    """The text above the table of contents."""
    header = re.search("<header>(.*)</header>", Path("study/report.html").read_text(), re.S)[1]
    return html.unescape(re.sub("<[^>]+>", "", header))
