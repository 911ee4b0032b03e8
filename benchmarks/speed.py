"""Speed and memory, each as a ratio to a peer measured in the same run.

RIAssigner and matchms are installed into .venv-peers, beside this file, on first use.
"""

import os
import re
import shutil
import sqlite3
import statistics
import subprocess
import time
import venv
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache
from itertools import count
from pathlib import Path

import httpx
import pandas as pd
import simulated
from measuring import OILS, PYTHON, RILIB, main, process, report, report_memory, timed

from rilib import Library, Selection

LARGE = 100_000  # compounds, with ten values each
PEERS = Path(__file__).absolute().with_name(".venv-peers")
PANDAS_IMPORT = """import sqlite3, sys, pandas
pandas.read_csv(sys.argv[1]).to_sql("v", sqlite3.connect("pandas.db"), index=False, if_exists="replace")"""
PANDAS_CURATE = """import sqlite3, pandas
db = sqlite3.connect("pandas.db")
by_source = pandas.read_sql("SELECT * FROM v", db).groupby(["compound", "source"]).ri.median()
by_source.groupby("compound").median().to_sql("consensus", db, if_exists="replace")"""
PANDAS_EXPORT = """import sqlite3, sys, pandas
sql = "SELECT * FROM consensus JOIN analyte a ON a.id = analyte_id JOIN compound c ON c.id = compound_id ORDER BY ri"
pandas.read_sql(sql, sqlite3.connect(sys.argv[1])).to_csv("pandas.csv", index=False)"""
READ_MSP = """import sys, time
{}
start = time.perf_counter()
assert {} == 20_000
print(time.perf_counter() - start)"""


def beside_pandas(work, times=9):
    """The best times of `work` and of importing pandas. They take turns, as a machine's speed drifts."""
    pairs = [(timed(work), process(PYTHON, "-c", "import pandas").seconds) for _ in range(times)]
    return map(min, zip(*pairs, strict=True))


@cache
def peer(program):
    if not (PEERS / "bin" / "riassigner").exists():
        venv.create(PEERS, with_pip=True)
        subprocess.run([PEERS / "bin" / "pip", "install", "--quiet", "riassigner", "matchms"], check=True)
    return PEERS / "bin" / program


def import_and_curate(compounds, db):
    file = simulated.values(Path(f"values-{compounds}.csv"), compounds)
    command = [RILIB, "import", "values", file, "--no-curate", "--db", db]
    importing = process(*command, times=2, before=lambda: Path(db).unlink(missing_ok=True))
    return file, importing, process(RILIB, "curate", "--db", db)


def large():
    if not Path("large.db").exists():
        import_and_curate(LARGE, "large.db")
    return "large.db"


def calc():
    peaks, ladder = simulated.peaks(Path("peaks.csv"), 100_000), simulated.ladder(Path("ladder.csv"))
    ours = process(RILIB, "calc", peaks, "--ladder", ladder, "-o", "ours.csv", times=3).seconds
    files = ["--reference", ladder, "csv", "min", "--query", peaks, "csv", "min", "--output", "theirs.csv"]
    theirs = process(peer("riassigner"), "compute", *files, "--method", "kovats").seconds
    report("calc, 100,000 peaks / riassigner", ours, theirs, 1 / 12)
    difference = (pd.read_csv("ours.csv")["ri"] - pd.read_csv("theirs.csv")["retention_index"]).abs()
    print(f"  largest difference in RI: {difference.max(skipna=False):.4f}")


def msp():
    file = simulated.msp(Path("library.msp"))
    programs = {
        PYTHON: ("from rilib.formats.registry import read", "read(sys.argv[1]).rows.spectrum.count()"),
        peer("python"): ("from matchms.importing import load_from_msp", "len(list(load_from_msp(sys.argv[1])))"),
    }
    said = [
        subprocess.check_output([python, "-c", READ_MSP.format(*code), file], stderr=subprocess.DEVNULL)
        for python, code in programs.items()
    ]
    report("read an MSP of 20,000 / matchms", *(float(each.split()[-1]) for each in said), 1 / 5)


