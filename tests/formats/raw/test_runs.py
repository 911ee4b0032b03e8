import base64
import hashlib
import re
import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import netcdf_file

from rilib import InputError
from rilib.formats import registry
from rilib.formats.raw.runs import read_run
from rilib.indexing.ladders.raw_runs import raw_ladder
from rilib.signal.spectra import peak_near
from tests.raw_runs import WRITERS, agilent, andi, mzml

SCANS = [
    (60.0 + number, np.array([57.05, 71.1, 85.1, 366.5]), np.array([size, size / 2, size / 4, 16.0]))
    for number, size in enumerate([64, 128, 4096, 2**22, 8192, 256, 64, 64])
]
FILES = {name: writer(SCANS) for name, writer in WRITERS.items()}
each_container = pytest.mark.parametrize("container", FILES)


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_run(path)
    return raised.value


@each_container
def test_a_run_is_read_by_its_content_whatever_its_name(container, write):
    run = read_run(write("run.txt", FILES[container]))
    assert (run.format, run.acquired_at) == (container, "2026-03-31T14:05:00")
    assert run.sha256 == hashlib.sha256(FILES[container]).hexdigest()
    assert run.scans.times == pytest.approx(np.arange(60, 68) / 60)
    assert run.scans.masses[:4].tolist() == [57, 71, 85, 366]
    assert run.scans.trace([57]).tolist() == [64, 128, 4096, 2**22, 8192, 256, 64, 64]


@pytest.mark.parametrize("content", [andi(SCANS, scale_factor=0.05), mzml(SCANS, compress=False)], ids=["andi", "mzml"])
def test_scaled_and_uncompressed_numbers_are_read(content, write):
    assert read_run(write("run", content)).scans.masses[:4].tolist() == [57, 71, 85, 366]


def test_an_agilent_run_goes_by_its_folders_name(write):
    file = write("mix.D/DATA.MS", FILES["agilent-ms"])
    assert read_run(file).file == read_run(file.parent).file == "mix.D"


@each_container
@given(st.data())
def test_a_file_that_is_cut_off_anywhere_is_refused(container, write, data):
    whole = FILES[container]
    assert refusal(write("run", whole[: data.draw(st.integers(0, len(whole) - 1))])).code in (
        "damaged",
        "unknown_format",
    )


@each_container
@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused_in_little_memory(container, write, rng):
    content = bytearray(FILES[container])
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content))
        patch = rng.choice([rng.randbytes(1), rng.randbytes(4), b"\xff\xff\xff\xff", b"\x7f\xff\xff\xff", bytes(4)])
        content[at : at + rng.choice([len(patch), len(patch), 0, 9])] = patch
    path = write("run", bytes(content))
    tracemalloc.start()
    try:
        run = read_run(path)
        assert np.isfinite(run.scans.total).all() and (np.diff(run.scans.times) >= 0).all()
        peak_near(run.scans, 1.05)
        raw_ladder(run, None)
    except InputError as refused:
        assert refused.findings[-1].file == "run"
    finally:
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert most < 5_000_000


@pytest.mark.parametrize("count", [5, 60_000])
def test_a_wrong_count_of_scans_is_refused(count, write):
    content = bytearray(agilent(SCANS))
    struct.pack_into("<H", content, 0x142, count)
    assert refusal(write("data.ms", bytes(content))).code == "damaged"


@pytest.mark.parametrize("entity", [b'"1"', b'SYSTEM "other.txt"'])
def test_xml_entities_are_not_expanded(entity, write):
    write("other.txt", "1")
    content = FILES["mzml"].replace(b"<mzML", b"<!DOCTYPE mzML [<!ENTITY a " + entity + b">]><mzML")
    assert "entities are not expanded" in str(refusal(write("run.mzML", content.replace(b"</run>", b"&a;</run>"))))


def test_a_scan_that_unpacks_to_too_much_is_refused(write):
    packed = base64.b64encode(zlib.compress(bytes(20_000_000)))
    content = re.sub(rb"<binary>[^<]*", b"<binary>" + packed, FILES["mzml"], count=1)
    assert "unpacks to more than" in str(refusal(write("run.mzML", content)))


def test_numpress_is_refused_with_the_remedy(write):
    assert "with zlib" in str(refusal(write("run.mzML", FILES["mzml"].replace(b"MS:1000574", b"MS:1002312"))))


def test_a_trace_without_spectra_is_refused(tmp_path, write):
    with netcdf_file(tmp_path / "fid.cdf", "w") as cdf:
        cdf.createDimension("point_number", 9)
        cdf.createVariable("ordinate_values", "f", ["point_number"])[:] = range(9)
    others = [write("fid.D/FID1A.ch", b"\x03179\0\0").parent, write("a.ch", b"\x03179\0\0"), write("t.mzML", mzml([]))]
    assert {refusal(path).code for path in [tmp_path / "fid.cdf", *others]} == {"no_spectra"}


@pytest.mark.parametrize(
    ("name", "content", "word"),
    [
        ("a.bin", b"\x01\xa1" + "Finnigan".encode("utf-16-le"), "Thermo"),
        ("a.qgd", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Shimadzu"),
        ("a.cdf", b"\x89HDF\r\n", "classic netCDF"),
        ("a.xml", b'<?xml version="1.0"?>\n<mzXML>', "mzXML"),
        ("a.peg", b"\x01\0\0", "LECO"),
        ("a.d/AcqData/MSScan.bin", b"\0", "MassHunter"),
        ("a.raw/_FUNC001.DAT", b"\0", "Waters"),
    ],
)
def test_another_container_is_refused_with_the_way_to_export(name, content, word, write, tmp_path):
    write(name, content)
    for reader in (read_run, registry.read):
        with pytest.raises(InputError, match=f"(?=.*{word}).*Export the GC-MS run as ANDI"):
            reader(tmp_path / name.split("/")[0])


def test_a_raw_run_is_no_peak_table(write):
    with pytest.raises(InputError, match=r"integrates no peaks.*--raw"):
        registry.read(write("run.cdf", FILES["andi-netcdf"]))
