import pytest

from rilib.curation import curate
from rilib.model.errors import InputError
from rilib.model.options import Selection
from tests.builders import codes, consensus, table, three_labs, values
from tests.stats.simulated import as_table, name_of, study


def windows(library, **options):
    rows = library.search(1400, phase="DB-5", window=2000, **options).rows
    return {row["name"]: (row["ri"], row["tolerance"], row["n_sources"]) for row in rows}


def test_phases_scales_and_regimes_never_mix(library, write):
    rows = [
        ("DB-5", "alkane", "programmed", 1100),
        ("HP-5MS", "alkane", "programmed", 1102),
        ("DB-WAX", "alkane", "programmed", 1550),
        ("DB-5", "fame", "programmed", 780),
        ("DB-5", "alkane", "isothermal", 1090),
    ]
    library.import_values(
        write("v.csv", table("compound,phase,scale,regime,ri", *(("linalool", *row) for row in rows))), source="A"
    )
    assert sorted(row["ri"] for row in library.show("linalool").summary["consensus"]) == [780, 1090, 1101, 1550]
    assert len(library.curate().rows) == 4


def test_the_order_of_imports_does_not_matter(loaded):
    simulated = study(sources=4, share=0.7).assign(ri=lambda each: each["ri"].round())
    simulated.loc[::11, "ri"] += 45
    one = loaded(*(as_table(part) for _, part in simulated.groupby("source")))
    other = loaded(*(as_table(part) for _, part in simulated[::-1].groupby("source", sort=False)))
    assert windows(one) == windows(other)
    assert [row["message"] for row in one.flags().rows] == [row["message"] for row in other.flags().rows] != []


def test_a_source_sees_its_own_value_or_else_the_consensus(loaded):
    simulated = study(offset=0, sd=0.3, batches=3).query("source != 0 or analyte != 9")
    library = loaded(as_table(simulated.assign(ri=simulated["ri"] + 6 * (simulated["source"] == 0))))
    anyone, own = windows(library), windows(library, source="Lab 0")
    assert own[name_of(8)][0] - anyone[name_of(8)][0] == pytest.approx(6, abs=1)
    assert own[name_of(9)] == anyone[name_of(9)]
    assert own[name_of(8)][1] < 2 < anyone[name_of(8)][1]


def test_a_library_whose_values_are_all_excluded_has_no_consensus(library, write):
    library.import_values(write("v.csv", values(("A", "Decane", "DB-5", 1040))))
    library.exclude(Selection(source="A"), reason="A trial")
    assert library.curate().summary | {"policy": None} == {"analytes": 0, "values": 0, "policy": None, "open_flags": 0}


def test_a_large_library_refits_only_what_a_small_change_touches(library, write, monkeypatch):
    monkeypatch.setattr(curate, "LARGE", 100)
    simulated = study(analytes=100)
    simulated["ri"] += 100 * (simulated["source"] == 2) + 40 * simulated.eval("source == 3 and analyte % 50 == 1")
    library.import_values(write("all.csv", as_table(simulated)))
    before, flags = windows(library), library.flags().rows

    new = simulated.query("source == 0 and analyte < 4").assign(source=20, ri=lambda each: each["true"])
    library.import_values(write("new.csv", as_table(new.assign(ri=new["ri"] + 60 * (new["analyte"] == 3)))))
    after = windows(library)
    assert {name for name in after if after[name] != before[name]} == {name_of(each) for each in range(4)}
    assert codes(library.flags()) == ["partial_consensus"]
    assert [
        (row["source"], row["name"]) for row in library.flags().rows if row not in flags and row["source"] != "Lab 3"
    ] == [("Lab 20", name_of(3))]
    assert {row["flag_id"] for row in flags} < {row["flag_id"] for row in library.flags().rows}

    library.exclude(Selection(measurements=[flags[0]["measurement_id"]]), reason="One of the shifted source's")
    assert library.flags().rows[0]["n"] == 99
    library.curate()
    assert codes(library.flags()) == []
    (ri, tolerance, n), (ri_before, tolerance_before, n_before) = windows(library)[name_of(0)], after[name_of(0)]
    assert (ri, n) == pytest.approx((ri_before, n_before), abs=0.6)
    # The full fit calibrates anew, and there the new source weighs as much as each of the eight others.
    assert tolerance == pytest.approx(tolerance_before, rel=0.15)


def test_a_policy_is_stored_logged_and_can_be_reset(library, write):
    library.import_values(write("v.csv", three_labs(linalool=1099) + "D,linalool,DB-5,1110\n"))
    usual = windows(library)
    library.policy(centre="mean", reason="SOP 12")
    library.policy(window=10)
    library.curate()
    assert list(windows(library).values()) == [(1101.75, 10, 4)]
    assert library.policy().summary["policy"] == "mean ± 10"
    assert "SOP 12" in [row["reason"] for row in library.log().rows]
    library.policy(centre="median", sd=2)
    assert consensus(library, "linalool") == {"5% phenyl": 1099.5}
    library.policy(reset=True)
    assert windows(library) == usual


@pytest.mark.parametrize("wrong", [{"window": 0}, {"sd": float("nan")}, {"window": 5, "sd": 2}, {"centre": "mode"}])
def test_a_senseless_policy_is_refused(loaded, wrong):
    with pytest.raises(InputError):
        loaded(three_labs(linalool=1099)).policy(**wrong)


@pytest.mark.parametrize(("scale", "marker", "index"), [("alkane", "eicosane", 2000), ("fame", "methyl laurate", 1200)])
def test_a_sources_offset_is_not_taken_from_a_marker(loaded, scale, marker, index):
    shared = {f"compound {letter}": 1100 + 100 * place for place, letter in enumerate("abcdefghij")}
    offsets = {"A": 0, "B": 1, "C": -1, "High": 12}
    rows = [(lab, name, "DB-5", ri + offset) for lab, offset in offsets.items() for name, ri in shared.items()]
    rows += [*((lab, marker, "DB-5", index) for lab in offsets), ("High", "guaiol", "DB-5", 1612)]
    library = loaded(values(*rows), scale=scale)
    found = windows(library, scale=scale)
    assert found[library.show(marker).summary["name"]][0] == index
    assert found["guaiol"][0] == 1612
    assert not library.flags().rows
