"""The site labels temperatures, marks what is assumed or flagged, and answers for the library's own lab."""

import html
import re

from rilib import Library
from tests.builders import values
from tests.histories.test_one_lab import OLD, days
from tests.web.conftest import asking


def test_pages_say_whose_value_it_is_at_what_temperature_and_how_sure(tmp_path, write):
    file = tmp_path / "rilib.db"
    library = Library(file)
    library.import_values(
        [write("a.csv", days(OLD, "GC 1", 1, 4)), write("b.csv", values(("B", "dodecane", "DB-5", 1260)))]
    )
    for temperature, ri in ((100, 1178), (160, 1216)):
        library.method(f"Iso {temperature}", phase="DB-1", temperature=temperature)
        table = write(f"{temperature}.csv", values(("Our lab", "naphthalene", "DB-1", ri)))
        library.import_values(table, method=f"Iso {temperature}")
    library.init(lab="Our lab")
    with asking(db=file) as ask:
        assert "as expected in Our lab (GC 1)" in ask("/search", ri=1145, phase="DB-5").page.text
        assert "assumed flagged" in ask("/search", ri=1260, phase="DB-5", source="none").page.text
        assert "interpolated at 130 °C" in ask("/search", ri=1197, phase="DB-1", temperature=130).page.text
        compound = ask("/compound", q="naphthalene").page.text
        assert all(each in compound for each in ("isothermal at 100 °C", "isothermal at 160 °C", "Under each method"))
        on_phase = ask("/phase/DB-1", scale="alkane", regime="isothermal", temperature=160).page.text
        assert "1216.0" in on_phase and "1178.0" not in on_phase
        assert "isothermal at 100 °C" in ask("/source/2").page.text + ask("/source/1").page.text


def test_pages_give_ours_else_the_literature_and_each_side_of_a_dispute(tmp_path, write):
    library = Library(file := tmp_path / "rilib.db")
    rows = [("Us", "limonene", 1031.5), ("Good", "limonene", 1026), ("Good", "camphor", 1145), ("Low", "camphor", 1045)]
    library.import_values(write("a.csv", values(*((source, name, "DB-5", ri) for source, name, ri in rows))))
    library.import_values(write("b.csv", "name,ri\nthymol,SemiStdNP=1291/2/500\n"), source="Book")
    library.init(lab="Us")
    with asking(db=file) as ask:
        for page in (ask("/search", ri=1100, phase="DB-5", window=200), ask("/phase/DB-5")):
            for ri, said in (("1031.5", "Us"), ("1045.0", "Low"), ("1145.0", "Good")):
                assert re.search(rf"{ri} ± [\d.]+ {said}", page.page.text)
            assert "disputed" in page.page.text and "1095" not in page.page.text
        assert "semi-standard non-polar class" in ask("/search", ri=1291, phase="DB-5").page.text
        assert "from 500 values" in ask("/compound", q="thymol").page.text
        assert re.search(r"1031.5 ± [\d.]+ Us.*Consensus of all sources", ask("/compound", q="limonene").page.text)
        assert re.search("1045.0 .* Low .*disputed or 1145.0 .* Good", ask("/compound", q="camphor").page.text)
        assert "1031.5" in ask("/compound/1.json").text + ask("/compound/2.json").text
        for path in ("/compound", "/source/2", "/source/3"):
            assert "1095" not in ask(path).page.text
        (row,) = ask("/rilib/search.json", ri=1145, phase="DB-5", _shape="array").json()
        assert row["ri"] is None and "disputed" in row["name"]


def test_the_calculator_aligns_a_shifted_run_until_a_button_declines(tmp_path, write):
    ris = {"limonene": 1029, "terpinolene": 1088, "camphor": 1145, "nerol": 1228, "thymol": 1270}
    library = Library(file := tmp_path / "rilib.db")
    library.import_values(write("a.csv", values(*(("Book", name, "DB-5", ri) for name, ri in ris.items()))))
    times = "name,rt\n" + "\n".join(f"{name},{(ri + 20) / 100}" for name, ri in ris.items())
    form = {"ladder": "C10 10\nC11 11\nC12 12\nC13 13", "times": times, "phase": "DB-5"}
    with asking(db=file) as ask:
        aligned = ask("/calculator", form=form)
        assert "about 20 above" in aligned.page.text and "--" not in aligned.page.text
        (decline,) = map(html.unescape, re.findall(r'<button[^>]* name="chosen" value="([^"]*)"', aligned.text))
        assert "not aligned, as you asked" in ask("/calculator", form=form | {"chosen": decline}).page.text
