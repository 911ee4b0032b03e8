"""What `rilib curate` works out from the measurements. All of it can be recomputed."""

from sqlalchemy import Index, false

from rilib.model.record_types import GRADE_MEANINGS
from rilib.store.tables.base import Table, col, one_of, positive, ref, serial

_TEMPERATURE = "Temperature of an isothermal oven, where it is known, °C"
_TEMPERATURE_KEY = "temperature_c as text, or empty, since a key cannot be NULL"
_GRADE = "Evidence grade: " + "; ".join(f"{grade}, {meaning}" for grade, meaning in GRADE_MEANINGS.items())
_ASSUMED = "Whether the tolerance is assumed, as there was too little to learn it from"
_DISPUTED = (
    "Whether its values fall into groups with no majority. Then disputed_value has each side, and ri and tolerance "
    "only span them"
)


class Consensus(Table, table=True):
    """The statistics of an analyte on a phase family, scale, regime and temperature."""

    __table_args__ = positive("tolerance")

    analyte_id: int = ref("analyte", "The analyte", cascade=True, primary_key=True)
    phase_family: str = col("Phase family", primary_key=True)
    scale: str = col("Index scale", primary_key=True)
    regime: str = col("Oven: programmed or isothermal", primary_key=True)
    temperature_key: str = col(_TEMPERATURE_KEY, primary_key=True)
    temperature_c: float | None = col(_TEMPERATURE)
    ri: float = col("Consensus retention index")
    tolerance: float = col("Half-width that holds 95% of correct values from a new source")
    n: int = col("Number of values")
    n_sources: int = col("Number of independent sources")
    median: float = col("Median of the sources' values")
    mad: float | None = col("Their median absolute deviation")
    mean: float = col("Their mean")
    sd: float | None = col("Their standard deviation")
    minimum: float = col("Lowest value")
    maximum: float = col("Highest value")
    uncertainty: float = col("Standard uncertainty of the consensus")
    sd_within: float | None = col("Standard deviation of replicates within a source")
    sd_between: float | None = col("Standard deviation between sources")
    grade: str = col(_GRADE)
    assumed: bool = col(_ASSUMED)
    disputed: bool = col(_DISPUTED, sa_column_kwargs={"server_default": false()})


class Candidate(Table, table=True):
    """The flat table that searches read: a row per consensus."""

    __table_args__ = (
        Index("ix_candidate_window", "phase_family", "scale", "regime", "ri"),
        Index("ix_candidate_widest", "phase_family", "scale", "regime", "tolerance"),
        *positive("tolerance"),
    )

    analyte_id: int = ref("analyte", "The analyte", cascade=True, primary_key=True)
    phase_family: str = col("Phase family", primary_key=True)
    scale: str = col("Index scale", primary_key=True)
    regime: str = col("Oven: programmed or isothermal", primary_key=True)
    temperature_key: str = col(_TEMPERATURE_KEY, primary_key=True)
    temperature_c: float | None = col(_TEMPERATURE)
    name: str = col("Name of the analyte")
    ri: float = col("Consensus retention index")
    tolerance: float = col("Half-width that holds 95% of correct values from a new source")
    n: int = col("Number of values")
    n_sources: int = col("Number of independent sources")
    grade: str = col(_GRADE)
    assumed: bool = col(_ASSUMED)
    flagged: bool = col("Whether it rests on flagged values: open flags cover those of half its sources or more")
    compound_id: int = col("Number of the compound")
    derivative: str | None = col("Derivative, such as 2 TMS")
    formula: str | None = col("Molecular formula of the compound, without its derivative")
    exact_mass: float | None = col("Monoisotopic mass of the compound, without its derivative, Da")
    cas: str | None = col("CAS number of the compound")
    inchikey: str | None = col("InChIKey of the compound")
    disputed: bool = col(_DISPUTED, sa_column_kwargs={"server_default": false()})


class DisputedValue(Table, table=True):
    """The sides of a disputed analyte: a row for each source on each side."""

    __tablename__ = "disputed_value"

    analyte_id: int = ref("analyte", "The analyte", cascade=True, primary_key=True)
    phase_family: str = col("Phase family", primary_key=True)
    scale: str = col("Index scale", primary_key=True)
    regime: str = col("Oven: programmed or isothermal", primary_key=True)
    temperature_key: str = col(_TEMPERATURE_KEY, primary_key=True)
    side: int = col("Number of the side, from 1 in order of RI", primary_key=True)
    source_id: int = ref("source", "A source on this side", cascade=True, primary_key=True)
    temperature_c: float | None = col(_TEMPERATURE)
    ri: float = col("Retention index according to this side")
    tolerance: float = col("Half-width that holds 95% of correct values from a new source, if this side is right")
    n: int = col("Number of this source's values on this side")


class SourceValue(Table, table=True):
    """What one source says about an analyte, its replicates taken together."""

    __tablename__ = "source_value"
    __table_args__ = ({"sqlite_with_rowid": False},)  # it has about a row per measurement; this halves its size

    analyte_id: int = ref("analyte", "The analyte", cascade=True, primary_key=True)
    phase_family: str = col("Phase family", primary_key=True)
    scale: str = col("Index scale", primary_key=True)
    regime: str = col("Oven: programmed or isothermal", primary_key=True)
    temperature_key: str = col(_TEMPERATURE_KEY, primary_key=True)
    temperature_c: float | None = col(_TEMPERATURE)
    source_id: int = ref("source", "The source", cascade=True, primary_key=True)
    ri: float = col("The source's own value")
    n: int = col("Number of replicates")
    expected_ri: float = col("Where the source's next run is expected")
    tolerance: float = col("Half-width that holds 95% of the source's next runs")
    assumed: bool = col(_ASSUMED)


