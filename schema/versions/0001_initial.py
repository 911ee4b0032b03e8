"""Create the library."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "compound",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("pool_id", sa.Integer(), nullable=False),
        sa.Column("cas", sa.String(), nullable=True),
        sa.Column("inchi", sa.String(), nullable=True),
        sa.Column("inchikey", sa.String(), nullable=True),
        sa.Column("smiles", sa.String(), nullable=True),
        sa.Column("formula", sa.String(), nullable=True),
        sa.Column("exact_mass", sa.Float(), nullable=True),
        sa.Column("looked_up", sa.Boolean(), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_compound"),
    )
    op.create_table(
        "decision",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("decided_at", sa.String(), nullable=False),
        sa.Column("decided_by", sa.String(), nullable=True),
        sa.Column("action", sa.String(), nullable=False),
        sa.Column("target_kind", sa.String(), nullable=False),
        sa.Column("target_id", sa.Integer(), nullable=True),
        sa.Column("details", sa.String(), nullable=False),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("digest", sa.String(), nullable=True),
        sa.CheckConstraint(
            "action = 'exclude' OR action = 'accept' OR action = 'merge' OR action = 'correct' OR action = "
            "'undo' OR action = 'set'",
            name="ck_decision_action",
        ),
        sa.CheckConstraint("reason <> ''", name="ck_decision_reason"),
        sa.PrimaryKeyConstraint("id", name="pk_decision"),
    )
    op.create_table(
        "import",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("file_name", sa.String(), nullable=False),
        sa.Column("path", sa.String(), nullable=True),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("format", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("options", sa.String(), nullable=False),
        sa.Column("imported_by", sa.String(), nullable=True),
        sa.Column("imported_at", sa.String(), nullable=False),
        sa.Column("rilib_version", sa.String(), nullable=False),
        sa.Column("digest", sa.String(), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_import"),
    )
    op.create_index("ix_import_sha256", "import", ["sha256"], unique=False)
    op.create_table(
        "phase",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("family", sa.String(), nullable=False),
        sa.Column("phase_class", sa.String(), nullable=False),
        sa.Column("usp_code", sa.String(), nullable=True),
        sa.Column("mcreynolds", sa.String(), nullable=True),
        sa.Column("chiral", sa.Boolean(), nullable=False),
        sa.CheckConstraint(
            "phase_class = 'standard non-polar' OR phase_class = 'semi-standard non-polar' OR phase_class = "
            "'standard polar' OR phase_class = 'other'",
            name="ck_phase_phase_class",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_phase"),
        sa.UniqueConstraint("name", name="uq_phase_name"),
    )
    op.create_table(
        "setting",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_setting"),
    )
    op.create_table(
        "source",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("citation", sa.String(), nullable=True),
        sa.Column("doi", sa.String(), nullable=True),
        sa.Column("licence", sa.String(), nullable=True),
        sa.Column("private", sa.Boolean(), nullable=False),
        sa.CheckConstraint("kind = 'lab' OR kind = 'reference' OR kind = 'literature'", name="ck_source_kind"),
        sa.PrimaryKeyConstraint("id", name="pk_source"),
        sa.UniqueConstraint("name", name="uq_source_name"),
    )
    op.create_table(
        "analyte",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("compound_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("derivative", sa.String(), nullable=True),
        sa.Column("peak_label", sa.String(), nullable=True),
        sa.Column("pool_id", sa.Integer(), nullable=False),
        sa.Column("pool_name", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["compound_id"], ["compound.id"], name="fk_analyte_compound_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["pool_id"], ["analyte.id"], name="fk_analyte_pool_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_analyte"),
    )
    op.create_index("ix_analyte_compound_id", "analyte", ["compound_id"], unique=False)
    op.create_index("ix_analyte_pool_id", "analyte", ["pool_id"], unique=False)
    op.create_table(
        "method",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("phase_id", sa.Integer(), nullable=False),
        sa.Column("regime", sa.String(), nullable=False),
        sa.Column("length_m", sa.Float(), nullable=True),
        sa.Column("diameter_mm", sa.Float(), nullable=True),
        sa.Column("film_um", sa.Float(), nullable=True),
        sa.Column("column_lot", sa.String(), nullable=True),
        sa.Column("carrier_gas", sa.String(), nullable=True),
        sa.Column("flow_ml_min", sa.Float(), nullable=True),
        sa.Column("programme", sa.String(), nullable=True),
        sa.Column("isothermal_c", sa.Float(), nullable=True),
        sa.Column("dead_time_min", sa.Float(), nullable=True),
        sa.Column("instrument", sa.String(), nullable=True),
        sa.CheckConstraint("regime = 'programmed' OR regime = 'isothermal'", name="ck_method_regime"),
        sa.CheckConstraint("dead_time_min > 0", name="ck_method_dead_time_min"),
        sa.CheckConstraint("diameter_mm > 0", name="ck_method_diameter_mm"),
        sa.CheckConstraint("film_um > 0", name="ck_method_film_um"),
        sa.CheckConstraint("flow_ml_min > 0", name="ck_method_flow_ml_min"),
        sa.CheckConstraint("length_m > 0", name="ck_method_length_m"),
        sa.ForeignKeyConstraint(
            ["phase_id"], ["phase.id"], name="fk_method_phase_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_method"),
        sa.UniqueConstraint("name", name="uq_method_name"),
    )
    op.create_table(
        "phase_spelling",
        sa.Column("spelling", sa.String(), nullable=False),
        sa.Column("phase_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["phase_id"], ["phase.id"], name="fk_phase_spelling_phase_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("spelling", name="pk_phase_spelling"),
    )
    op.create_table(
        "source_effect",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("phase_family", sa.String(), nullable=False),
        sa.Column("scale", sa.String(), nullable=False),
        sa.Column("regime", sa.String(), nullable=False),
        sa.Column("bias", sa.Float(), nullable=False),
        sa.Column("sd", sa.Float(), nullable=False),
        sa.Column("n_analytes", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], name="fk_source_effect_source_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("source_id", "phase_family", "scale", "regime", name="pk_source_effect"),
    )
    op.create_table(
        "synonym",
        sa.Column("compound_id", sa.Integer(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["compound_id"], ["compound.id"], name="fk_synonym_compound_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("compound_id", "text", name="pk_synonym"),
    )
    op.create_index("ix_synonym_key", "synonym", ["key"], unique=False)
    op.create_table(
        "candidate",
        sa.Column("analyte_id", sa.Integer(), nullable=False),
        sa.Column("phase_family", sa.String(), nullable=False),
        sa.Column("scale", sa.String(), nullable=False),
        sa.Column("regime", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("ri", sa.Float(), nullable=False),
        sa.Column("tolerance", sa.Float(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("n_sources", sa.Integer(), nullable=False),
        sa.Column("grade", sa.String(), nullable=False),
        sa.Column("compound_id", sa.Integer(), nullable=False),
        sa.Column("derivative", sa.String(), nullable=True),
        sa.Column("formula", sa.String(), nullable=True),
        sa.Column("exact_mass", sa.Float(), nullable=True),
        sa.Column("cas", sa.String(), nullable=True),
        sa.Column("inchikey", sa.String(), nullable=True),
        sa.CheckConstraint("tolerance > 0", name="ck_candidate_tolerance"),
        sa.ForeignKeyConstraint(["analyte_id"], ["analyte.id"], name="fk_candidate_analyte_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("analyte_id", "phase_family", "scale", "regime", name="pk_candidate"),
    )
    op.create_index("ix_candidate_widest", "candidate", ["phase_family", "scale", "regime", "tolerance"], unique=False)
    op.create_index("ix_candidate_window", "candidate", ["phase_family", "scale", "regime", "ri"], unique=False)
    op.create_table(
        "consensus",
        sa.Column("analyte_id", sa.Integer(), nullable=False),
        sa.Column("phase_family", sa.String(), nullable=False),
        sa.Column("scale", sa.String(), nullable=False),
        sa.Column("regime", sa.String(), nullable=False),
        sa.Column("ri", sa.Float(), nullable=False),
        sa.Column("tolerance", sa.Float(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("n_sources", sa.Integer(), nullable=False),
        sa.Column("median", sa.Float(), nullable=False),
        sa.Column("mad", sa.Float(), nullable=True),
        sa.Column("mean", sa.Float(), nullable=False),
        sa.Column("sd", sa.Float(), nullable=True),
        sa.Column("minimum", sa.Float(), nullable=False),
        sa.Column("maximum", sa.Float(), nullable=False),
        sa.Column("uncertainty", sa.Float(), nullable=False),
        sa.Column("sd_within", sa.Float(), nullable=True),
        sa.Column("sd_between", sa.Float(), nullable=True),
        sa.Column("grade", sa.String(), nullable=False),
        sa.CheckConstraint("tolerance > 0", name="ck_consensus_tolerance"),
        sa.ForeignKeyConstraint(["analyte_id"], ["analyte.id"], name="fk_consensus_analyte_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("analyte_id", "phase_family", "scale", "regime", name="pk_consensus"),
    )
    op.create_table(
        "label",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("synonyms", sa.String(), nullable=True),
        sa.Column("cas", sa.String(), nullable=True),
        sa.Column("inchi", sa.String(), nullable=True),
        sa.Column("inchikey", sa.String(), nullable=True),
        sa.Column("smiles", sa.String(), nullable=True),
        sa.Column("formula", sa.String(), nullable=True),
        sa.Column("derivative", sa.String(), nullable=True),
        sa.Column("peak_label", sa.String(), nullable=True),
        sa.Column("source_id", sa.Integer(), nullable=True),
        sa.Column("ri", sa.Float(), nullable=True),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("evidence", sa.String(), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("conflict", sa.String(), nullable=True),
        sa.Column("analyte_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["analyte_id"], ["analyte.id"], name="fk_label_analyte_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["source_id"], ["source.id"], name="fk_label_source_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_label"),
        sa.UniqueConstraint("digest", name="uq_label_digest"),
    )
    op.create_index("ix_label_analyte_id", "label", ["analyte_id"], unique=False)
    op.create_table(
        "ladder",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("method_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("scale", sa.String(), nullable=False),
        sa.Column("acquired_at", sa.String(), nullable=True),
        sa.Column("position", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(
            ["import_id"], ["import.id"], name="fk_ladder_import_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["method_id"], ["method.id"], name="fk_ladder_method_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["source_id"], ["source.id"], name="fk_ladder_source_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_ladder"),
    )
    op.create_index("ix_ladder_import_id", "ladder", ["import_id"], unique=False)
    op.create_index("ix_ladder_method_id", "ladder", ["method_id"], unique=False)
    op.create_table(
        "source_value",
        sa.Column("analyte_id", sa.Integer(), nullable=False),
        sa.Column("phase_family", sa.String(), nullable=False),
        sa.Column("scale", sa.String(), nullable=False),
        sa.Column("regime", sa.String(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("ri", sa.Float(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("expected_ri", sa.Float(), nullable=False),
        sa.Column("tolerance", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(["analyte_id"], ["analyte.id"], name="fk_source_value_analyte_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], name="fk_source_value_source_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("analyte_id", "phase_family", "scale", "regime", "source_id", name="pk_source_value"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "marker",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("ladder_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=True),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("ri", sa.Float(), nullable=False),
        sa.Column("rt_min", sa.Float(), nullable=False),
        sa.Column("dropped", sa.Boolean(), nullable=False),
        sa.Column("imported_ri", sa.Float(), nullable=False),
        sa.Column("imported_rt_min", sa.Float(), nullable=False),
        sa.Column("imported_dropped", sa.Boolean(), nullable=False),
        sa.CheckConstraint("rt_min > 0", name="ck_marker_rt_min"),
        sa.ForeignKeyConstraint(
            ["ladder_id"], ["ladder.id"], name="fk_marker_ladder_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_marker"),
    )
    op.create_index("ix_marker_ladder_id", "marker", ["ladder_id"], unique=False)
    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("method_id", sa.Integer(), nullable=False),
        sa.Column("sample", sa.String(), nullable=False),
        sa.Column("batch", sa.String(), nullable=True),
        sa.Column("acquired_at", sa.String(), nullable=True),
        sa.Column("position", sa.Float(), nullable=True),
        sa.Column("operator", sa.String(), nullable=True),
        sa.Column("ladder_id", sa.Integer(), nullable=True),
        sa.Column("ladder_after_id", sa.Integer(), nullable=True),
        sa.Column("ladder_weight", sa.Float(), nullable=True),
        sa.Column("formula", sa.String(), nullable=True),
        sa.Column("dead_time_min", sa.Float(), nullable=True),
        sa.Column("dead_time_estimated", sa.Boolean(), nullable=False),
        sa.Column("extrapolate", sa.Boolean(), nullable=False),
        sa.CheckConstraint("formula = 'linear' OR formula = 'kovats' OR formula = 'spline'", name="ck_run_formula"),
        sa.ForeignKeyConstraint(
            ["import_id"], ["import.id"], name="fk_run_import_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["ladder_after_id"], ["ladder.id"], name="fk_run_ladder_after_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["ladder_id"], ["ladder.id"], name="fk_run_ladder_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["method_id"], ["method.id"], name="fk_run_method_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["source_id"], ["source.id"], name="fk_run_source_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_run"),
    )
    op.create_index("ix_run_import_id", "run", ["import_id"], unique=False)
    op.create_index("ix_run_ladder_id", "run", ["ladder_id"], unique=False)
    op.create_index("ix_run_method_id", "run", ["method_id"], unique=False)
    op.create_table(
        "measurement",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("analyte_id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("phase_id", sa.Integer(), nullable=False),
        sa.Column("scale", sa.String(), nullable=False),
        sa.Column("regime", sa.String(), nullable=False),
        sa.Column("ri", sa.Float(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("origin", sa.String(), nullable=False),
        sa.Column("extrapolated", sa.Boolean(), nullable=False),
        sa.Column("label_id", sa.Integer(), nullable=False),
        sa.Column("decision_id", sa.Integer(), nullable=True),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("file_in_folder", sa.String(), nullable=True),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("method_id", sa.Integer(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("imported_ri", sa.Float(), nullable=False),
        sa.Column("imported_label_id", sa.Integer(), nullable=False),
        sa.Column("imported_phase_id", sa.Integer(), nullable=False),
        sa.Column("rt_min", sa.Float(), nullable=True),
        sa.Column("rt2_s", sa.Float(), nullable=True),
        sa.Column("area", sa.Float(), nullable=True),
        sa.Column("match_factor", sa.Float(), nullable=True),
        sa.Column("asymmetry", sa.Float(), nullable=True),
        sa.Column("tailing", sa.Float(), nullable=True),
        sa.Column("resolution", sa.Float(), nullable=True),
        sa.Column("purity", sa.Float(), nullable=True),
        sa.CheckConstraint(
            "origin = 'given' OR origin = 'calculated' OR origin = 'estimated' OR origin = 'converted' OR origin "
            "= 'transferred'",
            name="ck_measurement_origin",
        ),
        sa.CheckConstraint("regime = 'programmed' OR regime = 'isothermal'", name="ck_measurement_regime"),
        sa.CheckConstraint("ri IS NOT NULL OR status <> 'used'", name="ck_measurement_used_has_ri"),
        sa.CheckConstraint(
            "status = 'used' OR status = 'excluded' OR status = 'withdrawn' OR status = 'estimated' OR status = "
            "'outside'",
            name="ck_measurement_status",
        ),
        sa.CheckConstraint("imported_ri > 0", name="ck_measurement_imported_ri"),
        sa.CheckConstraint("ri > 0", name="ck_measurement_ri"),
        sa.CheckConstraint("rt_min > 0", name="ck_measurement_rt_min"),
        sa.ForeignKeyConstraint(
            ["analyte_id"], ["analyte.id"], name="fk_measurement_analyte_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["decision_id"], ["decision.id"], name="fk_measurement_decision_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["import_id"], ["import.id"], name="fk_measurement_import_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["imported_label_id"],
            ["label.id"],
            name="fk_measurement_imported_label_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["imported_phase_id"],
            ["phase.id"],
            name="fk_measurement_imported_phase_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["label_id"], ["label.id"], name="fk_measurement_label_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["method_id"], ["method.id"], name="fk_measurement_method_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["phase_id"], ["phase.id"], name="fk_measurement_phase_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.id"], name="fk_measurement_run_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["source_id"], ["source.id"], name="fk_measurement_source_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_measurement"),
    )
    op.create_index("ix_measurement_analyte_id", "measurement", ["analyte_id"], unique=False)
    op.create_index(
        "ix_measurement_decision_id",
        "measurement",
        ["decision_id"],
        unique=False,
        sqlite_where=sa.text("decision_id IS NOT NULL"),
        postgresql_where=sa.text("decision_id IS NOT NULL"),
    )
    op.create_index("ix_measurement_import_id", "measurement", ["import_id"], unique=False)
    op.create_index(
        "ix_measurement_run_id",
        "measurement",
        ["run_id"],
        unique=False,
        sqlite_where=sa.text("run_id IS NOT NULL"),
        postgresql_where=sa.text("run_id IS NOT NULL"),
    )
    op.create_table(
        "flag",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("rule", sa.String(), nullable=False),
        sa.Column("score", sa.Float(), nullable=False),
        sa.Column("message", sa.String(), nullable=False),
        sa.Column("evidence", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("measurement_id", sa.Integer(), nullable=True),
        sa.Column("source_id", sa.Integer(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("status = 'open' OR status = 'accepted'", name="ck_flag_status"),
        sa.ForeignKeyConstraint(
            ["measurement_id"], ["measurement.id"], name="fk_flag_measurement_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_flag_run_id", initially="DEFERRED", deferrable=True),
        sa.ForeignKeyConstraint(
            ["source_id"], ["source.id"], name="fk_flag_source_id", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_flag"),
        sa.UniqueConstraint("key", name="uq_flag_key"),
    )
    op.create_table(
        "spectrum",
        sa.Column("measurement_id", sa.Integer(), nullable=False),
        sa.Column("peaks", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["measurement_id"], ["measurement.id"], name="fk_spectrum_measurement_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("measurement_id", name="pk_spectrum"),
    )
    op.create_table(
        "flag_member",
        sa.Column("flag_id", sa.Integer(), nullable=False),
        sa.Column("measurement_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["flag_id"], ["flag.id"], name="fk_flag_member_flag_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["measurement_id"], ["measurement.id"], name="fk_flag_member_measurement_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("flag_id", "measurement_id", name="pk_flag_member"),
    )
    op.create_index("ix_flag_member_measurement_id", "flag_member", ["measurement_id"], unique=False)
