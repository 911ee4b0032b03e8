"""The site labels temperatures, marks what is assumed or flagged, and answers for the library's own lab."""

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
