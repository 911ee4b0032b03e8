from rilib.chemistry.identity.labels import Evidence

STORED = '{"cas": ["5989-27-5"], "simple": true, "hand": "R", "looked_up": true}'


def test_evidence_is_stored_as_released_libraries_hold_it():
    assert Evidence(cas=["5989-27-5"], simple=True, configuration="R", looked_up=True).to_json() == STORED


def test_stored_evidence_keeps_its_configuration():
    assert Evidence.from_json(STORED).configuration == "R"
