"""mzML. Terms are known by their accession numbers, so no vocabulary is needed."""

import binascii
import re
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from rilib.formats.cells.dates import lab_time
from rilib.formats.raw import container
from rilib.formats.raw.container import Content, Damaged
from rilib.model.errors import InputError
from rilib.signal.acquisition import profile_tops
from rilib.signal.scans import Masses

FORMAT = "mzml"
Terms = dict[str | None, Element]  # by accession

_LEVEL, _TIME, _MZ, _INTENSITY = "MS:1000511", "MS:1000016", "MS:1000514", "MS:1000515"
_PROFILE, _ELECTRON_IONISATION = "MS:1000128", "MS:1000389"
_SOFT_IONISATION = frozenset({"MS:1000070", "MS:1000071", "MS:1000258"})  # APCI, chemical and field ionisation
_SELECTED_SCANS = frozenset({"MS:1000582", "MS:1000583"})  # SIM and SRM
_ION_TRACES = frozenset({"MS:1001472", "MS:1001473"})  # SIM and SRM, which msconvert writes as chromatograms
_ZLIB, _UNCOMPRESSED = "MS:1000574", "MS:1000576"
_NUMPRESS = frozenset({"MS:1002312", "MS:1002313", "MS:1002314"})
_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_UNITS = {"UO:0000028": "millisecond", "UO:0000010": "second", "UO:0000031": "minute", "UO:0000032": "hour"}
_PER_MINUTE = {"millisecond": 60_000, "second": 60, "minute": 1, "hour": 1 / 60}
_MOST_ARRAY_BYTES = 16_000_000  # of one scan, unpacked
_MOST_IONS_A_BYTE = 2  # real files have a tenth to a third; more is packed to blow up
_CHUNK = 1 << 16
_OF_USE = ("spectrum", "chromatogram", "offset", "run", "referenceableParamGroup", "source")


class _Scan(NamedTuple):
    minutes: float
    masses: Masses
    intensities: NDArray[np.float32]
    selected_ions: bool


def recognises(head: bytes) -> bool:
    root = re.search(rb"<(\w+:|!DOCTYPE )?(indexed)?mzML\b", head)
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and bool(root)


def read(content: bytes, file: str) -> Content:
    groups: dict[str | None, Terms] = {}
    found: list[_Scan] = []
    sources: Terms = {}
    stamp, ions, instead = "", 0, None
    for name, element in _elements(content, file):
        if name == "referenceableParamGroup":
            groups[element.get("id")] = _terms(element, groups)
        elif name == "source":
            sources |= _terms(element, groups)
        elif name == "run":
            stamp = element.get("startTimeStamp", "")
        elif name == "chromatogram" and not _ION_TRACES.isdisjoint(_terms(element, groups)):
            instead = "only the traces of selected ions (SIM or MRM), which make no spectrum"
        elif name == "spectrum":
            terms = _terms(element, groups)
            level = terms[_LEVEL].get("value", "").strip() if _LEVEL in terms else ""
            if level not in ("", "0", "1"):
                instead = f"only MS/MS scans (MS level {level[:3]}), which are no electron-ionisation spectra"
            elif _MZ in terms or (level and _TIME in terms):  # a UV spectrum has neither, and an empty scan no arrays
                found.append(_scan(element, terms, groups, file))
                container.require_within(len(found), ions := ions + len(found[-1].masses), file)
                if ions > _MOST_IONS_A_BYTE * len(content):
                    raise _too_packed("It unpacks to far more than a run of its size holds", file)
        if name in ("spectrum", "chromatogram", "offset"):
            element.clear()
    if not found:
        raise container.no_run(instead, file) if instead else container.no_spectra(file)
    times, masses, intensities, selected = zip(
        *[each for each in found if not each.selected_ions] or found, strict=True
    )
    counts = list(map(len, masses))
    scans = container.checked_scans(times, counts, np.concatenate(masses), np.concatenate(intensities), file)
    is_soft = _ELECTRON_IONISATION not in sources and not _SOFT_IONISATION.isdisjoint(sources)
    holds = container.SELECTED_IONS if all(selected) else container.SOFT_IONISATION if is_soft else None
    return Content(scans, *lab_time(stamp.strip()), holds=holds)


def _scan(spectrum: Element, terms: Terms, groups: dict[str | None, Terms], file: str) -> _Scan:
    mz, intensities = _arrays(spectrum, groups, file)
    if _PROFILE in terms:
        intensities = profile_tops(mz, intensities)
    masses = container.checked_masses(mz, file)
    return _Scan(_minutes(terms, file), masses, intensities.astype(np.float32), not _SELECTED_SCANS.isdisjoint(terms))


