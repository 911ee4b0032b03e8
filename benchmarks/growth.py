"""How costs grow with the shape of a library, in CPU time: many runs, many imports and many structures.

python benchmarks/growth.py [qc verify structures]
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from structures import compounds

from rilib import Library

CONTROLS = {"alpha-pinene": 935.0, "limonene": 1029.0, "linalool": 1099.0, "camphor": 1145.0, "thymol": 1291.0}
CARBONS = np.arange(8, 17)


def seconds(work: Callable[[], object], times: int = 1) -> float:
    """The least CPU time of some tries, with that of the processes they start. Windows does not count those."""
    spent = []
    for _ in range(times):
        start = sum(os.times()[:4])
        work()
        spent.append(sum(os.times()[:4]) - start)
    return min(spent)


def report(work: str, small: float, large: float, limit: float) -> bool:
    is_met = large / small <= limit
    figure = f"{large / small:.1f}x (target {limit:g}x){'' if is_met else '   MISSED'}"
    print(f"{work:62}{large:7.2f} s beside {small:5.2f} s   {figure}", flush=True)
    return is_met


def daily_runs(folder: Path, days: range) -> tuple[Path, Path]:
    """Write the peaks and the ladders of these days: a ladder and a run of five controls on each."""
    random, ladders, peaks = np.random.default_rng(days.start), [], []
    for day in days:
        date = (pd.Timestamp("2020-01-06") + pd.Timedelta(days=day)).date()
        times = 4 + 2.5 * (CARBONS - 8) + random.normal(0, 0.004) + random.normal(0, 0.002, len(CARBONS))
        ladders += [(f"ladder {day}", date, carbons, round(rt, 3)) for carbons, rt in zip(CARBONS, times, strict=True)]
        for name, ri in CONTROLS.items():
            rt = np.interp(ri + random.normal(0, 0.5), 100 * CARBONS, times)
            peaks.append((f"mix {day}", date, name, round(rt, 3)))
    files = folder / f"peaks-{days.start}.csv", folder / f"ladders-{days.start}.csv"
    pd.DataFrame(peaks, columns=["run", "date", "compound", "rt"]).to_csv(files[0], index=False)
    pd.DataFrame(ladders, columns=["run", "date", "carbon", "rt"]).to_csv(files[1], index=False)
    return files


def library_of_runs(folder: Path, runs: int, imports: int = 1) -> Library:
    """Make a library of so many daily runs, unless it is there already."""
    path, each = folder / f"{runs}-runs-{imports}-imports.db", runs // imports
    library = Library(path)
    for first in () if path.exists() else range(0, runs, each):
        peaks, ladders = daily_runs(folder, range(first, first + each))
        library.import_run(peaks, ladder=ladders, source="simulated", phase="DB-5", curate=first + each == runs)
    return library


def qc(folder: Path) -> bool:
    few, many = (seconds(library_of_runs(folder, runs).qc, times=2) for runs in (200, 2000))
    return report("qc of 2,000 runs, beside 200", few, many, 10)


def verify(folder: Path) -> bool:
    one, many = (seconds(library_of_runs(folder, *shape).verify, times=3) for shape in ((2000, 1), (200, 200)))
    return report("verify after 200 imports of a run, beside one of 2,000 runs", one, many, 1)


def small_changes(folder: Path, count: int) -> dict[str, float]:
    """Time the command for each small change to a library of so many structures."""
    table, start = compounds(count + 2).assign(source="Lab A", phase="DB-5"), folder / f"{count}-structures.db"
    table[2:].to_csv(folder / "values.csv", index=False)
    table[:2].assign(source="Lab B").to_csv(folder / "two.csv", index=False)
    if not start.exists():
        Library(start).import_values(folder / "values.csv")
    changed, one = shutil.copy(start, folder / "changed.db"), table["compound"][2]
    table[2:3].drop(columns="smiles").assign(compound="zorbanol", source="Lab C").to_csv(folder / "c.csv", index=False)
    Library(changed).import_values(folder / "c.csv")

    def command(*words: object) -> float:
        line = [Path(sys.executable).with_name("rilib"), *words, "--db", changed]
        return seconds(lambda: subprocess.run(list(map(str, line)), check=True, capture_output=True))

    return {
        "two new rows": command("import", "values", folder / "two.csv"),
        "an exclusion": command("exclude", "--compound", one, "--reason", "timing"),
        "an undo": command("undo", 1, "--reason", "timing"),
        "a merge": command("merge", "zorbanol", one, "--reason", "timing"),
    }


def structures(folder: Path) -> bool:
    few, many = small_changes(folder, 200), small_changes(folder, 20_000)
    met = [report(f"{work} with 20,000 structures, beside 200", few[work], many[work], 1.5) for work in few]
    return all(met)


if __name__ == "__main__":
    shapes = {each.__name__: each for each in (qc, verify, structures)}
    with tempfile.TemporaryDirectory() as scratch:
        met = [shapes[name](Path(scratch)) for name in sys.argv[1:] or shapes]
    raise SystemExit(not all(met))
