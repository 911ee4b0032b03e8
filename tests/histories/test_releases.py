"""Numbers and names from one release to the next. Each test runs on SQLite and PostgreSQL."""

import asyncio

import httpx
import pytest

from rilib import Library, Selection
from rilib.model.doubts import DoubtError
from rilib.web.serving import site
from tests.builders import values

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
    library.source("C", private=False)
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
    assert set(released.values()) == {("limonene", "D")} and ("thymol", "E") in after.values()
    assert released.items() <= before.items() and released.items() <= after.items()


def test_flags_that_a_stale_library_has_not_raised_yet_are_a_doubt(library, add, publish, write, tmp_path):
    for step, lab in enumerate("ABC"):
        add(lab, camphor=1144 + step, thymol=1290 + step)
    library.import_values(write("d.csv", values(("D", "camphor", "DB-5", 1244))), curate=False)
    with pytest.raises(DoubtError) as refusal:
        publish("1")
    assert refusal.value.code == "unseen_flags"
    assert library.publish(tmp_path / "0", confirm="unseen_flags").summary["open_flags"] == 0
    library.curate()
    assert [row["flag_id"] for row in publish("1").flags().rows] == [row["flag_id"] for row in library.flags().rows]


def test_a_dry_run_lists_the_text_that_goes_out_and_none_that_does_not(library, add, tmp_path):
    library.init(description="Flavour standards")
    add("A", our_ester=1200, camphor=1144)
    add("Client X", project_y=1300)
    library.source("Client X", private=True)
    library.source("A", citation="A et al. 2020")
    library.exclude(Selection(compound="camphor"), reason="Vial 7 was mislabelled")
    usual, with_text = (
        {row["text"] for row in library.publish(tmp_path / "release", dry_run=True, with_text=each).rows}
        for each in (False, True)
    )
    assert usual == {"Flavour standards", "our ester", "camphor", "A", "A et al. 2020", "alkane"}
    assert {"Vial 7 was mislabelled", "v.csv"} <= with_text - usual
    assert "Client X" not in str(with_text) and "project y" not in str(with_text)
    assert not (tmp_path / "release").exists()
