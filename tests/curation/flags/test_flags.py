import numpy as np
import pytest

from rilib.files import shipped
from rilib.model.errors import InputError
from rilib.model.options import IndexOptions, Selection
from tests.builders import LADDER, table, three_labs, values
from tests.stats.simulated import as_table, name_of, one_compound, study


def raised(library):
    return [(row["rule"], row["source"], row["n"]) for row in library.flags().rows]


def the_flag(library):
    (flag,) = library.flags().rows
    return flag


def shifted(values, where, by):
    return values.assign(ri=values["ri"] + by * values.eval(where))


@pytest.mark.parametrize("sources", [[0, 1, 2], [0, 0, 0]])
def test_1030_1030_1031_raises_nothing(loaded, sources):
    assert raised(loaded(as_table(one_compound(1030, 1030, 1031, sources=sources)))) == []


@pytest.mark.parametrize(("sources", "rule"), [([0, 1, 2, 3], "source_outlier"), ([0, 0, 0, 0], "replicate_outlier")])
def test_a_tiny_library_flags_a_clear_outlier(loaded, sources, rule):
    flag = the_flag(loaded(as_table(one_compound(1030, 1029, 1031, 1055, sources=sources))))
    assert (flag["rule"], flag["ri"]) == (rule, 1055)


def test_errors_of_8_sd_are_flagged_and_clean_values_are_not(loaded):
    designs = [
        ({"sources": 12, "share": 0.6}, 1.5, 2),
        ({"sources": 4, "analytes": 500}, 1.5, 2),
        ({"sources": 3, "replicates": 3}, 1.5, 2),
        ({"sources": 1, "batches": 5}, 1.5, 2),
        ({"sources": 5, "replicates": 2}, 1, 2),
        ({"sources": 5, "replicates": 3}, 1, 0),
        ({"sources": 6}, 0.45, 2),
    ]
    errors, clean = [], []
    for design, sd, digits in designs:
        values, random = study(sd=sd, **{"analytes": 200} | design), np.random.default_rng(1)
        planted = random.random(len(values)) < 0.03
        values["ri"] = (values["ri"] + planted * random.choice([-1, 1], len(values)) * 8 * sd).round(digits)
        rows = loaded(as_table(values)).flags().rows
        flagged = np.isin(values.index + 1, [member for row in rows for member in row["measurement_ids"]])
        print(f"flagged {sum(flagged[planted])} of {sum(planted)}, clean {sum(flagged[~planted])} of {sum(~planted)}")
        assert flagged[planted].mean() >= 0.95, design
        errors += flagged[planted].tolist()
        clean += flagged[~planted].tolist()
    assert (len(errors), len(clean)) == (336, 12_132)
    assert sum(errors) >= 333 and sum(clean) <= 3  # as docs/validation.md claims


def test_a_peak_that_always_wanders_is_judged_by_its_own_scatter(loaded):
    values = study(sources=1, analytes=20, replicates=40, sd=0.3)
    values["ri"] += (values["analyte"] == 3) * np.random.default_rng(1).normal(0, 2, len(values))
    flag = the_flag(loaded(as_table(shifted(values, "analyte == 5 and run == 1", 4))))
    assert flag["name"] == name_of(5)


def test_two_sources_that_disagree_are_both_quoted(loaded):
    values = study(sources=2, offset=0)
    values.loc[values["analyte"] == 0, "ri"] = [900, 908]
    message = the_flag(loaded(as_table(values)))["message"]
    assert "900 from" in message
    assert "908 from" in message


def test_a_source_s_own_offset_is_no_outlier_and_hides_none(loaded):
    values = shifted(study(offset=0, sd=1), "source == 0 and analyte != 7", 10)
    flag = the_flag(loaded(as_table(values)))
    assert (flag["rule"], flag["source"], flag["name"]) == ("source_outlier", "Lab 0", name_of(7))


@pytest.mark.parametrize(("ris", "sides"), [((1030, 1031, 1029, 1080, 1081), 0), ((1030, 1080), 2)])
def test_two_clusters_are_one_flag_that_blames_only_a_minority(loaded, ris, sides):
    flag = the_flag(loaded(as_table(one_compound(*ris))))
    assert (flag["rule"], flag["n"], len(flag["evidence"].get("sides", []))) == ("two_clusters", 2, sides)


