from rilib.web import plots


def value(source_id, ri, status="used"):
    return plots.Value(source_id, f"Lab {source_id}", ri, status, "alkane")


def test_an_axis_places_values_and_has_round_ticks():
    axis = plots.Axis(1000, 1050, 0, 100)
    assert [axis.at(ri) for ri in (1000, 1010, 1050)] == [0, 20, 100]
    assert axis.ticks() == [1000, 1010, 1020, 1030, 1040, 1050]


def test_a_wild_value_goes_off_scale_and_each_kind_has_its_own_mark():
    values = [value(1, 1550), value(2, 1030), value(2, 1045), value(3, 1020, "excluded"), value(4, 1031, "estimated")]
    axis, lines = plots.by_source(values, plots.Window(ri=1030, tolerance=10))
    assert 1045 < axis.high < 1060
    assert axis.end < axis.at(1550) < 100
    assert [(line.source_id, line.marks) for line in lines] == [
        (3, [(1020, "excluded")]),
        (4, [(1031, "estimated")]),
        (2, [(1030, "used"), (1045, "beyond")]),
        (1, [(1550, "right")]),
    ]


def test_a_spectrum_is_scaled_to_its_base_peak_and_labels_do_not_collide():
    drawn = plots.spectrum("41:100 67:300 68:400 136:50 200:0")
    assert sorted(drawn.peaks) == [(41, 25), (67, 75), (68, 100), (136, 12.5)]
    assert [mz for mz, _ in drawn.labelled] == [68, 41, 136]
    assert not drawn.is_crowded(1)
    assert plots.spectrum("41:100 57:50 300:10").is_crowded(1)
    assert plots.spectrum("50:0") is None
