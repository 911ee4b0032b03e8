"""Every command and page, in CPU time, on a simulated lab library of a usual size and on one ten times that.

All run in one process, since start-up would hide their cost. Each starts from the library as it was built, and the
files that it is given are the same for both. The worst come first.
"""

import argparse
import asyncio
import contextlib
import io
import re
import shlex
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import httpx
import numpy as np
import pandas as pd
import simulated
import typer
from structures import compounds

from rilib import Library, Selection
from rilib.cli import app
from rilib.curation.curate import curate
from rilib.curation.decisions import correct, decide
from rilib.curation.decisions.replay import replay
from rilib.model import requests
from rilib.store import session
from rilib.store.location import Location
from rilib.workbench.app import App
from rilib.workbench.bench import Bench
from rilib.workbench.drafts.choices import new_draft
from rilib.workbench.drafts.study import Dropped, StudyFiles
from rilib.workbench.drafts.uploads import keep_upload

SIZES = {"usual": 1, "large": 10}
COMPOUNDS, RUNS, DECISIONS = 1000, 200, 200  # at the usual size
METHODS = {"GC 1": "DB-5", "GC 2": "DB-5", "GC 3": "DB-Wax"}
RUNS_AN_IMPORT, CONTROLS, PEAKS = 10, 5, 25
PATIENCE_S, NOTICEABLE_S = 2.0, 0.05
PORT = 8123  # never opened: requests are handed to the application
command_line = typer.main.get_command(app)

# Each line says how much of the library the work touches, and so how it may grow. A page's address begins with a slash.
GROWTH = {"one": 1.5, "all": 12.0}
WORK = """
all status
all list sources
all list methods
all list phases
all list runs
all list ladders
all list imports
one search 1500 --phase DB-5 --window 1
one search 1500 1900 --phase DB-5 --phase DB-Wax --window 1
one show {rare}
all show {control}
one separate {rare} {other}
one phase HP-5MS
one source Us
one method 'GC 1'
one compound {rare}
one inspect run.csv
one ladder ladder.csv
one calc run.csv --ladder ladder.csv
one calc sample-1.csv --anchors anchors.csv --phase DB-5 --confirm anchor_fit
one annotate sample-1.csv --ladder ladder.csv --phase DB-5
one annotate sample-1.csv --ladder ladder.csv --phase DB-5 --method 'GC 1'
one tabulate --samples samples.csv --phase DB-5
one filter run.csv --ladder ladder.csv --phase DB-5
one check values.csv --phase DB-5
all flags
one review {flag}
all log
all duplicates
all lookup --dry-run
all properties
all validate
all interlab
all interlab --by result
all interlab --phase DB-Wax -o interlab.html
all qc
all qc -o qc.html
all transfer --from 'GC 1' --to 'GC 2'
all transfer --to 'GC 2'
all verify
one upgrade
all backup saved.db
all copy rilib.db copied.db
all diff ../release
all export -o consensus.csv
all export --level measurements -o measurements.csv
all export --phase DB-5 -o db5.msp
all export --into ../spectra.msp --phase DB-5 --max-change 100 -o updated.msp
one export --ladder 1 --format amdis -o stored.cal
all publish new-release --version 2
all curate
all policy --centre median --reason Why
all source 'Lab 1' --kind literature
one init --name Ours
one limits control=5 --reason Why
one properties odour --public
one phase 'OurCol 5' --like DB-5
one method 'GC 4' --phase DB-5 --length-m 30
one compound {rare} --synonym zorbanol
one accept {flag} --reason Why
one exclude --flag {flag} --reason Why
one undo 2 --reason Why
one undo --import {import_id} --reason Why
one merge {rare} {other} --reason Why
one split {rare} {other} --reason Why
one correct name --flag {flag} --to {other} --reason Why
one correct phase --flag {flag} --to DB-1 --reason Why
one correct method --run 1 --to 'GC 2' --reason Why
one correct marker C20 --drop --ladder 1 --reason Why
one import values values.csv --source Them --phase DB-5
one import run run.csv --ladder ladder.csv --source Us --method 'GC 1'
one import manifest manifest.toml
one import compounds odours.csv
one import study --samples samples.csv --phase DB-5 --source Us
all /
one /search?ri=1500&phase=DB-5&window=1
all /compound
all /compound?q=fluorodec
all /compound?q={misspelt}
one /compound/{rare_id}
one /compound/{rare_id}.svg
all /compound/{control_id}
all /source
all /source/{source_id}
all /method
all /method/1
all /phase
all /phase/DB-5
one /calculator?ladder={ladder}&times=10%0A12%0A20&phase=DB-5
all /rilib/measurement
all /rilib/candidate.csv
all /work
one /work/import
one /work/import/{run_draft}
one /work/identify/{sample_draft}
one /work/identify/{study_draft}/table
one /work/identify/{study_draft}/chart
one /work/identify/{study_draft}/store
all /work/review
one /work/review/{flag}
one /work/compound/{rare_id}
all /work/compound/{control_id}
all /work/duplicates
all /work/structures
one /work/history
one /work/history/decision/2
all /work/qc
all /work/export
all /work/publish
all /work/lab
one /work/lab/method/1
"""


