"""The schema. Each column is described once, here; migrations, the data dictionary and the site follow from it."""

from rilib.store.tables import derived, identity, observed, setup
from rilib.store.tables.base import Table

__all__ = ["derived", "identity", "metadata", "observed", "setup"]

metadata = Table.metadata
