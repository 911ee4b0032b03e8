"""A folder of MassBank records, read as one library."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rilib import progress
from rilib.formats import size_limits, text
from rilib.formats.document import Document, with_line_feeds
from rilib.formats.libraries import massbank, record_fields
from rilib.formats.libraries.record import Record
from rilib.formats.reading import Reading
from rilib.formats.tables import columns
from rilib.model.doubts import doubt
from rilib.model.errors import InputError
from rilib.model.options import ReadOptions

# A table, another kind of library, or a damaged record; not a licence or a list of contents.
_MAY_HOLD_VALUES = re.compile(r"(?i)\.(msp|mspec|msl|csl|mgf|sdf?|jdx|dx|csv|xlsx?)$|\d\.txt$")


def read(folder: Path, options: ReadOptions) -> Reading:
    """Read every record in the folder and below it, in the order of the files' names."""
    whole = Document(folder.resolve().name, "", "")
    names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    names = [name for name in names if "/." not in f"/{name}"]
    candidates = [name for name in names if name.lower().endswith(".txt")]
    size = sum((folder / name).stat().st_size for name in candidates)
    size_limits.require_within(size, size_limits.FILE_BYTES, "bytes", whole.file)
    digest, read_files = hashlib.sha256(), set()

    def all_records() -> Iterator[Record]:
        for name in progress.each(candidates, "Reading the records"):
            content = text.read_bytes(folder / name)
            try:
                decoded, _ = text.decode(content, name, options.encoding)
            except InputError:
                continue
            document = Document(name, "", with_line_feeds(decoded))
            if massbank.recognises(document):
                digest.update(hashlib.sha256(content).digest())
                read_files.add(name)
                for record in massbank.split(document.text):
                    record.known["file"] = name
                    yield record

    reading = record_fields.read(whole, all_records(), options, format=massbank.FORMAT)
    if not read_files:
        raise whole.refusal("unknown_format", "This folder holds no MassBank records. Name the files in it instead.")
    findings = reading.findings
    if others := [name for name in names if name not in read_files]:
        with_values = [name for name in others if _MAY_HOLD_VALUES.search(name)]
        message = f"These are not MassBank records, and were not read: {columns.listed(with_values or others)}."
        asked = doubt("files_left", message, as_read="Go on without them", file=whole.file)
        findings += (asked if with_values else whole.finding("info", "files_left", message),)
    return replace(reading, sha256=digest.hexdigest(), findings=findings)
