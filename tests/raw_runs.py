"""Simulated GC-MS runs, and writers for each container that follow its published layout."""

import base64
import io
import struct
import zlib
from dataclasses import dataclass

import numpy as np
from scipy.io import netcdf_file

from rilib.formats.raw.runs import RawRun
from rilib.signal.scans import Scans

MASSES = np.arange(35, 560)
SOLVENT = {49: 1.0, 51: 0.3, 84: 0.65, 86: 0.4, 47: 0.15, 35: 0.1}
BLEED = {73: 0.4, 207: 1.0, 208: 0.2, 209: 0.12, 253: 0.1, 281: 0.45, 282: 0.13, 355: 0.08}


@dataclass
class Peak:
    rt_min: float
    spectrum: dict
    height: float = 3e5
    sd_s: float = 1.2
    front: float = 1.0  # how many times wider its front is than its back


@dataclass
class Run:
    seconds: np.ndarray
    grid: np.ndarray  # a row for each scan, and a column for each of MASSES

    def scans(self):
        for second, row in zip(self.seconds, self.grid, strict=True):
            yield second, MASSES[row > 0] * 1.0011 - 0.02, row[row > 0]  # with a hydrocarbon's mass defect

    def as_read(self):
        scan, column = np.nonzero(self.grid)
        starts = np.searchsorted(scan, np.arange(len(self.seconds) + 1))
        scans = Scans(self.seconds / 60, starts, MASSES[column].astype("u2"), self.grid[scan, column].astype("f4"))
        return RawRun("run", "", "", None, scans)


def alkane(carbons, molecular_ion=0.03):
    spectrum = {14 * carbons + 2: molecular_ion, 14 * carbons + 3: 0.011 * carbons * molecular_ion}
    for n in range(3, carbons - 1):
        size = [0.7, 1.0, 0.7, 0.5][n - 3] if n < 7 else 0.18 * 0.8 ** (n - 7)
        spectrum |= {14 * n + 1: size, 14 * n + 2: 0.011 * n * size, 14 * n: 0.2 * size, 14 * n - 1: 0.25 * size}
    return spectrum


def fame(carbons, molecular_ion=0.05):
    mass = 14 * carbons + 46
    spectrum = {74: 1.0, 87: 0.65, 75: 0.15, 88: 0.05, 55: 0.25, 43: 0.3, 69: 0.12, mass: molecular_ion}
    return {mz: 0.1 if mz % 56 == 31 else 0.03 for mz in range(101, mass - 28, 14)} | {mass - 31: 0.06} | spectrum


def made_up(seed, heaviest=150):
    rng = np.random.default_rng(seed)
    sizes = rng.random(25) ** 3
    return dict(zip(rng.choice(np.arange(39, heaviest), 25, replace=False).tolist(), sizes / sizes.max(), strict=True))


def time_of(carbons):
    """Minutes, on a ramp."""
    return 1 + 20 * (1 - 0.97 ** (carbons - 7))


def ladder_peaks(numbers, member=alkane, without_ion=()):
    return [Peak(time_of(n), member(n, 0) if n in without_ion else member(n)) for n in numbers]


def simulate(peaks, seed=0, *, bleed=2000, solvent=3e6, ceiling=8e6, threshold=100, scan_s=0.4, minutes=None):
    """With rising bleed, a solvent's tail, counting noise, a quadrupole's skew, a threshold and a detector's limit."""
    rng = np.random.default_rng(seed)
    seconds = np.arange(30, 60 * (minutes or max(peak.rt_min for peak in peaks) + 0.6), scan_s)
    grid = np.zeros((len(seconds), len(MASSES)))
    for spectrum, profile in ((SOLVENT, solvent * np.exp((30 - seconds) / 15)), (BLEED, bleed * seconds / seconds[-1])):
        grid[:, np.array(list(spectrum)) - MASSES[0]] += np.outer(profile, list(spectrum.values()))
    for peak in peaks:
        masses, near = np.array(list(peak.spectrum)), np.flatnonzero(abs(seconds - 60 * peak.rt_min) < 30)
        z = (seconds[near, None] - scan_s * 0.8 * masses / MASSES[-1] - 60 * peak.rt_min) / peak.sd_s
        shape = np.exp(-(np.where(z < 0, z / peak.front, z) ** 2) / 2)
        grid[near[:, None], masses - MASSES[0]] += peak.height * shape * list(peak.spectrum.values())
    filled = grid > 1
    grid[filled] += rng.normal(0, np.sqrt(10 * grid[filled] + (0.01 * grid[filled]) ** 2))
    spikes = rng.integers(0, grid.size, 4 * len(seconds))
    grid.flat[spikes] += rng.exponential(80, len(spikes))
    return Run(seconds, np.where(grid < threshold, 0, grid.clip(max=ceiling)).round())


