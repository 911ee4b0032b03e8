"""Raw ladders: how quickly and in how much memory they are found, and how often they are numbered rightly.

python benchmarks/raw_runs.py [FILE...]     with files, those ladders are timed too
"""

import base64
import struct
import sys
import tempfile
import time
import tracemalloc
import zlib
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from scipy.io import netcdf_file

sys.path.insert(0, str(Path(__file__).parents[1]))

from rilib.formats.raw.runs import read_run
from rilib.indexing.ladders.raw_runs import raw_ladder, read_raw_ladder
from rilib.signal.homologues import Homologue, numbered
from tests.raw_runs import MASSES, WRITERS, ladder_peaks, simulate
from tests.retention.ovens import FAME_SERIES, elute, random_programme

IONS_A_SCAN = 100  # with 4,800 scans, a usual run of 2 to 8 MB


def plain_andi(path):
    with netcdf_file(path, mmap=False) as cdf:
        mz, intensity, starts, counts = (
            cdf.variables[name].data for name in ("mass_values", "intensity_values", "scan_index", "point_count")
        )
        return [
            (mz[start : start + count].astype(float), intensity[start : start + count].astype(float))
            for start, count in zip(starts, counts, strict=True)
        ]


def plain_mzml(path):
    scans = []
    for _, element in ElementTree.iterparse(path):
        if element.tag.endswith("}spectrum"):
            arrays = []
            for array in element.iterfind(".//{*}binaryDataArray"):
                terms = {each.get("accession") for each in array}
                packed = zlib.decompress(base64.b64decode(array.findtext("{*}binary")))
                arrays.append(np.frombuffer(packed, "<f8" if "MS:1000523" in terms else "<f4"))
            scans.append(arrays)
            element.clear()
    return scans


def plain_agilent(path):
    content, scans = path.read_bytes(), []
    at = 2 * struct.unpack_from(">H", content, 0x10A)[0] - 2
    for _ in range(struct.unpack_from("<H", content, 0x142)[0]):
        words, _, count = struct.unpack_from(">HI6xH", content, at)
        pairs = np.frombuffer(content, ">u2", 2 * count, at + 18)
        scans.append((pairs[::2] / 20, (pairs[1::2] & 0x3FFF) * 8.0 ** (pairs[1::2] >> 14)))
        at += 2 * words
    return scans


PLAIN = {"andi-netcdf": plain_andi, "mzml": plain_mzml, "agilent-ms": plain_agilent}


def seconds(work):
    """The least processor time of five tries."""
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def speed(path):
    plain = PLAIN[read_run(path).format]
    theirs, ours = seconds(lambda: plain(path)), seconds(lambda: read_raw_ladder(path, None))
    size = path.stat().st_size / 1e6
    print(f"{path.name}, {size:.1f} MB: found in {ours:.3f} s, {ours / theirs:.1f}x the plain reader's {theirs:.3f} s")


def memory(path):
    tracemalloc.start()
    markers = len(raw_ladder(read_run(path), None).chain)
    most, size = tracemalloc.get_traced_memory()[1], path.stat().st_size
    tracemalloc.stop()
    print(f"{path.name}, {size / 1e6:.0f} MB: {markers} markers, in memory of {most / size:.1f}x the file")


def usual_scans():
    run, rng = simulate(ladder_peaks(range(8, 35)), scan_s=0.15), np.random.default_rng(0)
    noisy = rng.random(run.grid.shape) < IONS_A_SCAN / len(MASSES)
    run.grid += noisy * rng.integers(100, 200, run.grid.shape)
    return list(run.scans())


def oven_ladder(rng):
    """Carbon numbers, times and widths. A peak's width goes with t0 (1 + k) as it elutes, and scatters by 7%."""
    while True:
        first = int(rng.integers(7, 13))
        every, even = range(first, first + rng.integers(8, 32)), range(first + first % 2, 41, 2)
        carbons = np.array([every, every, every, even, FAME_SERIES][rng.integers(5)])
        programme, dead_time = random_programme(rng), rng.uniform(0.7, 2.2)
        times, later = (elute(carbons, *programme, dead_time=dead_time * each) for each in (1, 1.02))
        widths = np.hypot((later - times) / 0.02 / 130, 0.01) * rng.lognormal(0, 0.07, len(times))
        seen = (times > 1.25 * dead_time) & (later < 120)
        if seen.sum() >= 6:
            return carbons[seen], times[seen], widths[seen]


def numbering(ladders):
    """Only the first markers, three or more, have their molecular ions."""
    rng = np.random.default_rng(0)
    for missing in (0, 0.1):
        outcomes = Counter()
        for carbons, times, widths in ladders:
            with_ion, kept = carbons[rng.integers(3, len(carbons))], rng.random(len(carbons)) >= missing
            truth = {
                Homologue(t, 1.0, width, int(n) if n < with_ion else None, n < with_ion): n
                for n, t, width in zip(carbons[kept], times[kept], widths[kept], strict=True)
            }
            chain = numbered(list(truth))
            right = "whole" if len(chain) == len(truth) else "in part" if chain else "refused"
            outcomes["wrong" if any(truth[peak] != n for n, peak in chain.items()) else right] += 1
        print(f"{len(ladders):,} simulated ovens, {missing:.0%} of markers missing:", dict(outcomes))


def main(files):
    rng = np.random.default_rng(0)
    numbering([oven_ladder(rng) for _ in range(2000)])
    for file in files:
        speed(Path(file))
    scans = usual_scans()
    tenfold = [(second + 0.015 * step, *ions) for second, *ions in scans for step in range(10)]
    with tempfile.TemporaryDirectory() as folder:
        for name, writer in WRITERS.items():
            path = Path(folder) / name
            path.write_bytes(writer(scans))
            speed(path)
            path.write_bytes(writer(tenfold))
            memory(path)


if __name__ == "__main__":
    main(sys.argv[1:])
