"""Disputed values, records' own fields, and what recognises a table that is imported again."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _compilations()
    _library_records()
    _tables_imported_again()
    _peaks()
    _disputes()
    op.add_column("measurement", sa.Column("obtained_from", sa.String(), nullable=True))
    op.add_column("ladder", sa.Column("suspect", sa.Boolean(), nullable=False, server_default=sa.false()))


def _compilations() -> None:
    op.add_column("measurement", sa.Column("compiled_n", sa.Integer(), nullable=True))
    op.add_column("measurement", sa.Column("compiled_sd", sa.Float(), nullable=True))
    where = sa.text("COALESCE(compiled_n, compiled_sd) IS NOT NULL")
    op.create_index(
        "ix_measurement_compiled", "measurement", ["analyte_id"], sqlite_where=where, postgresql_where=where
    )


def _disputes() -> None:
    for table in ("consensus", "candidate"):
        op.add_column(table, sa.Column("disputed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("flag_member", sa.Column("side", sa.Integer(), nullable=True))
    op.add_column("flag_member", sa.Column("held_back", sa.Boolean(), nullable=False, server_default=sa.false()))
    conditions = ["phase_family", "scale", "regime", "temperature_key"]
    op.create_table(
        "disputed_value",
        sa.Column("analyte_id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.String(), nullable=False) for name in conditions),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("side", "source_id")),
        sa.Column("temperature_c", sa.Float(), nullable=True),
        *(sa.Column(name, sa.Float(), nullable=False) for name in ("ri", "tolerance")),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["analyte_id"], ["analyte.id"], "fk_disputed_value_analyte_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], "fk_disputed_value_source_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("analyte_id", *conditions, "side", "source_id", name="pk_disputed_value"),
    )


def _tables_imported_again() -> None:
    op.create_index("ix_import_path", "import", ["path"])
    op.create_index("ix_import_continues", "import", ["continues"])
    op.create_index("ix_measurement_imported_ri", "measurement", ["imported_ri"])
    timed = sa.text("rt_min IS NOT NULL")
    op.create_index("ix_measurement_rt_min", "measurement", ["rt_min"], sqlite_where=timed, postgresql_where=timed)
    for column in ("sample_stated", "batch_stated"):
        op.add_column("run", sa.Column(column, sa.Boolean(), nullable=False, server_default=sa.false()))
    # Where a file stated neither, rilib named the run after its file or its date, and the batch after day or ladder.
    op.execute(
        """UPDATE run SET
        sample_stated = sample <> COALESCE(acquired_at, '') AND NOT EXISTS (
            SELECT 1 FROM import i WHERE i.id = import_id
            AND sample || '.' = substr(i.file_name || '.', 1, length(sample) + 1)),
        batch_stated = COALESCE(batch, '') NOT IN (
            '', COALESCE(substr(acquired_at, 1, 10), ''), 'ladder ' || COALESCE(ladder_id, 0))"""
    )


def _library_records() -> None:
    op.create_table(
        "library_record",
        sa.Column("measurement_id", sa.Integer(), nullable=False),
        sa.Column("fields", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["measurement_id"], ["measurement.id"], "fk_library_record_measurement_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("measurement_id", name="pk_library_record"),
    )


def _peaks() -> None:
    op.add_column("compound", sa.Column("source_id", sa.Integer(), nullable=True))
    op.add_column("analyte", sa.Column("peak_of", sa.Integer(), nullable=True))
    op.create_index("ix_analyte_peak_of", "analyte", ["peak_of"])
