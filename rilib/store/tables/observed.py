"""What was observed and decided. Rows are only ever added.

A value that a curator can correct has two columns. The one named `imported_...` is never overwritten; the other is
what the decisions in force make of it, and can be recomputed at any time.
"""

from sqlalchemy import CheckConstraint, Index, false, text

from rilib.store.tables.base import Table, col, one_of, positive, ref, serial

_COMPILED = text("COALESCE(compiled_n, compiled_sd) IS NOT NULL")


def _sparse_index(table: str, column: str) -> Index:
    known = text(f"{column} IS NOT NULL")
    return Index(f"ix_{table}_{column}", column, sqlite_where=known, postgresql_where=known)


class Import(Table, table=True):
    """One file taken into the library."""

    id: int = serial()
    file_name: str = col("Name of the file")
    path: str | None = col("Where the file was; never published", index=True)
    sha256: str = col("SHA-256 of the file", index=True)
    format: str = col("Format that it was read as")
    kind: str = col("What was taken from it: values, run or ladder")
    options: str = col("Options of the import, as JSON")
    imported_by: str | None = col("Who imported it; never published")
    imported_at: str = col("When, in UTC")
    rilib_version: str = col("Version of rilib that read it")
    digest: str | None = col("Checksum of the records that it added, for `rilib verify`")
    withdrawn: bool = col("Derived: whether the import has been undone")
    continues: int | None = col("For a table that was saved again: the number of its first import", index=True)


class Ladder(Table, table=True):
    """A series of markers, run under a method."""

    id: int = serial()
    import_id: int = ref("import", "The file that it came from", index=True)
    source_id: int = ref("source", "Who ran it")
    method_id: int = ref("method", "Its method, after corrections", index=True)
    name: str = col("Name of the ladder")
    scale: str = col("Index scale")
    acquired_at: str | None = col("When it was injected")
    position: float | None = col("Its place in the sequence")
    imported_method_id: int | None = col("Number of its method as imported")
    suspect: bool = col("Whether an upgrade found a suspect marker in it", sa_column_kwargs={"server_default": false()})


class Marker(Table, table=True):
    """One marker of a ladder."""

    __table_args__ = positive("rt_min")

    id: int = serial()
    ladder_id: int = ref("ladder", "Its ladder", index=True)
    line: int | None = col("Line of the file")
    name: str = col("Name as imported")
    ri: float = col("Its index, after corrections")
    rt_min: float = col("Retention time after corrections, min")
    dropped: bool = col("Whether it is left out of the ladder, after corrections")
    imported_ri: float = col("Its index as imported")
    imported_rt_min: float = col("Retention time as imported, min")
    imported_dropped: bool = col("Whether it was left out at import")


class Run(Table, table=True):
    """One injection."""

    __table_args__ = (one_of("formula", "linear", "kovats", "spline"),)

    id: int = serial()
    import_id: int = ref("import", "The file that it came from", index=True)
    source_id: int = ref("source", "Who ran it")
    method_id: int = ref("method", "Its method, after corrections", index=True)
    sample: str = col("Name of the sample or run")
    batch: str | None = col("Runs of a batch share their day or their ladder")
    acquired_at: str | None = col("When it was injected")
    position: float | None = col("Its place in the sequence")
    operator: str | None = col("Who ran it; never published")
    ladder_id: int | None = ref("ladder", "The ladder that indexed it", optional=True, index=True)
    ladder_after_id: int | None = ref("ladder", "A later ladder, where marker times are interpolated", optional=True)
    ladder_weight: float | None = col("Weight of the later ladder, 0 to 1")
    formula: str | None = col("linear, kovats or spline")
    dead_time_min: float | None = col("Dead time for the Kovats formula, min")
    dead_time_estimated: bool = col("Whether the dead time was estimated from the ladder")
    extrapolate: bool = col("Whether peaks outside the ladder were given an index")
    imported_method_id: int | None = col("Number of its method as imported")
    sample_stated: bool = col("Whether its file gave its name", sa_column_kwargs={"server_default": false()})
    batch_stated: bool = col("Whether its file gave its batch", sa_column_kwargs={"server_default": false()})


