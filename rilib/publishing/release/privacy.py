"""Making a copy of a library fit to publish: as if private sources and undone imports had never been in it.

`make_public` has every step. The rows and columns that each one touches are listed in store/release/.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

from rilib import progress
from rilib.chemistry.phases.catalogue import shipped_phases
from rilib.compounds.refresh import refresh_identities
from rilib.curation.curate import curate
from rilib.model.errors import Finding
from rilib.model.message import advice, parameter
from rilib.model.records import Import, Source
from rilib.publishing.release import log
from rilib.publishing.release.descriptions import any_described, keep_descriptions
from rilib.publishing.release.flag_numbers import library_flags, number_as_in_library
from rilib.publishing.release.merges import keep_merges
from rilib.publishing.release.redaction import WITHHELD, name_parts, redactor
from rilib.store import imports, named, records, settings
from rilib.store.db import Db
from rilib.store.phases import own_phases
from rilib.store.release import hidden, texts

# Lists of what is kept, so that an option or a setting that is added later stays out until it is added here.
_PUBLIC_OPTIONS = frozenset(
    {"unit", "encoding", "decimal", "date_order", "scale", "regime", "formula", "dead_time", "extrapolate"}
    | {
        "ladder_unit",
        "first_carbon",
        "known_markers",
        "drop_markers",
        "skip_bad",
        "replicate",
        "temperature",
        "header_line",
    }
)
_PUBLIC_SETTINGS = ("about", "policy", "limits", "last_flag")
_SHORTEST_SECRET = 4  # characters; a removed run called "1" or "mix" would be found in harmless reasons


class LeftOut(NamedTuple):
    private_sources: int
    private_values: int


def make_public(db: Db) -> tuple[LeftOut, list[Finding]]:
    """Clean and refit a scratch copy whose foreign keys are not enforced.

    Deleted rows stay in the file's free pages: only a vacuumed copy of the result may be published.
    """
    progress.step("Leaving out what is private")
    # What must not show is noted first, while its records are there.
    private_sources = {source.name for source in records.every(db, Source) if source.private}
    left_out = LeftOut(len(private_sources), hidden.count_private_values(db))
    private_files = hidden.private_files(db)
    people = texts.people(db)
    people |= name_parts(people)
    own_columns = own_phases(db)

    any_hidden = hidden.remove_values(db) > 0
    flags_before = library_flags(db)
    if any_hidden or hidden.any_withdrawn_label(db) or any_described(db):
        removed_names = _remove_records_and_identities(db, private_sources)
    else:
        hidden.remove_unused_records(db)
        removed_names = set()

    public_sources = [source.name for source in records.every(db, Source)]
    redact = redactor(people | private_sources, public_sources, columns={*own_columns, *shipped_phases()})
    _clean_texts(db, private_files, redact)
    lab_is_public = named.name_key(settings.get(db, "lab", "")) in named.by_name(db, Source)
    hidden.remove_settings(db, but=[*_PUBLIC_SETTINGS, "lab"] if lab_is_public else _PUBLIC_SETTINGS)

    curate(db)
    number_as_in_library(db, flags_before)
    log.rewrite(db, redact, secrets=private_sources | removed_names, reword=any_hidden)
    progress.step("Sealing the imports")
    for each in records.every(db, Import):
        imports.seal(db, each.id)
    return left_out, _names_that_show(db, people, public_sources)


def _remove_records_and_identities(db: Db, private_sources: Collection[str]) -> set[str]:
    """Names, synonyms and structures come from the public labels alone. Returns the names that went."""
    names_before = texts.record_names(db)
    keep_merges(db)
    public_sources = [source.name for source in records.every(db, Source) if not source.private]
    keep_descriptions(db, redactor(private_sources, public_sources))
    hidden.remove_unused_records(db)
    hidden.withdraw_uncarried_labels(db)
    refresh_identities(db, for_release=True)
    hidden.remove_unlabelled_identities(db)
    return {name for name in names_before - texts.record_names(db) if len(name) >= _SHORTEST_SECRET}


def _clean_texts(db: Db, private_files: Collection[str], redact: Callable[[str], str]) -> None:
    texts.withhold_files(db, private_files, WITHHELD)
    texts.remove_people_and_paths(db)
    texts.remove_import_options(db, but=_PUBLIC_OPTIONS)
    texts.redact_free_text(db, redact)


def _names_that_show(db: Db, people: Collection[str], public_sources: Collection[str]) -> list[Finding]:
    """A person's name is withheld only as a whole word. Inside another, or in a citation, it is pointed out."""
    names = sorted(name.casefold() for name in people if name.isalpha() and len(name) >= _SHORTEST_SECRET)
    names = [name for name in names if not any(name in source.casefold() for source in public_sources)]
    see = advice(" ", parameter("dry_run"), " lists all the text that goes out.")
    return [
        Finding(
            "warning",
            "name_in_text",
            f'"{each.text}" ({each.table}.{each.column}) is published, and may name {name}.' + see,
        )
        for each in texts.free_text(db)
        for name in names
        if name in each.text.casefold() and each.table != "label"
    ]