# The libraries


def every_compound() -> pd.DataFrame:
    """Each compound with its structure, and its true RI by phase."""
    table = compounds(COMPOUNDS * max(SIZES.values()))
    ri = np.interp(table["ri"], [table["ri"].min(), table["ri"].max()], [820, 3200])
    polarity = 200 + 150 * table["smiles"].str.count("O")
    return table.assign(**{"DB-5": ri, "DB-1": ri - polarity / 20, "DB-Wax": ri + polarity})


def times_of(ris: pd.Series) -> np.ndarray:
    return np.interp(ris, 100 * simulated.CARBONS, simulated.MARKER_TIMES).round(3)


def literature(table: pd.DataFrame, random: np.random.Generator) -> Iterator[pd.DataFrame]:
    """Twelve sources, each with a third of the compounds. Of their values 1% are far off, and 1% are misspelt."""
    for number, phase in enumerate(["DB-5", "DB-5", "DB-1", "DB-Wax"] * 3):
        own = table.sample(frac=1 / 3, random_state=number)
        ri = own[phase] + random.normal(random.normal(0, 3), 3, len(own)) + 90 * (random.random(len(own)) < 0.01)
        names = own["compound"].mask(random.random(len(own)) < 0.01, own["compound"].str.replace("fluoro", "fluro"))
        yield pd.DataFrame({"source": f"Lab {number}", "compound": names, "phase": phase, "ri": ri.round(1)})


def daily_runs(table: pd.DataFrame, phase: str, days: range, random: np.random.Generator) -> None:
    """Write runs.csv and ladders.csv: for each day a ladder, and a run of the controls and some other compounds."""
    peaks, ladders = [], []
    for day in days:
        date, drift = (pd.Timestamp("2020-01-06") + pd.Timedelta(days=day)).date(), random.normal(0, 0.005)
        own = pd.concat([table[:CONTROLS], table[CONTROLS:].sample(PEAKS - CONTROLS, random_state=day)])
        rt = times_of(own[phase] + random.normal(0, 0.5, PEAKS)) + drift
        peaks.append(own[["compound"]].assign(run=f"mix {day}", date=date, rt=rt).sort_values("rt"))
        markers = {"carbon": simulated.CARBONS, "rt": random.normal(simulated.MARKER_TIMES + drift, 0.002)}
        ladders.append(pd.DataFrame({"run": f"ladder {day}", "date": date, **markers}))
    pd.concat(peaks).round({"rt": 3}).to_csv("runs.csv", index=False)
    pd.concat(ladders).round({"rt": 3}).to_csv("ladders.csv", index=False)


