"""The speed and memory of `tabulate` on simulated studies, by CPU time. For Linux and macOS.

python benchmarks/studies.py
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.studies_of_peaks import simulated_study

COMPOUNDS = 355  # with the stray peaks, this gives about 300 peaks a run


def rilib(*arguments):
    """The CPU time of a command, in seconds, and its peak memory in GB."""
    with tempfile.TemporaryFile() as said:
        process = subprocess.Popen([sys.executable, "-m", "rilib", *arguments], stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        said.seek(0)
        assert status == 0, said.read().decode()
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def write_study(runs):
    """A ladder, a library of a third of the compounds, and peak tables in which half of the compounds have hits."""
    ladder = "".join(f"{carbons},{2 * carbons - 12}\n" for carbons in range(7, 42))
    Path("ladder.csv").write_text("carbon,rt\n" + ladder, encoding="utf-8")
    peaks = simulated_study(runs, COMPOUNDS, seed=0)
    peaks["name"] = peaks["compound"].map("frobnol {:.0f}x".format, na_action="ignore")
    known = peaks[peaks["compound"] % 3 == 0].groupby("name")["ri"].median()
    known.to_csv("values.csv")
    peaks = peaks.assign(rt=(peaks["ri"] / 50 - 12).round(4), name=peaks["name"].where(peaks["compound"] % 2 == 0))
    peaks["match"] = peaks["name"].map(lambda _: 900, na_action="ignore")
    for run, own in peaks.groupby("run"):
        own[["rt", "area", "name", "match"]].to_csv(f"{run}.csv", index=False)
    print(f"{runs:,} runs of {len(peaks) / runs:.0f} peaks")
    return [f"run {number + 1}.csv" for number in range(runs)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        files = write_study(1000)
        rilib("import", "values", "values.csv", "--source", "Simulated", "--phase", "DB-5")
        options = ["--ladder", "ladder.csv", "-o"]
        for output in ("out.xlsx", "out.csv"):
            calc, _ = rilib("calc", *files[:100], *options, output)
            few, _ = rilib("tabulate", *files[:100], "--phase", "DB-5", *options, output)
            print(f"100 runs to {output}: {few:.1f} s, {few / calc:.1f} times calc's {calc:.1f} s (target 3)")
        many, memory = rilib("tabulate", *files, "--phase", "DB-5", *options, "out.csv")
        print(f"1,000 runs: {many:.1f} s, {many / few:.1f} times 100 (target 12), in {memory:.2f} GB (target 1)")