def library():
    file, importing, curating = import_and_curate(LARGE, "large.db")
    theirs = process(PYTHON, "-c", PANDAS_IMPORT, file, times=2)
    report("import values, 1,000,000 / pandas", importing.seconds, theirs.seconds, 6)
    report_memory("import values, 1,000,000", importing.gigabytes, 1.5)
    report("curate, 1,000,000 / pandas", curating.seconds, process(PYTHON, "-c", PANDAS_CURATE).seconds, 10)
    report_memory("curate, 1,000,000", curating.gigabytes, 2)
    _, *tenth = import_and_curate(LARGE // 10, "tenth.db")
    both = importing.seconds + curating.seconds
    report("import and curate / the same at 100,000", both, sum(each.seconds for each in tenth), 12)


def publish():
    """The first release, a second one beside it, and one that leaves out a private source."""
    _, *making = import_and_curate(LARGE, "large.db")
    shutil.rmtree("releases", ignore_errors=True)
    shutil.copyfile("large.db", "private.db")
    process(RILIB, "source", "Lab 7", "--private", "--db", "private.db")
    for work, db in (("first", "large.db"), ("second", "large.db"), ("private source", "private.db")):
        cost = process(RILIB, "publish", Path("releases", work), "--db", db)
        report(f"publish 1,000,000, {work} / import and curate", cost.seconds, sum(each.seconds for each in making), 1)
        print(f"  in CPU time: {cost.cpu_seconds / sum(each.cpu_seconds for each in making):.2f}x")


def export():
    theirs = process(PYTHON, "-c", PANDAS_EXPORT, large(), times=2).cpu_seconds
    for format in ("csv", "msp", "msp-nist", "msl", "mgf", "sdf"):
        command = ["export", "--format", format, "-o", "export.txt", "--confirm", "too_many_for_nist"]
        ours = process(RILIB, *command, "--db", large(), times=2).cpu_seconds
        report(f"export 100,000 as {format} / pandas as csv", ours, theirs, 1.5)


def search():
    command = [RILIB, "search", 1500, "--phase", "DB-5", "--db", large()]
    report("search, cold process / import pandas", *beside_pandas(lambda: process(*command)), 1)


def long_search():
    """The narrowest window that prints 500 rows."""
    with closing(sqlite3.connect(large())) as connection:
        (window,) = connection.execute("SELECT ABS(ri - 1500) FROM candidate ORDER BY 1 LIMIT 1 OFFSET 495").fetchone()
    command = [RILIB, "search", 1500, "--phase", "DB-5", "--window", window, "--db", large()]
    report("search, 500 rows / import pandas", *beside_pandas(lambda: process(*command)), 1)


def annotate():
    peaks, ours = simulated.indexed_peaks(Path("indexed.csv"), 10_000), Library(large())
    sql = """SELECT analyte_id, name, ri FROM candidate WHERE phase_family = '5% phenyl' AND scale = 'alkane'
             AND regime = 'programmed' AND ri BETWEEN :ri - 10 AND :ri + 10 ORDER BY ABS(ri - :ri) LIMIT 5"""

    def bare():
        with closing(sqlite3.connect(large())) as connection:
            return [connection.execute(sql, {"ri": ri}).fetchall() for ri in pd.read_csv(peaks)["ri"]]

    best = [min(timed(work) for _ in range(3)) for work in (lambda: ours.annotate(peaks, "DB-5", top=5).rows, bare)]
    report("annotate 10,000 / a bare query a peak", *best, 1)


@cache
def example():
    folder = subprocess.check_output(
        [PYTHON, "-c", "import rilib; print(rilib.demo().summary['folder'])"], encoding="utf-8"
    )
    return Path(folder.strip(), "rilib.db")


def on_a_copy(db, *command):
    def copy():
        shutil.copyfile(db, "copy.db")
        os.sync()

    return process(RILIB, *command, "--db", "copy.db", times=2, before=copy).seconds


def run():
    peaks, ladder = simulated.standard_run(Path("run.csv"), LARGE), simulated.ladder(Path("ladder.csv"))
    command = ["import", "run", peaks, "--ladder", ladder, "--source", "Lab 7", "--phase", "DB-5"]
    report("a 50-peak run, large / example", on_a_copy(large(), *command), on_a_copy(example(), *command), 3)


def decide():
    """Each library is first given a small import, to undo."""
    Path("small.csv").write_text("compound,ri\nour ester,1200\nour ketone,1201\n", encoding="utf-8")
    commands = {
        "merge": ["merge", "our ester", "#1"],
        "correct name": ["correct", "name", 1, "--to", "our ketone"],
        "undo an import": ["undo", "--import", "{}"],
    }
    seconds = {work: [] for work in commands}
    for db in (large(), example()):
        shutil.copyfile(db, "ready.db")
        number = Library("ready.db").import_values("small.csv", source="Us", phase="DB-5").rows[0]["import_id"]
        for work, command in commands.items():
            words = [str(word).format(number) for word in command]
            seconds[work].append(on_a_copy("ready.db", *words, "--reason", "A benchmark"))
    for work, both in seconds.items():
        report(f"{work}, large / example", *both, 3)


def workbench():
    """A decision in a process that is running already, as the workbench's is."""
    if not OILS.exists():
        return
    Path("oils.db").unlink(missing_ok=True)
    oils, numbers = Library("oils.db"), count(1)
    oils.import_values(OILS)
    seconds = beside_pandas(lambda: oils.exclude(Selection([next(numbers)]), reason="A benchmark"))
    report("a decision, essential oils / import pandas", *seconds, 3)


def site():
    shutil.rmtree("release", ignore_errors=True)
    process(RILIB, "publish", "release", "--db", large())
    with subprocess.Popen(
        [RILIB, "serve", "release", "--port", "0"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
    ) as server:
        try:
            url = next(found[0] for line in server.stderr if (found := re.search(r"http://\S+/", line)))
            ThreadPoolExecutor(1).submit(server.stderr.read)
            with closing(sqlite3.connect("release/rilib.db")) as connection:
                ids = [row[0] for row in connection.execute("SELECT id FROM compound ORDER BY id")]
            _pages_and_load(url, ids)
        finally:
            server.terminate()


def _pages_and_load(url, ids):
    """No page is asked for twice, so no cache helps."""
    pages = {
        "search": lambda n: f"search?ri={900 + n * 7.31 % 2900:.2f}&phase=DB-5",
        "compound": lambda n: f"compound/{ids[n * 101 % len(ids)]}",
        "row": lambda n: f"rilib/measurement/{1 + n * 997 % 1_000_000}",
    }
    with httpx.Client(base_url=url, timeout=30, trust_env=False) as client:
        median = {
            name: statistics.median(
                timed(lambda page=page, n=n: client.get(page(n)).raise_for_status()) for n in range(60)
            )
            for name, page in pages.items()
        }
        for name in ("search", "compound"):
            report(f"site {name} page / Datasette's row page", median[name], median["row"], 5)
        end = time.monotonic() + 30

        def visitor(first):
            statuses = Counter()
            for n in range(first, first + 5000):
                if time.monotonic() < end:
                    statuses[client.get(pages["search" if n % 2 else "compound"](n)).status_code] += 1
            return statuses

        with ThreadPoolExecutor(20) as pool:
            statuses = sum(pool.map(visitor, range(100, 100_100, 5000)), Counter())
    print(f"  20 clients for 30 s: {statuses.total():,} pages, {statuses.total() - statuses[200]} errors")


if __name__ == "__main__":
    main(calc, msp, library, publish, export, search, long_search, annotate, run, decide, workbench, site)
