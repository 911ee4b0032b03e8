"""Every real file gives the reading that data/formats/README.md states."""

import pytest

from rilib.formats.registry import read
from rilib.model.errors import InputError
from tests.formats.readings import values, warnings

# file: rows, the fields compared, their values in the first row and in the last
RIGHT = {
    "ladder_table/riassigner_Alkanes_20210325.csv": (
        30,
        "name carbon rt_min",
        ("Undecane", 11, 2.08),
        ("Tetracontane", 40, 10.71),
    ),
    "ladder_table/riassigner_Alkanes_ri.csv": (
        30,
        "name ri rt_min",
        ("Undecane", 1100, 2.08),
        ("Tetracontane", 4000, 10.71),
    ),
    "ladder_table/mueli_Alkanmix-MS.csv": (35, "carbon rt_min", (6, None), (40, None)),
    "ladder_table/rmbl_alkanes_RT_wide.csv": (
        220,
        "acquired_at carbon rt_min",
        ("2017-08-17", 6, None),
        ("2023-08-15", 25, 23.903),
    ),
    "ladder_gnps/gnpsdocs_gc_kovats_skin.csv": (
        18,
        "name carbon rt_min",
        ("Octane", 8, 112 / 60),
        ("Hexacosane", 26, 794 / 60),
    ),
    "ladder_gnps/zhz125_GC_kovats.csv": (
        19,
        "name rt_min",
        ("1-Butanol (C4)", 185.141 / 60),
        ("Hexacosane (C26)", 1058.65 / 60),
    ),
    "ladder_msdial/msdialr_Alkane.txt": (14, "carbon rt_min", (12, 9.189), (38, 33.075)),
    "ladder_fame/simat_RIStandards.csv": (13, "ri rt_min", (800, 7.82), (3000, 28.74)),
    "ladder_fame/corems_FAMES_REF.MSL": (
        13,
        "name ri rt_min",
        ("[C8] Methyl Caprylate [7.812]", 800, 7.812),
        ("[C30] Methyl Triacontanoate [28.723]", 3000, 28.723),
    ),
    "amdis_cal/nist_ONSITE.CAL": (8, "name ri rt_min", ("Hexadecane", 1600, 10.214), ("Hexacosane", 2600, 19.543)),
    "amdis_cal/chemclipse_calibration2.cal": (
        27,
        "name ri rt_min",
        ("KW 800", 800, 0.865733),
        ("KW 3400", 3400, 30.6233),
    ),
    "msp/chemclipse_GolmDB-Test.MSP": (
        3,
        "name cas ri origin",
        ("Unknown#bth-pae-001", None, 959.45, "estimated"),
        ("Propane-1,2-diol (2TMS)", "17887-27-3", 988, None),
    ),
    "msp/matchms_golm.msp": (
        3,
        "name ri origin",
        ("Unknown#bth-pae-001", 959.45, "estimated"),
        ("Propane-1,2-diol (2TMS)", 988, None),
    ),
    "msp/nist_pyrolysis.MSPEC": (164, "cas ri rt_min", (None, 3909.6, None), ("769788", 1128.9, None)),
    "msp/msdialr_MSP_demo.msp": (2, "name ri", ("PCB 18", 1821), ("Phenanthren", 1827)),
    "msp/msdial_Fiehn_GCMS_MSP.cut.txt": (
        25,
        "name ri scale",
        ("z mstfa artifact", 268605, "fiehn"),
        ("serine", 395020, "fiehn"),
    ),
    "msp/mspcompiler_EI.msp": (
        4,
        "name ri rt_min",
        ("1-NITROPYRENE", 1872.217, None),
        ("2,5-DICHLOROPHENOL", 1243.95, None),
    ),
    "msp/recetox_gc-ei_ms_20201028.msp": (
        10,
        "name ri rt_min",
        ("Perylene_2H12", 2876, None),
        ("para-Terphenyl", 2207.5, None),
    ),
    "msp/matchms_MoNA-GC-MS-first10.msp": (
        10,
        "name ri licence",
        ("1-NITROPYRENE", None, "CC BY-NC-SA"),
        ("2,4,6-TRICHLOROPHENOL", None, "CC BY-NC-SA"),
    ),
    "amdis_msl/corems_PNNLMetV20191015.cut.MSL": (
        100,
        "cas ri rt_min",
        (None, 2281.9, 23.705),
        ("327-97-9", 2833.4, 27.381),
    ),
    "amdis_msl/nist_ONSITE.MSL": (17, "name cas ri", ("Flutolanil", None, None), ("Caffeine", "58-08-2", 1820)),
    "amdis_msl/matchms_JL_2021_V2.msl": (1, "name cas ri rt_min", ("G3P", None, 1586.2, 9.648), None),
    "amdis_msl/chemclipse_GolmDB-Test.MSL": (
        3,
        "name ri",
        ("Unknown#bth-pae-001", 959.45),
        ("Propane-1,2-diol (2TMS)", 988),
    ),
    "massbank/MSBNK-NILU-NL0001.txt": (
        1,
        "name ri rt_min phase licence",
        ("6:2 FTBr", 763.5915, None, None, "CC BY"),
        None,
    ),
    "massbank/MSBNK-Kazusa-KZ000001.txt": (
        1,
        "name cas ri rt_min phase",
        ("1,10-Phenanthroline", "66-71-7", 2687.7, 1126.71 / 60, "DB-17MS"),
        None,
    ),
    "massbank/MSBNK-Osaka_Univ-OUF00001.txt": (
        1,
        "name ri rt_min phase derivative",
        ("1,3-Propanediamine", 1641.217, 620.432 / 60, "CP-SIL 8 CB LOW BLEED/MS", "n TMS"),
        None,
    ),
    "massbank/MSBNK-GL_Sciences_Inc-GLS00001.txt": (
        1,
        "cas ri rt_min derivative",
        ("98-84-0 618-36-0", 1051, 294.78 / 60, "n TMS"),
        None,
    ),
    "shimadzu/pecchi_A_1.txt": (
        18,
        "name ri rt_min match",
        (None, None, 6.025, None),
        ("9-Octadecenoic acid (Z)-, 2,3-dihydroxypropyl ester", None, 53.289, 850),
    ),
    "shimadzu/postvocs_sample1.txt": (
        79,
        "name cas rt_min ri library_ri match",
        ("n-Hexane", "110 - 54 - 3", 3.017, None, 618, 940),
        (None, None, 45.227, None, None, None),
    ),
    "shimadzu/rmbl_alkanes_quant.txt": (420, "name rt_min", ("Cyclopentane, methyl-", 2.552), ("Pentacosane", None)),
    "shimadzu/chromConverter_ladder_FID.cut.txt": (83, "name rt_min", (None, 1.843), (None, 43.689)),
    "agilent_chemstation/chromatopy_RESULTS.CSV": (4, "name rt_min", (None, 6.055), (None, 10.295)),
    "agilent_chemstation/chromatopy_Report.TXT": (
        4,
        "run rt_min area",
        ("001F0101.D FID1 A", 2.824, 45713.7),
        ("001F0101.D TCD2 B", 2.828, 2608.15039),
    ),
    "agilent_chemstation/mseasy_rteres.txt": (28, "name rt_min", (None, 5.133), (None, 68.823)),
    "agilent_masshunter/uafR_standard_data.csv": (
        63,
        "name rt_min",
        ("Boron trifluoride", 4.11923),
        ("Propanedinitrile, methylene-", 13.51233),
    ),
    "agilent_masshunter/analyzeGC_STDL2005.CSV": (28, "name rt_min", (None, 4.144), (None, 54.022)),
    "agilent_masshunter/analyzeGC_STDH2005.CSV": (36, "name rt_min", (None, 4.551), (None, 54.289)),
    "leco_chromatof/jaligner_00_STD_mix_100pg_Original.csv": (
        391,
        "name rt_min rt2_s ri library_ri match inchikey",
        ("Benzaldehyde", 555 / 60, 0.832, 969.5, 962, 971, "HUMNYLRZRPPJDN-UHFFFAOYSA-N"),
        ("Peak 4069", 5165.37 / 60, 1.943, 3719.2, None, None, None),
    ),
    "leco_chromatof/r2dgc_Alanine_150226_1.txt": (
        10,
        "name rt_min rt2_s",
        ("FAME_12", 1100 / 60, 3.09),
        ("FAME_10", 845 / 60, 3.24),
    ),
    "amdis_results/nist_Report.txt": (
        63,
        "name rt_min ri match",
        ("1-Butene (or isomer)", 0.6367, 812.1, 690),
        ("nBA trimer", 16.2603, 4220.9, 730),
    ),
    "msdial_alignment/msdialr_Alignment_result_GCQTOF.txt": (
        15,
        "name rt_min ri library_ri",
        ("Unknown", 19.574, 2097.88, None),
        ("Chrysen", 23.138, 2520.44, 2447.9),
    ),
    "library_table/targetsearch_library.txt": (
        12,
        "name ri scale",
        ("Pyruvic acid", 222767, "fiehn"),
        ("Maleic acid 1", 374500, "fiehn"),
    ),
}
WINDOWS = "ladder_fame/targetsearch_rimLimits.txt"
WARNINGS = {
    "amdis_msl/corems_PNNLMetV20191015.cut.MSL": ["likely_fame_scale"],
    "amdis_results/nist_Report.txt": ["doubtful_ri"],
    "leco_chromatof/jaligner_00_STD_mix_100pg_Original.csv": ["encoding_assumed"],
}


