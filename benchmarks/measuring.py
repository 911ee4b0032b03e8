"""What the benchmarks share: timing work, holding it against a target, and the command line. For Linux and macOS."""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import rilib

RILIB, PYTHON = str(Path(sys.executable).with_name("rilib")), sys.executable
OILS = Path(__file__).absolute().parents[2] / "shared" / "data" / "essential-oils" / "values.csv"

_MAXRSS_A_GIGABYTE = 1e9 if sys.platform == "darwin" else 1e6
_missed: list[str] = []


class Cost(NamedTuple):
    """What a whole process took."""

    seconds: float  # by the clock
    cpu_seconds: float
    gigabytes: float  # at its peak


def process(*command: object, times: int = 1, before: Callable[[], object] = lambda: None) -> Cost:
    """Run a command, and return the cost of its quickest try."""
    costs = []
    for _ in range(times):
        before()
        with tempfile.TemporaryFile() as said:
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen([*map(str, command)], stdout=said, stderr=said).pid, 0)
            peak = usage.ru_maxrss / _MAXRSS_A_GIGABYTE
            costs.append(Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak))
            said.seek(0)
            assert status == 0, said.read().decode()
    return min(costs)


def gigabytes(*command: object) -> float:
    """A command's peak memory. A small process starts it, since a process's peak begins at that of its parent."""
    code = f"""import resource, subprocess
subprocess.run({[*map(str, command)]}, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
    return int(subprocess.check_output([PYTHON, "-c", code])) / _MAXRSS_A_GIGABYTE


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def cpu_seconds(work: Callable[[], object], times: int = 1) -> float:
    """The least CPU time of some tries, with that of the processes they start."""
    spent = []
    for _ in range(times):
        start = sum(os.times()[:4])
        work()
        spent.append(sum(os.times()[:4]) - start)
    return min(spent)


def report(work: str, ours: float, theirs: float, limit: float) -> None:
    """Print two times and their ratio. A limit under 1 is printed as "so many times faster"."""
    ratio = ours / theirs
    figure = f"{1 / ratio:.1f}x faster (target {1 / limit:.0f}x)" if limit < 1 else f"{ratio:.2f}x (target {limit:g}x)"
    _print(work, f"{ours:8.3f} s beside {theirs:8.3f} s   {figure}", ratio <= limit)


def report_memory(work: str, gigabytes: float, limit: float) -> None:
    _print(work, f"{gigabytes:8.2f} GB (target {limit:g})", gigabytes <= limit)


def _print(work: str, figures: str, is_met: bool) -> None:
    if not is_met:
        _missed.append(work)
    print(f"{work:62}{figures}{'' if is_met else '   MISSED'}", flush=True)


def main(*benchmarks: Callable[[], None]) -> None:
    """Run the benchmarks that the command line names, or all, in a scratch folder. Fail if a target is missed."""
    by_name = {each.__name__: each for each in benchmarks}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(by_name)}; all by default")
    parser.add_argument("--folder", type=Path, help="keep the data here, to use it again")
    arguments = parser.parse_args()
    # pip has compiled the peers. A checkout under PYTHONDONTWRITEBYTECODE would be compiled anew at every start.
    compileall.compile_dir(Path(rilib.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.folder or Path(scratch)
        folder.mkdir(exist_ok=True)
        os.chdir(folder)
        for name in arguments.names or by_name:
            by_name[name]()
    raise SystemExit(bool(_missed))