class SourceEffect(Table, table=True):
    """How a source differs from the consensus, learnt from all its compounds."""

    __tablename__ = "source_effect"

    source_id: int = ref("source", "The source", cascade=True, primary_key=True)
    phase_family: str = col("Phase family", primary_key=True)
    scale: str = col("Index scale", primary_key=True)
    regime: str = col("Oven: programmed or isothermal", primary_key=True)
    temperature_key: str = col(_TEMPERATURE_KEY, primary_key=True)
    temperature_c: float | None = col(_TEMPERATURE)
    bias: float = col("Its offset: how far its values lie above the consensus")
    sd: float = col("Its scatter around that offset")
    n_analytes: int = col("Number of analytes that it has values for")


class MethodValue(Table, table=True):
    """Where an analyte is expected in a source's next run under one of its methods."""

    __tablename__ = "method_value"
    __table_args__ = ({"sqlite_with_rowid": False},)

    analyte_id: int = ref("analyte", "The analyte", cascade=True, primary_key=True)
    phase_family: str = col("Phase family", primary_key=True)
    scale: str = col("Index scale", primary_key=True)
    regime: str = col("Oven: programmed or isothermal", primary_key=True)
    source_id: int = ref("source", "The source", cascade=True, primary_key=True)
    method_id: int = ref("method", "The method", cascade=True, primary_key=True)
    temperature_c: float | None = col(_TEMPERATURE)
    ri: float = col("The method's own value")
    tolerance: float = col("Half-width that holds 95% of the method's next runs")
    assumed: bool = col(_ASSUMED)
    n: int = col("Number of values")
    n_batches: int = col("Number of batches")


class MethodEffect(Table, table=True):
    """How a method differs from its source's other methods and the consensus, for analytes that it lacks."""

    __tablename__ = "method_effect"

    source_id: int = ref("source", "The source", cascade=True, primary_key=True)
    method_id: int = ref("method", "The method", cascade=True, primary_key=True)
    phase_family: str = col("Phase family", primary_key=True)
    scale: str = col("Index scale", primary_key=True)
    regime: str = col("Oven: programmed or isothermal", primary_key=True)
    temperature_c: float | None = col(_TEMPERATURE)
    bias: float = col("How far its values lie above the consensus")
    shift: float = col("How far its values lie above those of the source's other methods")
    tolerance: float = col("Half-width that holds 95% of the analytes' own shifts around that")


class Flag(Table, table=True):
    """Something that a curator should look at. A flag never deletes a value."""

    __table_args__ = (one_of("status", "open", "accepted"),)

    id: int = serial()
    key: str = col("The rule and its subject; keeps the flag's number from one fit to the next", unique=True)
    rule: str = col("The rule that raised it")
    score: float = col("How bad it is; the worst come first")
    message: str = col("What was found, in words")
    evidence: str = col("The numbers behind it, as JSON")
    status: str = col("open, or accepted by a curator")
    measurement_id: int | None = ref("measurement", "The value that it is about, or its first", optional=True)
    source_id: int | None = ref("source", "The source that it is about", optional=True)
    run_id: int | None = ref("run", "The run that it is about", optional=True)


class FlagNumber(Table, table=True):
    """Every flag that has ever been raised, so that one that returns has its number again. Empty in a release."""

    __tablename__ = "flag_number"

    id: int = serial("Number of the flag")
    key: str = col("The rule and its subject", unique=True)


class FlagMember(Table, table=True):
    """The measurements that a flag covers."""

    __tablename__ = "flag_member"

    flag_id: int = ref("flag", "The flag", cascade=True, primary_key=True)
    measurement_id: int = ref("measurement", "The measurement", cascade=True, primary_key=True, index=True)
    side: int | None = col("Its side, from 1, where the flag cannot tell which of several is wrong")
    held_back: bool = col(
        "Whether it is grossly shifted, and gives no answers until the flag is accepted",
        sa_column_kwargs={"server_default": false()},
    )


class StructureRange(Table, table=True):
    """An estimate: where its structure says that an analyte elutes. No consensus, search or export uses it."""

    __tablename__ = "structure_range"

    id: int = serial()
    analyte_id: int = ref("analyte", "The analyte", cascade=True, index=True)
    phase_family: str = col("Phase family")
    scale: str = col("Index scale")
    regime: str = col("Oven: programmed or isothermal")
    temperature_c: float | None = col(_TEMPERATURE)
    smiles: str = col("The structure that it was estimated for")
    low: float = col("Lowest plausible retention index")
    high: float = col("Highest plausible retention index")
    alike: str = col("The most alike compounds that have a value, with that value")
    helped_by: str | None = col("The non-polar phase family, if the estimate rests on the analyte's value there")


class StructureDescriptors(Table, table=True):
    """A structure as the numbers that the structure check fits, kept because they are slow to work out."""

    __tablename__ = "structure_descriptors"

    id: int = serial()
    smiles: str = col("SMILES of the compound")
    derivative: str = col("Derivative, such as 2 TMS; empty for none")
    descriptors: str | None = col("The numbers, as JSON; none for a structure that the check cannot judge")
    rilib_version: str = col("Version of rilib that worked them out")
