"""What version 0.1.0 offered, and how it is held against today's rilib.

Nothing in this folder ever changes: a test that fails here has found a broken promise. A later version may add to
what is pinned, and pins its additions in files of its own. Only the public surface is used, so any module may move.
"""

import json
import shlex
from pathlib import Path

from typer.testing import CliRunner

from rilib.cli import app

FINDING_KEYS = {"severity", "code", "message", "file", "line"}


def pinned(name):
    return json.loads(Path(__file__).with_name(f"{name}.json").read_text(encoding="utf-8"))


def run(line, code=0):
    """The object that a command line prints with --json."""
    result = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
    assert result.exit_code == code, f"rilib {line}\n{result.output}"
    return json.loads(result.stdout)


def keys(value, path=""):
    """{"rows": [{"ri": 1}]} gives {"": {"rows"}, ".rows[]": {"ri"}}: the keys found at each place."""
    found = {path: set(value)} if isinstance(value, dict) else {}
    inside = [(f"{path}.{key}", item) for key, item in value.items()] if isinstance(value, dict) else []
    if isinstance(value, list):
        inside = [(f"{path}[]", item) for item in value]
    for place, item in inside:
        for deeper, names in keys(item, place).items():
            found.setdefault(deeper, set()).update(names)
    return found


def lost_keys(report, released):
    """The released keys that a report lacks. Which findings it has may change, but not their keys."""
    found = keys(report)
    lost = [f"{place}.{key}" for place, names in released.items() for key in names if key not in found.get(place, ())]
    lost += [f".{key}" for key in ("summary", "rows", "findings") if key not in report]
    return lost + [f".findings[].{key}" for each in report.get("findings", ()) for key in FINDING_KEYS - set(each)]
