"""What Datasette is told about a library."""

import json
from typing import Any

from rilib.files import shipped
from rilib.store import settings
from rilib.store.db import Db


def datasette_metadata(db: Db) -> dict[str, Any]:
    """The shipped datasette-metadata.json, for a database named `rilib`, with what this library says of itself."""
    metadata: dict[str, Any] = json.loads(shipped("datasette-metadata.json").read_text(encoding="utf-8"))
    about, version = settings.get(db, "about", {}), settings.get(db, "release", {}).get("version")
    own = {
        "title": about.get("name"),
        "description": about.get("description"),
        "license": about.get("licence"),
        "source": about.get("citation"),
        "about": version and f"Version {version}",
    }
    return metadata | {key: value for key, value in own.items() if value}
