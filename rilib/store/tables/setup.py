"""Who measures, on what, and how."""

from rilib.store.tables.base import Table, col, one_of, positive, ref, serial


class Setting(Table, table=True):
    """The library's settings and state, such as its consensus policy and quality limits."""

    key: str = col("Name of the setting", primary_key=True)
    value: str = col("Its value, as JSON")


class Source(Table, table=True):
    """One independent origin of values: a lab or a publication."""

    __table_args__ = (one_of("kind", "lab", "reference", "literature"),)

    id: int = serial()
    name: str = col("Name of the lab or publication", unique=True)
    kind: str = col("lab, reference (reference-grade values) or literature")
    citation: str | None = col("How to cite it")
    doi: str | None = col("Its DOI")
    licence: str | None = col("Licence of its values")
    private: bool = col("Whether releases leave it out")


class Phase(Table, table=True):
    """A stationary phase, by trade name."""

    __table_args__ = (
        one_of("phase_class", "standard non-polar", "semi-standard non-polar", "standard polar", "other"),
    )

    id: int = serial()
    name: str = col("Trade name", unique=True)
    family: str = col("Phases of one family share a consensus")
    phase_class: str = col("NIST's class")
    usp_code: str | None = col("USP designation")
    mcreynolds: str | None = col("McReynolds constants: benzene, butanol, 2-pentanone, nitropropane, pyridine")
    chiral: bool = col("Whether it separates enantiomers")


class PhaseSpelling(Table, table=True):
    """The ways in which this library's files and curators have spelled a phase."""

    __tablename__ = "phase_spelling"

    spelling: str = col("The name as typed", primary_key=True)
    phase_id: int = ref("phase", "The phase that it means")


class Method(Table, table=True):
    """A column and the conditions under which it is run."""

    __table_args__ = (
        one_of("regime", "programmed", "isothermal"),
        *positive("length_m", "diameter_mm", "film_um", "flow_ml_min", "dead_time_min"),
    )

    id: int = serial()
    name: str = col("Name of the method", unique=True)
    phase_id: int = ref("phase", "Stationary phase, after corrections")
    regime: str = col("Oven: programmed or isothermal")
    length_m: float | None = col("Column length, m")
    diameter_mm: float | None = col("Inner diameter, mm")
    film_um: float | None = col("Film thickness, µm")
    column_lot: str | None = col("Lot or serial number of the column")
    carrier_gas: str | None = col("Carrier gas")
    flow_ml_min: float | None = col("Carrier flow, mL/min")
    programme: str | None = col("Oven programme")
    isothermal_c: float | None = col("Oven temperature of an isothermal method, °C")
    dead_time_min: float | None = col("Dead time, min")
    instrument: str | None = col("Instrument")
    imported_phase_id: int | None = col("Number of the stationary phase that it was first described with")