def _too_packed(what: str, file: str) -> InputError:
    return InputError(f"{what}. Export it centroided, with a threshold.", code="too_large", file=file)


def _elements(content: bytes, file: str) -> Iterator[tuple[str, Element]]:
    """Each element that is of use, once it is complete, with its name."""
    parser: XMLPullParser[Element] = XMLPullParser()
    try:
        _refuse_entities(content, file)
        for start in range(0, len(content), _CHUNK):
            parser.feed(content[start : start + _CHUNK])
            events: Iterator[Any] = parser.read_events()
            for _, element in events:
                if element.tag.endswith(_OF_USE):
                    yield element.tag.rpartition("}")[2], element
        parser.close()
    except (ParseError, expat.ExpatError) as error:
        raise Damaged(f"its XML is broken ({error})") from None
    except (LookupError, ValueError):
        message = "Its first line names an encoding that rilib does not read in mzML. Convert it again, as UTF-8."
        raise InputError(message, code="unknown_format", file=file) from None


def _refuse_entities(content: bytes, file: str) -> None:
    """Refuse a document type, which is the only place where XML entities can be declared."""

    def refuse(*_: object) -> None:
        message = "It declares a document type, which mzML never does, and XML entities are not expanded."
        raise InputError(f"{message} {container.EXPORT}.", code="unknown_format", file=file)

    begun: list[str] = []
    prolog = expat.ParserCreate()
    prolog.StartDoctypeDeclHandler = refuse
    prolog.StartElementHandler = lambda name, _: begun.append(name)
    for start in range(0, len(content), _CHUNK):
        prolog.Parse(content[start : start + _CHUNK])
        if begun:
            return
    raise Damaged("it ends before its first element")


def _terms(element: Element, groups: dict[str | None, Terms]) -> Terms:
    """Collect the terms within an element, and those of the groups that it refers to."""
    terms: Terms = {}
    for each in element.iter():
        if accession := each.get("accession"):
            terms[accession] = each
        elif groups and each.tag.endswith("referenceableParamGroupRef"):
            terms |= groups.get(each.get("ref"), {})
    return terms


def _minutes(terms: Terms, file: str) -> float:
    if (time := terms.get(_TIME)) is None:
        raise container.no_run("spectra without times, and so is no chromatogram", file)
    unit = _UNITS.get(time.get("unitAccession", "")) or time.get("unitName", "").lower().removesuffix("s")
    if unit not in _PER_MINUTE:
        raise container.no_run("scans whose times have no unit that rilib knows", file)
    try:
        return float(time.get("value", "")) / _PER_MINUTE[unit]
    except ValueError:
        raise Damaged("a scan's time is no number") from None


def _arrays(spectrum: Element, groups: dict[str | None, Terms], file: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """Decode a scan's masses and their intensities."""
    arrays, namespace = {}, spectrum.tag.removesuffix("spectrum")
    for array in spectrum.iter(namespace + "binaryDataArray"):
        terms = _terms(array, groups)
        for kind in terms.keys() & {_MZ, _INTENSITY}:
            arrays[kind] = _decoded(array.findtext(namespace + "binary", ""), terms, file)
    if not arrays and spectrum.get("defaultArrayLength") == "0":
        return np.empty(0), np.empty(0)
    if len(arrays) < 2 or len(arrays[_MZ]) != len(arrays[_INTENSITY]):
        raise Damaged("a scan's masses and intensities do not pair up")
    return arrays[_MZ], arrays[_INTENSITY]


def _decoded(text: str, terms: Terms, file: str) -> NDArray[Any]:
    if not text:
        return np.empty(0)
    kind = next((_TYPES[term] for term in _TYPES if term in terms), None)
    if kind is None or not _NUMPRESS.isdisjoint(terms) or not (_ZLIB in terms or _UNCOMPRESSED in terms):
        message = (
            "Its scans are packed in a way that rilib does not read, such as Numpress. Convert it again, with zlib."
        )
        raise InputError(message, code="unknown_format", file=file)
    try:
        packed = binascii.a2b_base64(text)
        if _ZLIB in terms and packed:
            unpacker = zlib.decompressobj()
            packed = unpacker.decompress(packed, _MOST_ARRAY_BYTES)
            if unpacker.unconsumed_tail:
                raise _too_packed(f"A scan unpacks to more than {_MOST_ARRAY_BYTES:,} bytes", file)
            if not unpacker.eof:
                raise Damaged("a scan is incomplete")
        return np.frombuffer(packed, kind)
    except (ValueError, zlib.error):
        raise Damaged("a scan's numbers cannot be decoded") from None