def test_two_peaks_under_one_name_in_one_lab_are_two_clusters(loaded):
    values = one_compound(1030, 1031, 1029, 1030, 1080, 1081, 1080, sources=[0] * 7)
    assert raised(loaded(as_table(values))) == [("two_clusters", "Lab 0", 3)]


@pytest.mark.parametrize(
    ("shift", "cause"), [(100, "misnumbered"), (-200, "2 carbons"), (-320, "fame scale"), (35, "Check the ladder")]
)
def test_a_shifted_source_is_one_flag_that_names_the_likely_cause(loaded, shift, cause):
    flag = the_flag(loaded(as_table(shifted(study(offset=1), "source == 2", shift))))
    assert (flag["rule"], flag["source"], flag["n"]) == ("shifted_source", "Lab 2", 60)
    assert flag["evidence"]["shift"] == pytest.approx(shift, abs=5)
    assert cause in flag["message"]


def test_two_sources_100_apart_are_one_flag(loaded):
    assert [rule for rule, _, _ in raised(loaded(as_table(shifted(study(sources=2), "source == 1", 100))))] == [
        "shifted_source"
    ]


def test_of_three_sources_100_apart_none_is_believed(loaded):
    flag = the_flag(loaded(as_table(shifted(shifted(study(sources=3), "source == 0", -100), "source == 1", 100))))
    assert (flag["rule"], flag["evidence"]["sides"]) == ("shifted_source", ["Lab 0", "Lab 2", "Lab 1"])


def test_a_missed_marker_shifts_only_what_elutes_after_it(loaded):
    values = shifted(study(sd=0.5), "source == 2 and analyte >= 35", -100)
    assert raised(loaded(as_table(values))) == [("shifted_source", "Lab 2", 25)]


@pytest.mark.parametrize(
    ("where", "rule", "count"), [("batch == 1", "shifted_batch", 180), ("run == 2", "shifted_run", 60)]
)
@pytest.mark.parametrize("shift", [15, 100])
def test_a_shifted_batch_or_run_of_an_only_lab_is_one_flag(loaded, where, rule, count, shift):
    values = shifted(study(sources=1, batches=3, replicates=3, sd=0.3), where, shift)
    assert raised(loaded(as_table(values))) == [(rule, "Lab 0", count)]


def test_values_under_the_wrong_phase_are_told_which_they_fit(loaded):
    values = study(sources=4)
    wax = values.assign(ri=values["ri"] + 200 + values["analyte"] * 37 % 300)
    mislabelled = values[values["source"] == 0].assign(source=9)
    flag = the_flag(loaded(as_table(values), as_table(wax, "DB-WAX"), as_table(mislabelled, "DB-WAX")))
    assert (flag["source"], flag["n"]) == ("Lab 9", 60)
    assert "fit the library's values on 5% phenyl" in flag["message"]


def test_a_source_that_is_wrong_every_which_way_is_one_flag(loaded):
    values = shifted(shifted(study(), "source == 2 and analyte % 4 == 0", 70), "source == 2 and analyte % 4 == 2", -90)
    assert raised(loaded(as_table(values))) == [("erratic_source", "Lab 2", 30)]


def test_the_misprinted_cyperene_breaks_the_elution_order(loaded):
    croton = (shipped("imports") / "example" / "croton.csv").read_bytes()
    flag = the_flag(loaded(croton, source="Alencar", phase="SP-2100"))
    assert (flag["rule"], flag["name"], flag["ri"]) == ("elution_order", "cyperene", 1300)
    assert flag["evidence"]["expected"] == pytest.approx(1390, abs=3)


@pytest.mark.parametrize("wrong", [1160, 1040])
def test_of_two_peaks_out_of_order_the_one_off_the_line_is_blamed(loaded, wrong):
    peaks = [(name_of(number), 5 + number, ri) for number, ri in enumerate([1000, 1050, wrong, 1150, 1200])]
    assert the_flag(loaded(table("compound,rt,ri", *peaks), source="A", phase="DB-5"))["ri"] == wrong


def test_an_alkane_must_have_its_index_even_as_an_only_value(loaded):
    flag = the_flag(loaded(values(("A", "n-Dodecane", "DB-5", 1230), ("A", "Tridecane", "DB-5", 1301))))
    assert (flag["rule"], flag["evidence"]["expected"]) == ("marker_index", 1200)


