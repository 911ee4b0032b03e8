"""Disputed values, records' own fields, and what recognises a table that is imported again."""

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    pass
