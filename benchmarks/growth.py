"""How costs grow with the shape of a library, in CPU time: many files, runs, imports, structures and sources."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import simulated
from measuring import OILS, RILIB, cpu_seconds, gigabytes, main, process, report, report_memory
from structures import compounds

from rilib import Library

CONTROLS = {"alpha-pinene": 935.0, "limonene": 1029.0, "linalool": 1099.0, "camphor": 1145.0, "thymol": 1291.0}
CARBONS = np.arange(8, 17)


def daily_runs(days: range) -> tuple[Path, Path]:
    """Write the peaks and the ladders of these days: a ladder and a run of five controls on each."""
    random, ladders, peaks = np.random.default_rng(days.start), [], []
    for day in days:
        date = (pd.Timestamp("2020-01-06") + pd.Timedelta(days=day)).date()
        times = 4 + 2.5 * (CARBONS - 8) + random.normal(0, 0.004) + random.normal(0, 0.002, len(CARBONS))
        ladders += [(f"ladder {day}", date, carbons, round(rt, 3)) for carbons, rt in zip(CARBONS, times, strict=True)]
        for name, ri in CONTROLS.items():
            rt = np.interp(ri + random.normal(0, 0.5), 100 * CARBONS, times)
            peaks.append((f"mix {day}", date, name, round(rt, 3)))
    files = Path(f"peaks-{days.start}.csv"), Path(f"ladders-{days.start}.csv")
    pd.DataFrame(peaks, columns=["run", "date", "compound", "rt"]).to_csv(files[0], index=False)
    pd.DataFrame(ladders, columns=["run", "date", "carbon", "rt"]).to_csv(files[1], index=False)
    return files


def library_of_runs(runs: int, imports: int = 1) -> Library:
    """Make a library of so many daily runs, unless it is there already."""
    path, each = Path(f"{runs}-runs-{imports}-imports.db"), runs // imports
    library = Library(path)
    for first in () if path.exists() else range(0, runs, each):
        peaks, ladders = daily_runs(range(first, first + each))
        library.import_run(peaks, ladder=ladders, source="simulated", phase="DB-5", curate=first + each == runs)
    return library


def qc() -> None:
    few, many = (cpu_seconds(library_of_runs(runs).qc, times=2) for runs in (200, 2000))
    report("qc of 2,000 runs / of 200", many, few, 10)


def verify() -> None:
    one, many = (cpu_seconds(library_of_runs(*shape).verify, times=3) for shape in ((2000, 1), (200, 200)))
    report("verify after 200 imports of a run / after one of 2,000 runs", many, one, 1)


def runs_in_files(days: range) -> Path:
    """Write these days' runs and ladders into a folder: all in one file, and each in its own."""
    folder = Path(f"{len(days)}-days-from-{days.start}")
    for kind, file in zip(("peaks", "ladders"), daily_runs(days), strict=True):
        (folder / kind).mkdir(parents=True, exist_ok=True)
        for name, rows in pd.read_csv(shutil.copy(file, folder / f"{kind}.csv")).groupby("run"):
            rows.to_csv(folder / kind / f"{name}.csv", index=False)
    pd.DataFrame({"carbon": CARBONS, "rt": 4 + 2.5 * (CARBONS - 8)}).to_csv(folder / "ladder.csv", index=False)
    return folder


def importing(folder: Path, peaks: str, ladders: str, into: str = "", times: int = 1) -> float:
    """Time `import run` into a new library, or `into` a copy of another. The result is in runs.db."""

    def begin() -> None:
        Path("runs.db").unlink(missing_ok=True)
        if into:
            shutil.copy(into, "runs.db")

    options = "--ladder", folder / ladders, "--source", "simulated", "--phase", "DB-5", "--db", "runs.db"
    return process(RILIB, "import", "run", folder / peaks, *options, times=times, before=begin).cpu_seconds


def files() -> None:
    few, many = runs_in_files(range(5000, 5800)), runs_in_files(range(5000))
    one, apart = (importing(few, peaks, "ladder.csv", times=2) for peaks in ("peaks.csv", "peaks/*"))
    report("import run of 800 files / of the same in one", apart, one, 3)
    again = importing(few, "peaks/*", "ladder.csv", into=shutil.copy("runs.db", "800-files.db"))
    report("the 800 files again / the same in one, at first", again, one, 3)
    report("import run of 5,000 files / of 800", importing(many, "peaks/*", "ladder.csv"), apart, 5000 / 800)
    large = shutil.copy("runs.db", "5000-files.db")
    report(
        "800 files after 5,000 imports / into a new library", importing(few, "peaks/*", "ladder.csv", large), apart, 1.5
    )
    one, apart = importing(few, "peaks.csv", "ladders.csv"), importing(few, "peaks/*", "ladders/*")
    report("800 files and 800 ladder files / the same in two", apart, one, 3)


