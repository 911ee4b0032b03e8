"""Each value is a standard's, a sample's or the literature's, and a sample's never outweighs a standard's."""

import csv
import random

import pytest

from rilib import Library
from rilib.model.errors import InputError
from rilib.store import candidates, measurements, session
from rilib.store.comparison import comparison_for
from rilib.store.location import Location
from tests.builders import LADDER, codes, consensus, doubted, table

US = {"source": "Us", "phase": "DB-5"}


def kinds(library, compound):
    return {row["source"]: row["obtained_from"] for row in library.show(compound).rows}


def answers(where):
    """The lab's RI of each compound, and whether it is that of a standard."""
    with session.transaction(Location.of(where)) as db:
        found = candidates.frame(db, comparison_for(db, "DB-5", source="Us")[0])
    return {row.name: (row.ri, row.standard) for row in found.itertuples()}


def test_each_kind_of_import_has_its_default_and_exports_show_it(library, write, tmp_path):
    library.init(lab="Us")
    library.import_values(write("ours.csv", "compound,ri\nlinalool,1099\n"), **US)
    library.import_values(write("paper.csv", "compound,ri\nlinalool,1101\n"), source="Paper", phase="DB-5")
    run, ladder = write("run.csv", "compound,rt\nlinalool,7.96\n"), write("ladder.csv", LADDER)
    library.import_run(run, ladder=ladder, source="Partner", phase="DB-5")
    oil = write("oil.csv", "compound,rt\nlinalool,7.9\n")
    library.import_run(oil, ladder=ladder, source="Guest", phase="DB-5", obtained_from="sample")
    expected = {"Us": "standard", "Paper": "literature", "Partner": "standard", "Guest": "sample"}
    assert kinds(library, "linalool") == expected
    library.export(tmp_path / "all.csv", level="measurements")
    with (tmp_path / "all.csv").open(encoding="utf-8-sig") as file:
        assert {row["source"]: row["obtained_from"] for row in csv.DictReader(file)} == expected
    library.verify()
    again = Library(tmp_path / "again.db")
    again.import_values(tmp_path / "all.csv")
    assert kinds(again, "linalool") == expected


def test_a_source_that_is_said_to_be_literature_makes_its_values_so(library, write):
    library.import_values(write("t.csv", "compound,ri\nlinalool,1099\n"), source="Paper", phase="DB-5")
    library.source("Paper", kind="literature")
    assert kinds(library, "linalool") == {"Paper": "literature"}


def test_it_is_corrected_by_importing_the_table_again(library, write):
    file = write("t.csv", "compound,ri\nlinalool,1099\nlimonene,1029\n")
    library.import_values(file, **US)
    assert library.import_values(file, **US, obtained_from="standard").summary["imported"] == 0
    assert doubted(library.import_values, file, **US, obtained_from="sample") == ["changed_table"]
    library.import_values(file, **US, obtained_from="sample", replace=True)
    assert [row["obtained_from"] for row in library.show("linalool").rows] == ["sample"]
    with pytest.raises(InputError, match="standard, sample, literature"):
        library.import_values(file, **US, obtained_from="oil")


def test_no_number_of_samples_moves_a_standards_value(where, write):
    library, chance = Library(where), random.Random(23)
    true = {name: 900 + 60 * place for place, name in enumerate(["sabinene", "myrcene", "limonene", "linalool"])}
    header = "source,compound,ri,batch"
    samples = [
        (source, name, round(ri + shift + chance.gauss(0, 1), 1), f"day {day}")
        for source in ("Us", "B", "C")
        for (name, ri), shift in zip([*true.items(), ("camphor", 1145)], (4, -9, 18, 70, 0), strict=True)
        for day in range(chance.randint(3, 12))
    ]
    library.import_values(write("oils.csv", table(header, *samples)), phase="DB-5", obtained_from="sample")
    assert answers(where)["limonene"] == (pytest.approx(true["limonene"] + 18, abs=2), False)

    standards = write("standards.csv", table("compound,ri", *true.items()))
    added = library.import_values(standards, **US).rows[0]["import_id"]
    assert {name: consensus(library, name)["5% phenyl"] for name in true} == true
    found = answers(where)
    assert found.pop("camphor") == (pytest.approx(1145, abs=2), False)
    assert found == {name: (ri, True) for name, ri in true.items()}
    assert "samples_give_way" in codes(library.show("limonene"))
    library.verify()

    library.undo(import_id=added, reason="the wrong vials")
    assert consensus(library, "limonene")["5% phenyl"] == pytest.approx(true["limonene"] + 18, abs=2)


def test_a_standard_on_another_phase_leaves_a_sample_its_say(library, write):
    library.import_values(write("wax.csv", "compound,ri\nlinalool,1547\n"), source="Us", phase="DB-Wax")
    library.import_values(write("oil.csv", "compound,ri\nlinalool,1099\n"), **US, obtained_from="sample")
    assert sorted(consensus(library, "linalool").values()) == [1099, 1547]


def test_a_standards_spectrum_goes_before_the_labs_own_sample(library, where, write):
    library.init(lab="Us")
    header = "compound,ri,purity,spectrum\n"
    of_sample = write("oil.csv", header + "linalool,1099,99,41:500 55:600 71:999 93:700\n")
    library.import_values(of_sample, **US, obtained_from="sample")
    of_standard = write("pure.csv", header + "linalool,1100,80,71:999 93:800\n")
    library.import_values(of_standard, source="Partner", phase="DB-5", obtained_from="standard")
    analyte = library.show("linalool").rows[0]["analyte_id"]
    with session.transaction(Location.of(where)) as db:
        assert measurements.best_spectra(db, [analyte])[analyte].peaks == "71:999 93:800"