@pytest.mark.parametrize(
    ("scale", "marker", "other", "ri"),
    [
        ("alkane", "n-C12", "2-methyldodecane", 1264),
        ("fame", "Methyl laurate", "methyl 2-methyldodecanoate", 1240),
        ("lee", "Naphthalene", "2-methylnaphthalene", 220),
    ],
)
def test_each_scale_s_markers_are_known_from_their_substituted_kin(loaded, scale, marker, other, ri):
    flag = the_flag(loaded(values(("A", marker, "DB-5", ri), ("A", other, "DB-5", ri + 1)), scale=scale))
    assert (flag["rule"], flag["ri"], flag["n"]) == ("marker_index", ri, 1)


def test_a_homologue_out_of_line_is_flagged(loaded):
    ris = {"Hexanal": 801, "Heptanal": 902, "Octanal": 1003, "Nonanal": 1170, "Decanal": 1206}
    flag = the_flag(loaded(values(*(("A", name, "DB-5", ri) for name, ri in ris.items()))))
    assert (flag["rule"], flag["ri"]) == ("homologous_series", 1170)
    assert flag["evidence"]["expected"] == pytest.approx(1104, abs=2)


def test_a_run_s_extrapolated_peaks_are_one_flag(library, write):
    peaks = write("peaks.csv", table("compound,rt", ("linalool", 7.9), ("eugenol", 11.6), ("vanillin", 12.2)))
    library.import_run(
        peaks, ladder=write("ladder.csv", LADDER), source="A", phase="DB-5", index=IndexOptions(extrapolate=True)
    )
    assert raised(library) == [("extrapolated", "A", 2)]


@pytest.mark.parametrize(("tailings", "count"), [([1.0, 2.6, 1.1, 1.2], 1), ([2.0, 2.6, 1.9, 1.2], 3)])
def test_poor_peaks_are_one_flag_where_most_are_poor(loaded, tailings, count):
    peaks = [(name_of(number), 1000 + 50 * number, tailing) for number, tailing in enumerate(tailings)]
    flag = the_flag(loaded(table("compound,ri,tailing", *peaks), source="A", phase="DB-5"))
    assert (flag["rule"], flag["n"]) == ("poor_peak", count)
    assert "tailing 2.6, over 1.5" in flag["message"]


def test_identifiers_that_contradict_each_other_are_flagged(loaded):
    linalool_with_limonene_s_structure = ("linalool", "78-70-6", "CC1=CCC(CC1)C(=C)C", 1099)
    library = loaded(table("compound,cas,smiles,ri", linalool_with_limonene_s_structure), source="A", phase="DB-5")
    assert raised(library) == [("identity_conflict", "A", 1)]


def test_limits_scale_with_the_scale(loaded):
    values = shifted(study(), "source == 2 and analyte == 5", 30)
    flag = the_flag(loaded(as_table(values.assign(ri=values["ri"] * 387)), scale="fiehn"))
    assert flag["evidence"]["delta"] == pytest.approx(30 * 387, rel=0.25)


def test_flags_come_worst_first_keep_their_numbers_and_follow_decisions(library, write):
    values = shifted(shifted(study(), "source == 2", 100), "source == 4 and analyte == 5", 30)
    library.import_values(write("values.csv", as_table(values)))
    shift, outlier = library.flags().rows
    assert (shift["rule"], outlier["rule"]) == ("shifted_source", "source_outlier")

    library.accept([outlier["flag_id"]], reason="It is right")
    library.exclude(Selection(flag=shift["flag_id"]), reason="Misnumbered")
    assert library.curate().summary["open_flags"] == 0
    assert [(row["flag_id"], row["status"]) for row in library.flags(accepted=True).rows] == [
        (outlier["flag_id"], "accepted")
    ]

    library.import_values(write("more.csv", table("source,compound,phase,ri", ("A", "Decane", "DB-5", 1040))))
    assert the_flag(library)["flag_id"] not in (shift["flag_id"], outlier["flag_id"])


def test_the_list_can_be_narrowed(loaded):
    library = loaded(three_labs(linalool=1099), values(("D", "linalool", "DB-5", 1150), ("E", "Decane", "DB-1", 1040)))
    for narrowing in ({"source": "e"}, {"phase": "SE-30"}, {"rule": "marker_index"}):
        assert [row["ri"] for row in library.flags(**narrowing).rows] == [1040]
    worst = library.flags(limit=1)
    assert ([row["ri"] for row in worst.rows], worst.summary["flags"]) == ([1150], 2)
    with pytest.raises(InputError, match="source_outlier"):
        library.flags(rule="outlier")