def small_changes(count: int) -> dict[str, float]:
    """Time the command for each small change to a library of so many structures."""
    table, start = compounds(count + 2).assign(source="Lab A", phase="DB-5"), Path(f"{count}-structures.db")
    table[2:].to_csv("values.csv", index=False)
    table[:2].assign(source="Lab B").to_csv("two.csv", index=False)
    if not start.exists():
        Library(start).import_values("values.csv")
    changed, one = shutil.copy(start, "changed.db"), table["compound"][2]
    table[2:3].drop(columns="smiles").assign(compound="zorbanol", source="Lab C").to_csv("c.csv", index=False)
    Library(changed).import_values("c.csv")

    def command(*words: object) -> float:
        return process(RILIB, *words, "--db", changed).cpu_seconds

    return {
        "two new rows": command("import", "values", "two.csv"),
        "an exclusion": command("exclude", "--compound", one, "--reason", "timing"),
        "an undo": command("undo", 1, "--reason", "timing"),
        "a merge": command("merge", "zorbanol", one, "--reason", "timing"),
    }


def structures() -> None:
    few, many = small_changes(200), small_changes(20_000)
    for work in few:
        report(f"{work} with 20,000 structures / with 200", many[work], few[work], 1.5)


def survey(papers: int) -> Library:
    """Sixty compounds from each of so many papers. Of the values 2% are far off, and of the papers 5% shifted."""
    random, (paper, compound) = np.random.default_rng(1), np.divmod(np.arange(60 * papers), 60)
    ri = 900 + 15 * compound + random.normal(0, 3, papers)[paper] + random.normal(0, 2, len(paper))
    ri += (random.random(len(ri)) < 0.02) * random.uniform(60, 200, len(ri)) + 25 * (paper % 20 == 0)
    table = {
        "source": [f"Paper {each}" for each in paper],
        "compound": map(simulated.name, compound),
        "ri": ri.round(1),
    }
    pd.DataFrame(table).to_csv(f"{papers}-papers.csv", index=False)
    library = Library(f"{papers}-papers.db")
    library.import_values(f"{papers}-papers.csv", phase="DB-5", curate=False)
    return library


def sources() -> None:
    few, many = (cpu_seconds(survey(papers).curate, times=2) for papers in (100, 1000))
    report("curate 60 compounds from 1,000 papers / from 100", many, few, 10)


def samples_of(db: str) -> Path:
    """Write 200 tables of 100 peaks, which are the library's compounds with their spectra. Returns their pattern."""
    sql = """SELECT k.ri, MIN(s.peaks) AS spectrum FROM candidate k JOIN measurement m USING (analyte_id)
             LEFT JOIN spectrum s ON s.measurement_id = m.id WHERE phase_family = '5% phenyl' GROUP BY analyte_id"""
    with closing(sqlite3.connect(db)) as connection:
        known = pd.read_sql(sql, connection).dropna(axis="columns", how="all")
    random, folder = np.random.default_rng(7), Path(f"samples-{Path(db).stem}")
    folder.mkdir(exist_ok=True)
    for number in range(200):
        peaks = known.sample(100, random_state=random)
        peaks = peaks.assign(ri=random.normal(peaks["ri"], 2).round(1), area=random.integers(1000, 10**6, 100))
        peaks.sort_values("ri").to_csv(folder / f"sample-{number}.csv", index=False)
    return folder / "*.csv"


def annotate() -> None:
    """Memory, for answers of half a million to two million rows."""
    libraries = {
        "oils.db": lambda: [OILS],
        "spectra.db": lambda: [simulated.msp(Path("spectra.msp"), 2000), "--source", "Lab A", "--phase", "DB-5"],
        "large.db": lambda: [simulated.values(Path("values.csv"), 100_000)],
    }
    for db in list(libraries)[not OILS.exists() :]:
        if not Path(db).exists():
            process(RILIB, "import", "values", *libraries[db](), "--db", db)
        command = [RILIB, "annotate", samples_of(db), "--phase", "DB-5", "--db", db]
        for where, options in (("the screen", []), ("JSON", ["--json"]), ("a file", ["-o", "annotated.csv"])):
            report_memory(f"annotate 200 files of 100 peaks, {db}, to {where}", gigabytes(*command, *options), 0.4)


if __name__ == "__main__":
    main(files, qc, verify, structures, sources, annotate)
