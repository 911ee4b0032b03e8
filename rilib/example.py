"""`demo`: the main job on the example project."""

import shutil
from itertools import count
from pathlib import Path

from rilib.files import shipped, whole
from rilib.library import Library
from rilib.model.message import command
from rilib.model.options import PathLike
from rilib.model.report import Report
from rilib.store.location import FILE_NAME


def demo(folder: PathLike = "rilib-demo") -> Report:
    """Build, curate and publish the example library in a new folder; if that is taken, in `folder-2` and so on."""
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
    library = Library(target / FILE_NAME)
    imported = library.import_manifest(target / "manifest.toml")
    sample = target / "simulated" / "sample"
    oil = library.annotate(sample / "oil.csv", "HP-5MS", ladder=sample / "ladder.csv", source="Lab A", top=1)
    library.publish(target / "release", version="1.0")
    shown = target.relative_to(Path.cwd()) if target.is_relative_to(Path.cwd()) else target
    summary = {
        "open_flags": library.flags().rows,
        "candidates_for_1030_on_DB-5": library.search(1030, "DB-5").rows,
        "peaks_of_an_oil": oil.rows,
        "imported": f"{imported.summary['imported']:,} values: simulated runs of three labs, and one published table",
        "folder": str(shown),
        "to_browse": command(f'serve "{shown / "release"}" --open', quoted=False),
        "to_go_on": f'cd "{shown}", then: ' + command("review", quoted=False),
    }
    return Report(summary, findings=[each for each in imported.findings if each.severity != "info"])