def make_decisions(library: Library, table: pd.DataFrame, count: int) -> None:
    """Mostly exclusions, with some corrections, acceptances and merges. They share one fit, to save time."""
    flags = [row["flag_id"] for row in library.flags(rule="source_outlier").rows]
    misspelt = pd.read_csv("literature.csv").query("compound.str.contains('fluro')")["compound"].unique()
    values = np.random.default_rng(9).permutation(library.status().summary["measurements"]) + 1
    with session.transaction(Location.of("built.db"), write=True) as db:
        for number in range(count):
            which, tenth = Selection([int(values[number])]), number // 10
            if number % 10 == 7:
                correct.correct_phase(db, requests.CorrectPhaseRequest(which, "Rtx-5", reason="Simulated"))
            elif number % 20 == 6:
                request = requests.CorrectMarkerRequest("C40", ladders=[number + 1], drop=True, reason="Simulated")
                correct.correct_marker(db, request)
            elif number % 20 == 8:
                decide.accept(db, requests.AcceptRequest([flags[tenth // 2]], reason="Simulated"))
            elif number % 20 == 9:
                name = misspelt[tenth // 2]
                decide.merge(db, requests.MergeRequest(name, name.replace("fluro", "fluoro"), reason="Simulated"))
            else:
                decide.exclude(db, requests.ExcludeRequest(which, reason="Simulated"))
        replay(db)
        curate(db)


def build(size: int) -> None:
    """Make built.db and its release in the current folder."""
    library, random = Library("built.db"), np.random.default_rng(8)
    table = every_compound()[: COMPOUNDS * size]
    library.init(name="Simulated", lab="Us", phase="DB-5")
    with Path("spectra.msp").open("w", encoding="utf-8") as file:
        for name, smiles, ri in table[["compound", "smiles", "DB-5"]].itertuples(index=False):
            pairs = zip(np.sort(random.choice(300, 60, replace=False)) + 40, random.integers(1, 1000, 60), strict=True)
            file.write(f"Name: {name}\nSMILES: {smiles}\nRetention_index: {ri:.1f}\nNum Peaks: 60\n")
            file.write("".join(f"{mz} {intensity}\n" for mz, intensity in pairs) + "\n")
    library.import_values("spectra.msp", source="Spectra", phase="DB-5", curate=False)
    pd.concat(literature(table, random)).to_csv("literature.csv", index=False)
    library.import_values("literature.csv", curate=False)
    for number, first in enumerate(range(0, RUNS * size, RUNS_AN_IMPORT)):
        method, phase = list(METHODS.items())[number % len(METHODS)]
        daily_runs(table, phase, range(first, first + RUNS_AN_IMPORT), random)
        peaks = Path("runs.csv").rename(f"runs-{number}.csv")
        library.import_run(peaks, ladder="ladders.csv", source="Us", method=method, phase=phase, curate=False)
    table[::3][["compound"]].assign(odour="green").to_csv("described.csv", index=False)
    library.import_compounds("described.csv")
    make_decisions(library, table, DECISIONS * size)
    library.publish("release", version="1")


def write_inputs() -> None:
    """Write the files that the commands are given."""
    random, table = np.random.default_rng(10), every_compound()[100:140].sort_values("DB-5")
    simulated.ladder(Path("ladder.csv"))
    run = table[["compound"]].assign(rt=times_of(table["DB-5"]))
    run.to_csv("run.csv", index=False)
    run[::8].to_csv("anchors.csv", index=False)
    table.assign(ri=table["DB-5"].round(1))[["compound", "ri"]].to_csv("values.csv", index=False)
    table[["compound"]].assign(odour="citrus").to_csv("odours.csv", index=False)
    samples = [f"sample-{number}.csv" for number in range(1, 7)]
    for sample in samples:
        peaks = {"rt": times_of(table["DB-5"] + random.normal(0, 0.3, 40)), "area": random.integers(1000, 9000, 40)}
        pd.DataFrame(peaks).to_csv(sample, index=False)
    pd.DataFrame({"file": samples, "ladder": "ladder.csv"}).to_csv("samples.csv", index=False)
    manifest = '[[values]]\nfiles = ["values.csv"]\nsource = "Them"\nphase = "DB-5"\n'
    Path("manifest.toml").write_text(manifest, encoding="utf-8")


def names_in(library: Library) -> dict[str, object]:
    """What stands in the braces of WORK."""
    names: dict[str, object] = {"misspelt": simulated.name(500).replace("fluoro", "flouro")}
    for role, number in {"control": 0, "rare": 500, "other": 501}.items():
        found = library.show(simulated.name(number)).summary["compound_id"]
        names |= {role: simulated.name(number), f"{role}_id": found}
    return names | {
        "flag": library.flags(rule="source_outlier").rows[0]["flag_id"],
        "import_id": library.records("runs").rows[-1]["import_id"],
        "source_id": library.source("Us").rows[0]["source_id"],
        "ladder": "%0A".join(f"C{n}+{rt:.3f}" for n, rt in zip(simulated.CARBONS, simulated.MARKER_TIMES, strict=True)),
    }


# The timing


def run_command(line: str) -> str:
    """Run a command, and return what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as said, contextlib.redirect_stderr(said):
        failed = command_line(shlex.split(line), standalone_mode=False)
    assert not failed, f"{line}\n{said.getvalue()}"
    return said.getvalue()


def make_drafts(folder: Path) -> dict[str, str]:
    """Upload a run to import, and a sample and a study to identify. Returns the drafts' keys."""
    ladders, keys = [keep_upload(folder, "ladder.csv", Path("ladder.csv").read_bytes())], {}
    for name, purpose, files in (
        ("run_draft", "import", "run.csv"),
        ("sample_draft", "identify", "sample-1.csv"),
        ("study_draft", "identify", "sample-?.csv"),
    ):
        tables = [keep_upload(folder, file.name, file.read_bytes()) for file in sorted(Path().glob(files))]
        draft = replace(new_draft(folder, purpose, tables, ladders), is_untouched=False)
        draft = replace(draft, typed=draft.typed | {"source": ["Us"], "phase": ["DB-5"]})
        if len(tables) > 1:
            StudyFiles(draft).take_in(Dropped([], [], [], []))
        draft.save()
        keys[name] = draft.key
    return keys


@contextlib.contextmanager
def browser() -> Iterator[Callable[[str], str]]:
    """Start a workbench, which shows the site too. Yields a function that gets a page, once its work has ended."""
    with contextlib.closing(App(Bench(None, PORT))) as workbench, asyncio.Runner() as loop:
        address = f"http://127.0.0.1:{PORT}{workbench.bench.root}"
        client = httpx.AsyncClient(transport=httpx.ASGITransport(workbench), base_url=address)

        def get(path: str) -> str:
            page = loop.run(client.get(path)).raise_for_status().text
            return get(path) if 'http-equiv="refresh"' in page else page

        get("/phase/DB-1")  # the site opens at its first page
        yield get


def measure(folder: Path, work: str, names: dict[str, object]) -> tuple[float, str]:
    """Do a piece of work on a copy of the library. Returns its CPU time and what it shows."""
    with tempfile.TemporaryDirectory(dir=folder) as scratch, contextlib.chdir(scratch), contextlib.ExitStack() as stack:
        shutil.copyfile("../built.db", "rilib.db")
        shutil.copytree("../inputs", ".", dirs_exist_ok=True)
        if work.startswith("/"):
            do, work = stack.enter_context(browser()), work.format(**names, **make_drafts(Path("rilib-workbench")))
        else:
            do, work = run_command, work.format(**names)
        start = time.process_time()
        shown = do(work)
        stack.close()  # work that a page began in the background counts too
        return time.process_time() - start, shown


def prepared(folder: Path, size: int) -> dict[str, object]:
    """Build a library in a folder, unless it is there. Returns what stands in the braces of WORK."""
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(folder / "inputs"):
        write_inputs()
    if not (folder / "release").exists():
        with contextlib.chdir(folder):
            build(size)
    return names_in(Library(folder / "built.db"))


class Timing(NamedTuple):
    work: str
    touches: str
    usual: float
    large: float

    @property
    def badness(self) -> float:
        """How many times longer it takes on the large library than it should, or than a user waits gladly."""
        return self.large / min(GROWTH[self.touches] * max(self.usual, NOTICEABLE_S), PATIENCE_S)

    def __str__(self) -> str:
        return f"{self.usual:7.2f} s {self.large:7.2f} s {self.large / self.usual:6.1f}x  {self.touches:8}{self.work}"


def main(folder: Path, pattern: str) -> None:
    usual, large = (folder.absolute() / name for name in SIZES)
    names = {each: prepared(each, SIZES[each.name]) for each in (usual, large)}
    timings = []
    for touches, work in (line.split(" ", 1) for line in WORK.strip().splitlines()):
        if re.search(pattern, work):
            _, *seconds = (measure(each, work, names[each])[0] for each in (usual, usual, large))  # the first warms up
            timings.append(Timing(work, touches, *seconds))
            print(timings[-1], file=sys.stderr, flush=True)
    print(f"\n{'usual':>9}{'large':>10}{'growth':>8}  touches work")
    print(*sorted(timings, key=lambda each: -each.badness), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="time only the work that matches this expression")
    parser.add_argument("--folder", type=Path, help="keep the libraries here, to use them again")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        main(arguments.folder or Path(temporary), arguments.pattern)