class Measurement(Table, table=True):
    """One retention index, with its origin."""

    __table_args__ = (
        one_of("regime", "programmed", "isothermal"),
        one_of("origin", "given", "calculated", "estimated", "converted", "transferred"),
        one_of("status", "used", "excluded", "withdrawn", "estimated", "outside"),
        CheckConstraint("ri IS NOT NULL OR status <> 'used'", name="used_has_ri"),
        *positive("ri", "imported_ri", "rt_min"),
        _sparse_index("measurement", "run_id"),
        _sparse_index("measurement", "rt_min"),
        Index("ix_measurement_compiled", "analyte_id", sqlite_where=_COMPILED, postgresql_where=_COMPILED),
        _sparse_index("measurement", "decision_id"),
    )

    id: int = serial()
    analyte_id: int = ref("analyte", "Derived: the analyte whose consensus it belongs to", index=True)
    source_id: int = ref("source", "Who measured it")
    phase_id: int = ref("phase", "Stationary phase, after corrections")
    scale: str = col("Index scale")
    regime: str = col("Oven: programmed or isothermal")
    ri: float | None = col("Retention index, after corrections")
    status: str = col(
        "Derived: used; excluded by a curator; withdrawn with its import, or replaced; estimated (not measured, so "
        "in no consensus); or outside its corrected ladder"
    )
    origin: str = col("given by the source, calculated from a ladder, estimated, converted or transferred")
    extrapolated: bool = col("Whether the peak lies outside its ladder, after corrections")
    label_id: int = ref("label", "Its identity as typed, after corrections")
    decision_id: int | None = ref(
        "decision", "Derived: the decision that keeps it out of use, or else the latest that changed it", optional=True
    )
    import_id: int = ref("import", "The file that it came from", index=True)
    file_in_folder: str | None = col("Its own file, where a folder of records was imported")
    line: int = col("Line of the file")
    method_id: int | None = ref("method", "Its method, after corrections", optional=True)
    run_id: int | None = ref("run", "Its run", optional=True)
    imported_ri: float = col("Retention index as imported", index=True)
    imported_label_id: int = ref("label", "Its identity as imported")
    imported_phase_id: int = ref("phase", "Stationary phase as imported")
    rt_min: float | None = col("Retention time, min")
    rt2_s: float | None = col("Second-dimension time in GCxGC, s")
    area: float | None = col("Peak area")
    match_factor: float | None = col("Spectral match factor, 0 to 1000")
    asymmetry: float | None = col("Peak asymmetry")
    tailing: float | None = col("USP tailing factor")
    resolution: float | None = col("Resolution from the nearest peak")
    purity: float | None = col("Spectral purity, %")
    imported_method_id: int | None = col("Number of its method as imported")
    compiled_n: int | None = col("In a compilation: the number of values that it sums up")
    compiled_sd: float | None = col("In a compilation: the deviation of those values")
    obtained_from: str | None = col(
        "standard, sample or literature. If empty: literature for a compilation, a source of that kind, or the "
        "ready-made RIs of a source with a DOI; otherwise standard"
    )


class Spectrum(Table, table=True):
    """The mass spectrum that came with a measurement."""

    measurement_id: int = ref("measurement", "The measurement", cascade=True, primary_key=True)
    peaks: str = col("Pairs of m/z:intensity, separated by spaces")


class LibraryRecord(Table, table=True):
    """The other fields of a measurement's record in a spectral library, such as its quantifier ion and comment."""

    __tablename__ = "library_record"

    measurement_id: int = ref("measurement", "The measurement", cascade=True, primary_key=True)
    fields: str = col("Pairs of key and value, as JSON")


class Decision(Table, table=True):
    """What a curator decided, and why. Undoing one adds another."""

    __table_args__ = (CheckConstraint("reason <> ''", name="reason"),)

    id: int = serial()
    decided_at: str = col("When, in UTC")
    decided_by: str | None = col("Who; never published")
    action: str = col(
        "exclude, accept, merge, split, describe, correct, replace, undo, or set (a policy, a limit, a source's kind)"
    )
    target_kind: str = col("What kind of record it is about")
    target_id: int | None = col("That record's number, where it is about one")
    details: str = col("What exactly was decided, as JSON")
    description: str = col("The same in words")
    reason: str = col("Why")
    digest: str | None = col("Checksum of this record, for `rilib verify`")
