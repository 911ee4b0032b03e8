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

from rilib import InputError, inspect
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


def is_read_whole(path):
    scans = read_run(path).scans
    assert scans.times == pytest.approx(np.arange(60, 68) / 60)
    assert scans.masses.tolist() == [57, 71, 85, 366] * 8
    return scans.trace([57]).tolist() == [64, 128, 4096, 2**22, 8192, 256, 64, 64]


@pytest.mark.parametrize("flags", [0, 2])
@pytest.mark.parametrize("without", [(), ("point_count",), ("scan_index",), ("flag_count",)])
def test_andi_scans_are_found_by_their_starts_or_their_counts_and_their_flags_are_no_ions(flags, without, write):
    assert is_read_whole(write("run.cdf", andi(SCANS, flags=flags, without=without)))


def test_mzmines_netcdf_has_only_starts(write):
    assert is_read_whole(write("run.cdf", andi(SCANS, without=("point_count", "flag_count"))))


def test_an_andi_scan_that_was_not_recorded_is_left_out(write):
    missing, starts = (-9999.0, np.empty(0), np.empty(0)), {"scan_index": [0, 4, -1, 8, 12, 16, 20, 24, 28]}
    assert is_read_whole(write("run.cdf", andi([*SCANS[:2], missing, *SCANS[2:]], changed=starts)))


@pytest.mark.parametrize("changed", [{"scan_index": [0, 4, 6, 12, 16, 20, 24, 28]}, {"point_count": [4] * 7 + [5]}])
def test_andi_scans_that_overlap_or_overrun_are_damaged(changed, write):
    assert refusal(write("run.cdf", andi(SCANS, changed=changed))).code == "damaged"


@pytest.mark.parametrize("writer", [andi, mzml])
def test_scans_are_sorted_by_time(writer, write):
    assert is_read_whole(write("run", writer([*SCANS[:2], SCANS[3], SCANS[2], *SCANS[4:]])))


@pytest.mark.parametrize(
    ("unit", "factor"), [('unitAccession="UO:0000032"', 1 / 3600), ('unitAccession="MS:1000039" unitName="Seconds"', 1)]
)
def test_mzml_times_have_other_units(unit, factor, write):
    content = mzml([(second * factor, *ions) for second, *ions in SCANS])
    assert is_read_whole(write("run", content.replace(b'unitAccession="UO:0000010"', unit.encode())))


def test_an_empty_mzml_scan_needs_no_arrays(write):
    content = mzml([(59.0, [], []), *SCANS])
    content = re.sub(rb"<binaryDataArrayList>.*?</binaryDataArrayList>", b"", content, count=1)
    assert read_run(write("run", content)).scans.trace([57])[:2].tolist() == [0, 64]


def test_a_quadrupoles_profile_gives_no_ions_beside_the_true_ones(write):
    mz = np.arange(55, 74, 0.1)
    profile = sum(size * np.exp(-(((mz - mass) / 0.25) ** 2) / 2) for mass, size in ((57, 1000), (58, 45), (71, 500)))
    scans = [(60.0 + number, mz, profile.round()) for number in range(8)]
    for content in (
        mzml(scans, terms=lambda _: ["MS:1000128"]),
        andi(scans, experiment_type="Continuum Mass Spectrum"),
    ):
        [spectrum] = read_run(write("run", content)).scans.block(0, 1)
        assert {mass: size for mass, size in enumerate(spectrum) if size} == {57: 1000, 58: 45, 71: 500}


SIM_TRACE = b'</spectrumList><chromatogram><cvParam accession="MS:1001472"/></chromatogram>'


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FILES["mzml"].replace(b'value="1"', b'value="2"'), "only MS/MS scans"),
        (FILES["mzml"].replace(b"MS:1000016", b"MS:1000000"), "spectra without times"),
        (FILES["mzml"].replace(b"UO:0000010", b""), "no unit"),
        (mzml([]).replace(b"</spectrumList>", SIM_TRACE), "traces of selected ions"),
        (
            andi(SCANS, without=["scan_acquisition_time"], experiment_type="Library Mass Spectrum"),
            "a library of spectra",
        ),
        (andi(SCANS, without=["scan_acquisition_time"]), "without the scan_acquisition_time"),
        (andi([(-9999.0, *ions) for _, *ions in SCANS]), "no time of their own"),
        (andi([(second, 10 * mz, sizes) for second, mz, sizes in SCANS]), "m/z 3,665"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_sound_file_of_another_kind_is_named_and_not_called_damaged(content, words, write):
    message = str(refusal(write("run", content)))
    assert words in message and "damaged" not in message


@pytest.mark.parametrize("name", ["DATA.MS", "MSD1.MS"])
@pytest.mark.parametrize("kind", [b"\x11GC / MS DATA FILE", bytes(18), b"\x11MSD Spectral File"])
def test_an_agilent_run_is_told_by_its_first_four_bytes(name, kind, write):
    content = bytearray(FILES["agilent-ms"])
    content[4:22] = kind
    if b"MSD" in kind:
        struct.pack_into(">I", content, 0x116, 8)
        struct.pack_into("<H", content, 0x142, 3)
    folder = write(f"mix.D/{name}", bytes(content)).parent
    assert is_read_whole(folder) and read_run(folder / name).file == "mix.D"
    assert inspect(folder).summary["format"] == "agilent-ms"


def test_an_agilent_run_may_have_more_scans_than_16_bits_count(write):
    content = bytearray(FILES["agilent-ms"][:512])
    content += b"".join(struct.pack(">HI6xH4x2H10x", 16, 50 * number, 1, 1140, 9) for number in range(2**16 + 7))
    struct.pack_into("<H", content, 0x142, 7)
    struct.pack_into(">I", content, 0x116, 2**16 + 7)
    assert len(read_run(write("data.ms", bytes(content))).scans.times) == 2**16 + 7


def test_agilent_scans_end_where_their_directory_begins(write):
    content = bytearray(FILES["agilent-ms"])
    struct.pack_into(">I", content, 0x104, len(content) // 2 + 1)
    struct.pack_into("<H", content, 0x142, 9)
    assert is_read_whole(write("data.ms", bytes(content) + bytes(12 * 8)))


@pytest.mark.parametrize("content", [b"", bytes(600)], ids=["empty", "blank"])
def test_an_agilent_folder_whose_run_was_not_written_is_cut_off(content, write):
    with pytest.raises(InputError, match="damaged or cut off"):
        inspect(write("mix.D/data.ms", content).parent)


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("31 Mar 26  02:05 pm -0500", "2026-03-31T14:05:00"),
        ("31-Mrz-26, 14:05:09", "2026-03-31T14:05:09"),
        ("3/31/2026 2:05:09 PM", "2026-03-31T14:05:09"),
        ("3/4/2026 2:05:09 PM", None),
        ("", None),
    ],
)
def test_an_agilent_date_is_in_the_computers_own_style(text, date, write):
    content = bytearray(FILES["agilent-ms"])
    content[0xB2 : 0xB3 + len(text)] = bytes([len(text)]) + text.encode()
    assert read_run(write("data.ms", bytes(content))).acquired_at == date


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
        ("a.dx", b"PK\x03\x04", "OpenLab"),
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


def test_a_sound_file_in_an_unread_encoding_is_not_called_damaged(write):
    error = refusal(write("run.mzML", FILES["mzml"].replace(b"utf-8", b"Shift_JIS")))
    assert error.code == "unknown_format" and "as UTF-8" in str(error)
