"""What a release answered to each line of `commands.txt`, and how today's answers differ.

    python tests/released/record.py --diff [TEXT]    compare the commands that contain TEXT
    python tests/released/record.py --record TEXT    record them again, from the subrel in use

The record is from release d915eaa. Record a command again only when its answer is meant to change,
and say why in the commit. Commands run in a copy of `inputs`. No clock may decide their digits.
"""

import argparse
import contextlib
import io
import json
import shlex
import shutil
import sys
import tempfile
import time
from decimal import Decimal
from pathlib import Path

from subrel.cli.run import run

FOLDER = Path(__file__).parent
RECORD = FOLDER / "record.json"
TOLERANCE = Decimal("1e-9")  # relative; processors and libraries round the last digits differently
REFUSED = 2
# Notes that tell of the state of the kernel cache or of the release, and not of the answer.
PASSING_NOTES = ("compiling", "was begun by")
_LONGEST_LINE = 600
_MOST_SHOWN = 8


def commands():
    lines = (FOLDER / "commands.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def read(path):
    """A record. Its decimals keep all their digits, and may lie below the range of floats."""
    return json.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)


def write(path, record):
    path.write_text(_as_json(record, depth=0) + "\n", encoding="utf-8")


def _as_json(value, depth):
    """JSON with about one result on a line."""
    if isinstance(value, Decimal):
        return format(value, "g")
    if isinstance(value, dict):
        parts = [f"{json.dumps(key)}: {_as_json(part, depth + 1)}" for key, part in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list):
        parts = [_as_json(part, depth + 1) for part in value]
        opening, closing = "[]"
    else:
        return json.dumps(value)
    line = opening + ", ".join(parts) + closing
    if depth > 1 and len(line) <= _LONGEST_LINE and "\n" not in line:
        return line
    indent = "\n" + " " * depth
    return opening + ",".join(f"{indent} {part}" for part in parts) + indent + closing


def answer(command):
    """The exit code, notes and output of a command that runs in the current folder."""
    words = shlex.split(command)
    if "--format" not in words:
        words += ["--format", "json"]
    stdout = io.StringIO()
    stderr = io.StringIO()
    with contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        code = run(words)

    notes = stderr.getvalue().splitlines()
    notes = [note for note in notes if not any(text in note for text in PASSING_NOTES)]
    # The command holds its notes back for some seconds. So the clock decides their order, their
    # repeats, and whether any come before a refusal.
    if code == REFUSED:
        notes = [note for note in notes if not note.startswith("note: ")]
    notes = sorted(set(notes))

    text = stdout.getvalue()
    output = text.splitlines()
    if text.startswith("{"):
        output = json.loads(text, parse_float=Decimal)
    return {"code": code, "notes": notes, "output": output}


def fresh_answer(command):
    """The answer of a command that runs in a new copy of `inputs`."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(FOLDER / "inputs", folder, dirs_exist_ok=True)
        with contextlib.chdir(folder):
            return answer(command)


def differences(old, new, tolerance=TOLERANCE, place=""):
    """A line for each place where two answers differ."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            if key not in new:
                yield f"{place}.{key}: is gone"
            elif key not in old:
                yield f"{place}.{key}: is new, {_short(new[key])}"
            else:
                yield from differences(old[key], new[key], tolerance, f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (old_part, new_part) in enumerate(zip(old, new, strict=True)):
            yield from differences(old_part, new_part, tolerance, f"{place}[{index}]")
    elif not _agree(old, new, tolerance):
        yield f"{place}: {_short(old)} -> {_short(new)}"


def _agree(old, new, tolerance):
    """Counts, truth values and text must be equal. Only decimals have the tolerance."""
    kinds = {type(old), type(new)}
    if kinds in ({Decimal}, {Decimal, int}):
        return abs(new - old) <= tolerance * abs(old)
    return len(kinds) == 1 and old == new


def _short(value):
    return " ".join(_as_json(value, depth=2).split())[:300]


def _compare(chosen, tolerance):
    record = read(RECORD)
    changed = 0
    for command in chosen:
        lines = list(differences(record.get(command), fresh_answer(command), tolerance))
        if lines:
            changed += 1
            print(command, *lines[:_MOST_SHOWN], sep="\n    ", flush=True)
        if len(lines) > _MOST_SHOWN:
            print(f"    and {len(lines) - _MOST_SHOWN} more")
    print(f"{changed} of {len(chosen)} commands differ")
    return int(changed > 0)


def _record_again(chosen):
    record = read(RECORD)
    for command in chosen:
        start = time.monotonic()
        record[command] = fresh_answer(command)
        seconds = time.monotonic() - start
        print(f"{seconds:5.1f} s  exit {record[command]['code']}  {command}", flush=True)
    write(RECORD, {command: record[command] for command in commands() if command in record})
    return 0


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--diff", nargs="?", const="", metavar="TEXT")
    action.add_argument("--record", metavar="TEXT")
    parser.add_argument("--exact", action="store_true", help="with --diff, compare every digit")
    options = parser.parse_args()

    text = options.record or options.diff or ""
    chosen = [command for command in commands() if text in command]
    if not chosen:
        parser.error(f"no command contains {text!r}")
    if options.record is not None:
        return _record_again(chosen)
    return _compare(chosen, 0 if options.exact else TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