def test_every_real_file_is_listed(data):
    found = {path.relative_to(data / "formats").as_posix() for path in data.glob("formats/*/*")}
    assert found == {*RIGHT, WINDOWS}


@pytest.mark.parametrize("file", RIGHT)
def test_right_reading(data, file):
    count, fields, first, last = RIGHT[file]
    reading = read(data / "formats" / file)
    rows = values(reading, *fields.split())
    assert len(rows) == count
    assert rows[0] == pytest.approx(first)
    assert rows[-1] == pytest.approx(last or first)
    assert reading.column("problem").isna().all()
    assert warnings(reading) == WARNINGS.get(file, [])
    if file.startswith(("ladder", "amdis_cal")):
        assert reading.kind == "ladder"
    if file.startswith(("msp", "amdis_msl", "massbank", "library")):
        assert reading.kind == "values"
        assert reading.column("spectrum").notna().all()


def test_search_windows_are_not_a_ladder(data):
    with pytest.raises(InputError, match="not measured retention times"):
        read(data / "formats" / WINDOWS)


@pytest.mark.parametrize(
    ("file", "field", "filled", "distinct"),
    [
        ("ladder_table/mueli_Alkanmix-MS.csv", "rt_min", 23, 23),
        ("ladder_table/rmbl_alkanes_RT_wide.csv", "run", 220, 11),
        ("msp/nist_pyrolysis.MSPEC", "ri", 164, None),
        ("msp/matchms_MoNA-GC-MS-first10.msp", "ri", 0, 0),
        ("amdis_msl/nist_ONSITE.MSL", "ri", 12, None),
        ("shimadzu/pecchi_A_1.txt", "name", 10, None),
        ("shimadzu/postvocs_sample1.txt", "name", 49, None),
        ("shimadzu/postvocs_sample1.txt", "match", 49, None),
        ("shimadzu/postvocs_sample1.txt", "ri", 0, 0),
        ("shimadzu/rmbl_alkanes_quant.txt", "run", 420, 20),
        ("shimadzu/rmbl_alkanes_quant.txt", "rt_min", 420 - 145, None),
        ("agilent_masshunter/uafR_standard_data.csv", "run", 63, 3),
        ("amdis_results/nist_Report.txt", "rt_min", 63, 34),
    ],
)
def test_counts(data, file, field, filled, distinct):
    column = read(data / "formats" / file).column(field)
    assert column.notna().sum() == filled
    assert distinct in (None, column.nunique())


