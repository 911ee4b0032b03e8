"""`demo`: the main job on the example project."""

import shutil
from itertools import count
from pathlib import Path

from rilib.files import PathLike, shipped, whole
from rilib.library import Library
from rilib.report import Report


def demo(folder: PathLike = "rilib-demo") -> Report:
    """Build the example library in a new folder; if that one is taken, in `folder-2` and so on."""
    wanted = Path(folder).absolute()
    names = (wanted if number == 1 else wanted.with_name(f"{wanted.name}-{number}") for number in count(1))
    target = next(path for path in names if not path.exists())
    with whole(target) as scratch:
        shutil.copytree(
            shipped("imports") / "example",
            scratch,
            ignore=shutil.ignore_patterns("__pycache__"),
            copy_function=shutil.copyfile,
        )
        shutil.copytree(shipped("imports") / "templates", scratch / "templates", copy_function=shutil.copyfile)
    library = Library(target / "rilib.db")
    imported = library.import_manifest(target / "manifest.toml")
    summary = {
        "flags": library.flags().rows,
        "search_1030_on_DB-5": library.search(1030, "DB-5").rows,
        "folder": str(target),
        "values": imported.summary["imported"],
    }
    return Report(summary, findings=imported.findings)
