"""Numbers and names from one release to the next. Each test runs on SQLite and PostgreSQL."""

import asyncio

import httpx
import pytest

from rilib import Library, Selection
from rilib.web.serving import site
from tests.builders import LADDER, codes, values

WHY = {"reason": "Checked"}


@pytest.fixture
def add(library, write):
    """add(source, name=ri, ...) imports them, and returns the import's number."""

    def add(source, **ris):
        file = write("v.csv", values(*((source, name.replace("_", " "), "DB-5", ri) for name, ri in ris.items())))
        return library.import_values(file).rows[0]["import_id"]

    return add


@pytest.fixture
def publish(library, tmp_path):
    def publish(version):
        library.publish(tmp_path / version, version=version)
        assert Library(tmp_path / version).verify().findings == []
        return Library(tmp_path / version)

    return publish


def numbers(library):
    rows = library.search(1200, "DB-5", window=1000).rows
    return {row["name"].lower(): (row["compound_id"], row["analyte_id"]) for row in rows}


def visit(release, *paths):
    async def get(datasette):
        async with httpx.AsyncClient(transport=httpx.ASGITransport(datasette.app()), base_url="http://site") as client:
            await datasette.invoke_startup()
            return [await client.get(path) for path in paths]

    with site(release, db=None, base_url="/") as datasette:
        return asyncio.run(get(datasette))


def test_the_survivor_of_a_merge_keeps_its_number_and_the_other_leads_to_it(library, add, publish, tmp_path):
    add("A", linalol_oxyd=1072, camphor=1144, thymol=1290)
    add("B", linalool_oxide=1073)
    library.merge("linalol oxyd", "linalool oxide", **WHY)
    add("C", LINALOL_OXYD=1074)
    expected = {"linalool oxide": (4, 4), "camphor": (2, 2), "thymol": (3, 3)}
    assert numbers(library) == numbers(publish("2")) == expected
    assert library.show("#1").summary["compound_id"] == 4
    old, data, survivor = visit(tmp_path / "2", "/compound/1", "/compound/1.json", "/compound/4")
    assert (old.headers["location"], data.headers["location"]) == ("/compound/4", "/compound/4.json")
    assert "linalool oxide" in survivor.text
    library.undo(1, **WHY)
    assert numbers(library) == expected | {"linalol oxyd": (1, 1)}


def test_a_compound_keeps_its_number_when_the_import_that_named_it_is_undone_or_private(library, add, publish):
    first = add("A", eucalyptol=1031, camphor=1144)
    add("Secret", thymol=1290)
    add("B", Thymol=1291, **{'"1,8-cineole"': 1032})
    library.source("Secret", private=True)
    library.undo(import_id=first, **WHY)
    assert numbers(library) == numbers(publish("1")) == {"1,8-cineole": (1, 1), "thymol": (3, 3)}
    add("C", nerol=1228, CAMPHOR=1145)
    assert (
        numbers(library)
        == numbers(publish("2"))
        == {"1,8-cineole": (1, 1), "camphor": (2, 2), "thymol": (3, 3), "nerol": (6, 6)}
    )


def test_a_release_keeps_the_number_of_a_survivor_that_only_a_private_source_names(library, add, publish):
    add("A", stuff_x=1072)
    add("Secret", project_y=1073)
    library.source("Secret", private=True)
    library.merge("stuff x", "project y", **WHY)
    assert numbers(publish("1")) == {"stuff x": (2, 2)}


def test_a_number_means_one_flag(library, add, publish):
    def flags(where):
        return {row["flag_id"]: (row["name"], row["source"]) for row in where.flags().rows}

    for step, lab in enumerate("ABC"):
        add(lab, limonene=1030 + step, camphor=1144 + step, thymol=1290 + step)
    add("D", limonene=1130, camphor=1244)
    for lab in ("Secret 1", "Secret 2", "Secret 3"):  # with these, D's camphor is no outlier
        add(lab, camphor=1240 + int(lab[-1]) + 0.5)
        library.source(lab, private=True)
    before, released = flags(library), flags(publish("1"))
    add("E", thymol=1190)
    after = flags(library)
    assert set(released.values()) == {("limonene", "D"), ("camphor", "D")} and ("thymol", "E") in after.values()
    assert all(released[number] == after[number] for number in released.keys() & after.keys())
    (limonene,) = (number for number in before if before[number][0] == "limonene")
    assert released[limonene] == after[limonene]


def test_a_flag_that_only_a_release_has_takes_no_number_that_the_library_will_give(library, add, publish, write):
    for step, lab in enumerate("ABC"):
        add(lab, camphor=1144 + step, thymol=1290 + step)
    library.import_values(write("d.csv", values(("D", "camphor", "DB-5", 1244))), curate=False)
    (released,) = publish("1").flags().rows
    library.undo(import_id=4, **WHY)
    add("E", thymol=1190)
    assert released["flag_id"] not in [row["flag_id"] for row in library.flags().rows] != []


def published_texts(library, tmp_path):
    report = library.publish(tmp_path / "release", dry_run=True)
    assert not (tmp_path / "release").exists()
    return report, {row["text"] for row in report.rows}


def test_column_names_stay_whole_whatever_the_operators_initials(library, write, tmp_path):
    for operator, phase, rt in (("MS", "HP-5MS", 6.6), ("DB", "DB-Wax", 7.1)):
        peaks = write(f"mix {operator} on {phase}.csv", f"compound,rt\nlimonene,{rt}\n")
        library.import_run(peaks, ladder=write("l.csv", LADDER), source="Us", phase=phase, operator=operator)
    _, texts = published_texts(library, tmp_path)
    assert {"Us on HP-5MS", "Us on DB-WAX"} <= texts
    assert sorted(text.split("] ")[1] for text in texts if text.startswith("mix [withheld") and ".csv" in text) == [
        "on DB-Wax.csv",
        "on HP-5MS.csv",
    ]


def test_a_surname_alone_is_withheld_and_one_inside_a_word_is_pointed_out(library, write, tmp_path):
    for file, rt in (("okafor_03.csv", 6.6), ("JOkaforMix.csv", 7.1)):
        peaks = write(file, f"compound,rt\nlimonene,{rt}\n")
        library.import_run(peaks, ladder=write("l.csv", LADDER), source="Us", phase="DB-5", operator="Jane Okafor")
    report, texts = published_texts(library, tmp_path)
    assert all("okafor_" not in text for text in texts)
    assert any("JOkaforMix.csv" in each.message for each in report.findings if each.code == "name_in_text")
    assert "name_in_text" in codes(library.publish(tmp_path / "release"))


def test_a_dry_run_lists_the_free_text_that_goes_out_and_none_that_does_not(library, add, tmp_path):
    library.init(description="Flavour standards")
    add("A", our_ester=1200, camphor=1144)
    add("Client X", project_y=1300)
    library.source("Client X", private=True)
    library.source("A", citation="A et al. 2020")
    library.exclude(Selection(compound="camphor"), reason="Vial 7 was mislabelled")
    _, texts = published_texts(library, tmp_path)
    assert {"Flavour standards", "our ester", "A et al. 2020", "Vial 7 was mislabelled", "v.csv"} <= texts
    assert "Client X" not in str(texts) and "project y" not in str(texts)