def selected(scans, masses, later=0.0):
    """What monitoring only these ions would have recorded, so many seconds later."""
    for second, mz, sizes in scans:
        yield (
            second + later,
            np.array(masses) + 0.1,
            np.array([sizes[abs(mz - each) < 0.4].sum() + 20 for each in masses]),
        )


def in_turns(*kinds_of_scan):
    return sorted((scan for scans in kinds_of_scan for scan in scans), key=lambda scan: scan[0])


def andi(scans, scale_factor=1.0, flags=0, without=(), changed=(), **attributes):
    """Each scan is followed by so many `flags`. The variables named in `without` are left out."""
    seconds, masses, intensities = zip(*scans, strict=True)
    room, stream = np.array([len(each) + flags for each in masses]), io.BytesIO()
    cdf = netcdf_file(stream, "w")
    for name, text in ({"experiment_date_time_stamp": "20260331140500+0200"} | attributes).items():
        setattr(cdf, name, text)
    cdf.createDimension("scan_number", len(room))
    cdf.createDimension("point_number", int(room.sum()))
    of_scans = {"scan_acquisition_time": seconds, "scan_index": room.cumsum() - room, "point_count": room - flags}
    for name, values in (of_scans | {"flag_count": [flags] * len(room)} | dict(changed)).items():
        if name not in without:
            cdf.createVariable(name, "d" if "time" in name else "i", ["scan_number"])[:] = values
    for name, values, factor in (("mass_values", masses, scale_factor), ("intensity_values", intensities, 1.0)):
        with_flags = np.concatenate([np.append(each, [99] * flags) for each in values])
        cdf.createVariable(name, "f", ["point_number"])[:] = with_flags / factor
        cdf.variables[name].scale_factor = factor
    cdf.flush()
    return stream.getvalue()


def mzml(scans, compress=True, stamp="2026-03-31T14:05:00+02:00", terms=lambda number: ()):
    """`terms` gives the further accessions of the scan with each number."""

    def params(accessions):
        return "".join(f'<cvParam cvRef="MS" accession="{each}"/>' for each in accessions)

    def array(accession, values, kind, precision):
        packed = np.asarray(values, kind).tobytes()
        text = base64.b64encode(zlib.compress(packed) if compress else packed).decode()
        about = params([accession, precision, "MS:1000574" if compress else "MS:1000576"])
        return f"<binaryDataArray>{about}<binary>{text}</binary></binaryDataArray>"

    spectra = [
        f'<spectrum index="{number}" defaultArrayLength="{len(masses)}"><referenceableParamGroupRef ref="ms1"/>'
        f"{params(terms(number))}<scanList><scan>"
        f'<cvParam accession="MS:1000016" value="{second}" unitAccession="UO:0000010"/></scan>'
        f"</scanList><binaryDataArrayList>{array('MS:1000514', masses, '<f8', 'MS:1000523')}"
        f"{array('MS:1000515', intensities, '<f4', 'MS:1000521')}</binaryDataArrayList></spectrum>"
        for number, (second, masses, intensities) in enumerate(scans)
    ]
    return (
        '<?xml version="1.0" encoding="utf-8"?><mzML xmlns="http://psi.hupo.org/ms/mzml"><referenceableParamGroupList>'
        '<referenceableParamGroup id="ms1"><cvParam accession="MS:1000511" value="1"/></referenceableParamGroup>'
        f'</referenceableParamGroupList><run startTimeStamp="{stamp}">'
        f"<spectrumList>{''.join(spectra)}</spectrumList></run></mzML>"
    ).encode()


def agilent(scans):
    header, records = bytearray(b"\x012\0\0\x11GC / MS DATA FILE".ljust(512, b"\0")), []
    for second, masses, intensities in scans:
        power = np.searchsorted([2**14, 2**17, 2**20], intensities, side="right")
        pairs = np.column_stack([np.round(20 * masses), intensities // 8.0**power + power * 2**14]).astype(">u2")
        start = struct.pack(">HI6xH4x", 14 + 2 * len(masses), round(1000 * second), len(masses))
        records.append(start + pairs.tobytes() + bytes(10))
    header[0xB2:0xC6] = b"\x1331 Mar 26   2:05 pm"
    struct.pack_into(">H", header, 0x10A, 257)
    struct.pack_into("<H", header, 0x142, len(records))
    return bytes(header) + b"".join(records)


WRITERS = {"andi-netcdf": andi, "mzml": mzml, "agilent-ms": agilent}