def test_decimal_commas_beside_a_whole_number(data):
    markers = dict(values(read(data / "formats/ladder_table/mueli_Alkanmix-MS.csv"), "carbon", "rt_min"))
    assert (markers[11], markers[33]) == (6, 42.597)


def test_three_placements_of_an_ri_in_one_file(data):
    assert values(read(data / "formats/msp/matchms_golm.msp"), "ri") == [959.45, 986.97, 988]


def test_a_folder_of_massbank_records(data):
    reading = read(data / "formats/massbank")
    assert values(reading, "source", "ri") == [
        ("GL_Sciences_Inc", 1051),
        ("Kazusa", 2687.7),
        ("NILU", 763.5915),
        ("Osaka_Univ", 1641.217),
    ]
    assert values(reading, "file")[2] == "MSBNK-NILU-NL0001.txt"


@pytest.mark.parametrize(("folder", "count", "zero_or_empty"), [("essential-oils", 7466, 0), ("massbank", 1293, 111)])
def test_values_tables(data, folder, count, zero_or_empty):
    reading = read(data / folder / "values.csv")
    assert reading.rows[["source", "name", "ri"]].notna().sum().tolist() == [count, count, count - zero_or_empty]
    assert reading.column("problem").isna().all()
    assert not reading.findings


def test_gnps_hits_keep_all_their_columns(data):
    reading = read(data / "gnps/hits.tsv")
    header = (data / "gnps/hits.tsv").read_text(encoding="utf-8").partition("\n")[0].split("\t")
    assert list(reading.cells) == header
    assert (len(reading.rows), reading.rows["scan"].nunique(), reading.unit, reading.unit_assumed) == (
        442,
        32,
        "s",
        False,
    )


def test_fame_batches(data):
    for batch in data.glob("fame-batches/*/"):
        ladder, peaks = read(batch / "ladder.csv"), read(batch / "peaks.csv")
        assert (ladder.kind, peaks.kind, ladder.unit, peaks.unit) == ("ladder", "peaks", "min", "min")
        assert peaks.rows[["run", "name", "rt_min"]].notna().all(axis=None)
        assert peaks.column("problem").isna().all()
