from xml.etree import ElementTree

import pytest

from rilib.charts.figure import new_figure, save, svg
from rilib.model.errors import InputError
from tests.retention.ovens import elute


def texts(drawing):
    return {"".join(each.itertext()) for each in ElementTree.fromstring(drawing).findall(".//{*}text")}


def test_a_users_text_stays_text():
    name = r"<script>$\frac{$ α-pinene"
    figure, [axes] = new_figure(title=name)
    axes.set_xlabel(name + "$")
    assert {name, name + "$"} <= texts(svg(figure))


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".PDF", b"%PDF"), (".svg", b"<?xml")])
def test_the_ending_decides_the_format(tmp_path, suffix, start):
    save(new_figure()[0], tmp_path / f"chart{suffix}")
    assert (tmp_path / f"chart{suffix}").read_bytes().startswith(start)


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        save(new_figure()[0], tmp_path / "chart.docx")
    assert list(tmp_path.iterdir()) == []


def test_the_ladder_chart_shows_suspect_and_dropped_markers(rilib, write, tmp_path):
    times = elute(range(8, 20), 50, 1, [(6, 320, 0)])
    times[4] += 1
    write("l.csv", "carbon,rt,area\n" + "".join(f"{n},{t:.3f},900\n" for n, t in enumerate(times, 8)))
    rilib("ladder", "l.csv", "--drop-marker", "C19", "--plot", "l.svg")
    assert {"C12", "suspect marker", "dropped", "Minutes per carbon"} <= texts((tmp_path / "l.svg").read_bytes())


def test_calc_draws_peaks_on_a_ladder_or_on_anchors(rilib, write, tmp_path):
    write("p.csv", "compound,rt\nx,7\ny,2\n")
    rilib("calc", "p.csv", "--ladder", write("l.csv", "carbon,rt\n10,6\n11,8\n"), "--plot", "l.svg")
    rilib("calc", "p.csv", "--anchors", write("a.csv", "name,rt,ri\na,1,801\nb,5,961\nc,9,1125\n"), "--plot", "a.svg")
    assert "peak without an RI" in texts((tmp_path / "l.svg").read_bytes())
    assert {"b", "95% prediction interval"} <= texts((tmp_path / "a.svg").read_bytes())
