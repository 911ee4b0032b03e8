"""The version and the folder of the next release."""

import re
from datetime import date
from pathlib import Path

from rilib.publishing.release.earlier import Release
from rilib.workbench.bench import Bench


def folder_for(bench: Bench, version: str) -> Path:
    """A version may be any text, and a folder's name may not."""
    return bench.folder.with_name("releases") / ("v" + "-".join(re.findall(r"\w+(?:\.\w+)*", version, re.A))[:60])


def next_version(last: Release | None) -> str:
    """1.0 to begin with, and 1.1 after that. After a version of another form, today's date."""
    if not last:
        return "1.0"
    numbered = re.fullmatch(r"(.*\.)([0-9]{1,6})", last.version)
    return f"{numbered[1]}{int(numbered[2]) + 1}" if numbered else date.today().isoformat()
