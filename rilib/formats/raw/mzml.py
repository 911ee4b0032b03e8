"""mzML. Terms are known by their accession numbers, so no vocabulary is needed."""

import binascii
import re
import zlib
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from rilib.formats.raw import container
from rilib.formats.raw.container import Content, Damaged
from rilib.model.errors import InputError

FORMAT = "mzml"
Terms = dict[str | None, Element]  # by accession

_LEVEL, _TIME, _MZ, _INTENSITY = "MS:1000511", "MS:1000016", "MS:1000514", "MS:1000515"
_ZLIB, _UNCOMPRESSED = "MS:1000574", "MS:1000576"
_NUMPRESS = frozenset({"MS:1002312", "MS:1002313", "MS:1002314"})
_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_PER_MINUTE = {"UO:0000031": 1, "minute": 1, "UO:0000010": 60, "second": 60, "UO:0000028": 60_000}
_MOST_ARRAY_BYTES = 16_000_000  # of one scan, unpacked
_MOST_IONS_A_BYTE = 2  # real files have a tenth to a third; more is packed to blow up
_CHUNK = 1 << 16
_OF_USE = ("spectrum", "chromatogram", "offset", "run", "referenceableParamGroup")


def recognises(head: bytes) -> bool:
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and bool(re.search(rb"[<: ](indexed)?mzML\b", head))


def read(content: bytes, file: str) -> Content:
    groups: dict[str | None, Terms] = {}
    times, counts, masses, intensities, stamp, ions = [], [], [], [], "", 0
    for name, element in _elements(content):
        if name == "referenceableParamGroup":
            groups[element.get("id")] = _terms(element, groups)
        elif name == "run":
            stamp = element.get("startTimeStamp", "")
        elif name == "spectrum":
            terms = _terms(element, groups)
            if _MZ in terms and (_LEVEL not in terms or terms[_LEVEL].get("value") == "1"):
                mz, intensity = _arrays(element, groups, file)
                times.append(_minutes(terms))
                counts.append(len(mz))
                masses.append(container.checked_masses(mz))
                intensities.append(intensity.astype(np.float32))
                container.require_within(len(times), ions := ions + len(mz), file)
                if ions > _MOST_IONS_A_BYTE * len(content):
                    raise Damaged("it unpacks to far more than a run of its size can hold")
        if name in ("spectrum", "chromatogram", "offset"):
            element.clear()
    if not times:
        raise container.no_spectra(file)
    scans = container.checked_scans(times, counts, np.concatenate(masses), np.concatenate(intensities), file)
    date = re.match(r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)", stamp)
    return Content(scans, container.moment(*map(int, date.groups())) if date else None)


def _elements(content: bytes) -> Iterator[tuple[str, Element]]:
    """Each element that is of use, once it is complete, with its name."""
    parser: XMLPullParser[Element] = XMLPullParser()
    try:
        _refuse_entities(content)
        for start in range(0, len(content), _CHUNK):
            parser.feed(content[start : start + _CHUNK])
            events: Iterator[Any] = parser.read_events()
            for _, element in events:
                if element.tag.endswith(_OF_USE):
                    yield element.tag.rpartition("}")[2], element
        parser.close()
    except (ParseError, expat.ExpatError, LookupError, ValueError) as error:
        raise Damaged(f"its XML is broken ({error})") from None


def _refuse_entities(content: bytes) -> None:
    """Refuse a document type, which is the only place where XML entities can be declared."""

    def refuse(*_: object) -> None:
        raise Damaged("it declares a document type, which mzML never does, and XML entities are not expanded")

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


def _minutes(terms: Terms) -> float:
    try:
        time = terms[_TIME]
        per_minute = _PER_MINUTE.get(time.get("unitAccession", "")) or _PER_MINUTE[time.get("unitName", "")]
        return float(time.get("value", "")) / per_minute
    except (KeyError, ValueError):
        raise Damaged("a scan lacks its time, or the time's unit") from None


def _arrays(spectrum: Element, groups: dict[str | None, Terms], file: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """Decode a scan's masses and their intensities."""
    arrays, namespace = {}, spectrum.tag.removesuffix("spectrum")
    for array in spectrum.iter(namespace + "binaryDataArray"):
        terms = _terms(array, groups)
        for kind in terms.keys() & {_MZ, _INTENSITY}:
            arrays[kind] = _decoded(array.findtext(namespace + "binary", ""), terms, file)
    if len(arrays) < 2 or len(arrays[_MZ]) != len(arrays[_INTENSITY]):
        raise Damaged("a scan's masses and intensities do not pair up")
    return arrays[_MZ], arrays[_INTENSITY]


def _decoded(text: str, terms: Terms, file: str) -> NDArray[Any]:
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
            if not unpacker.eof:
                raise Damaged(f"a scan is incomplete, or unpacks to more than {_MOST_ARRAY_BYTES:,} bytes")
        return np.frombuffer(packed, kind)
    except (ValueError, zlib.error):
        raise Damaged("a scan's numbers cannot be decoded") from None
