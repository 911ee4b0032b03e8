"""The texts that go with a release: its README, licence and citation, and Datasette's metadata."""

import json
from typing import Any

from rilib.files import shipped
from rilib.model.message import command
from rilib.model.record_types import Source
from rilib.store import records, settings
from rilib.store.db import Db
from rilib.store.release.scratch import Counts
from rilib.version import __version__

_README = """\
{name}, version {version}
Published on {day} with rilib {rilib}.

{description}Analytes: {analytes:,}. Values: {measurements:,}. Sources: {sources:,}. Open flags: {open_flags:,}.
A consensus is per analyte, phase family, scale and oven regime. It allows for each source's systematic offset,
so it can differ from a compound's only value. The values themselves are given as they were measured.
The log of decisions need not be complete, and names such as "Method 3" stand for the lab's own.

Cite as: {citation}

rilib.db                    the library, as SQLite; begin with the views retention_indices and measured_values
metadata.json               what each table and column means, and a search by RI, for Datasette
downloads/consensus.csv     a row per consensus
downloads/measurements.csv  a row per value; only those with the status "used" are in a consensus
downloads/*.msp             a file per phase family, scale and regime; an analyte that has no spectrum has one
                            placeholder peak, at m/z 1
LICENSE.txt                 the terms of use, and the sources
CITATION.cff                the citation, for reference managers
SHA256SUMS                  to check the files: sha256sum -c SHA256SUMS

To browse it, in this folder:  {serve}
Or with Datasette alone:       datasette -i rilib.db -m metadata.json
"""


def texts(db: Db, counts: Counts) -> dict[str, str]:
    """Return the README, licence and citation by file name. The setting "release" must have been made."""
    about, release = settings.get(db, "about", {}), settings.get(db, "release")
    name, version, day = about.get("name", "Retention index library"), release["version"], release["published_at"][:10]
    citation = f"{about.get('citation', name).rstrip('.')}. Version {version}, {day}."
    description = f"{about['description']}\n\n" if "description" in about else ""
    cff = {
        "cff-version": "1.2.0",
        "message": f"Cite as: {citation}",
        "type": "dataset",
        "title": name,
        "version": version,
        "date-released": day,
        "abstract": about.get("description"),
        "authors": [{"name": f"The curators of {name}"}],
    }
    return {
        "README.txt": _README.format(
            name=name,
            version=version,
            day=day,
            rilib=__version__,
            description=description,
            citation=citation,
            serve=command("serve .", quoted=False),
            **counts._asdict(),
        ),
        "LICENSE.txt": _licence(db, f"{name}, version {version}", about.get("licence")),
        "CITATION.cff": "".join(  # a JSON value is also YAML
            f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in cff.items() if value
        ),
    }


def _licence(db: Db, title: str, licence: str | None) -> str:
    terms = f"Licence: {licence}" if licence else "No licence is stated. Ask the publisher before you reuse these data."
    sources = "The values come from these sources. A source's own licence applies to its values."
    lines = [f"{title}\n\n{terms}\n\n{sources}\n"]
    for source in sorted(records.every(db, Source), key=lambda source: source.name):
        credit = {"citation": source.citation, "doi": source.doi, "licence": source.licence}
        stated = [f"{key}: {text}" for key, text in credit.items() if text]
        lines.append(f"- {'; '.join([source.name, *stated])}")
    return "\n".join(lines) + "\n"


def datasette_metadata(db: Db) -> dict[str, Any]:
    """Fill in the shipped datasette-metadata.json with what this library says of itself."""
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
