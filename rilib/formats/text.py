"""From a file to text, in whichever encoding it was saved."""

import codecs
import errno
import re
from pathlib import Path

from rilib.files import is_lock_file, require_not_output
from rilib.formats import size_limits
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import PathLike

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_SYMBOLS = "±µ°®™²³×–—‘’\xa0"
_WESTERN = frozenset(_SYMBOLS + "äöüÄÖÜßàáâãçèéêíîñóôõúûÉÍÁåøæ")
_ASCII = bytes(range(128))
_SAMPLE = 1_000_000


def read_text(path: PathLike, encoding: str | None = None) -> tuple[str, str]:
    """A file's text, with its own line ends, and the encoding that writes it back."""
    path = Path(path)
    return decode(read_bytes(path), path.name, encoding)


def read_bytes(path: Path) -> bytes:
    """A file's content, within the size limit."""
    if is_lock_file(path):
        message = "This is the lock file that Excel keeps beside an open workbook. Name the workbook, without the ~$."
        raise InputError(message, code="unknown_format", file=str(path))
    try:
        require_not_output(path)
        with path.open("rb") as stream:
            size_limits.require_within(size := path.stat().st_size, size_limits.FILE_BYTES, "bytes", path.name)
            content = stream.read() if size else stream.read(size_limits.FILE_BYTES + 1)  # a pipe states no size
    except (OSError, ValueError) as error:
        # Windows calls a name invalid, not missing, if it is a pattern that matched nothing.
        if getattr(error, "errno", None) in (errno.ENOENT, errno.EINVAL):
            message = "There is no such file. Check its name and folder."
            raise InputError(message, code="no_file", file=str(path)) from None
        raise InputError(
            f"Cannot read it: {getattr(error, 'strerror', error)}. Name a file that no other program has locked.",
            code="cannot_read",
            file=str(path),
        ) from error
    size_limits.require_within(len(content), size_limits.FILE_BYTES, "bytes", path.name)
    return content


def decode(content: bytes, file: str, encoding: str | None = None) -> tuple[str, str]:
    """Decode by the byte-order mark, else as the user says, else as the bytes suggest."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _likely_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        message = parameter("encoding", encoding) + " is unknown. Usual ones are utf-8, utf-16 and cp1252."
        raise InputError(message) from None
    except ValueError as error:
        other = advice(", or name its encoding with ", parameter("encoding"))
        raise InputError(
            f"This line is not {encoding} text. Save the file again as UTF-8" + other + ".",
            code="encoding",
            file=file,
            line=content.count(b"\n", 0, getattr(error, "start", 0)) + 1,
        ) from None
    if "\0" in text.rstrip("\0") or text.startswith("%PDF"):
        raise InputError(
            "This is not a text file or a workbook. Export the peak table or library as text, CSV or xlsx.",
            code="unknown_format",
            file=file,
        )
    size_limits.require_short_lines(text, file)
    return text, encoding


def code_page_findings(text: str, encoding: str, file: str) -> tuple[Finding, ...]:
    """Say which code page was assumed, showing a word that depends on it."""
    if encoding.startswith("utf"):
        return ()
    letter = re.search(f"[^\0-\x7f{_SYMBOLS}]", text)
    first = letter or re.search("[^\0-\x7f]", text)
    at = first.start() if first else 0
    around = text[max(0, at - 12) : at].rpartition("\n")[2] + text[at : at + 12].partition("\n")[0]
    message = f"The file does not state its encoding. Read as {encoding}, it has {around.strip()!r} here."
    examples = "(Greek is cp1253, Central European cp1250)"
    message += advice(" If that is misspelt, name the right one with ", parameter("encoding"), f" {examples}.")
    return (Finding("warning" if letter else "info", "encoding_assumed", message, file, text.count("\n", 0, at) + 1),)


def _likely_encoding(content: bytes) -> str:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError as error:
        sample = content[max(0, error.start - _SAMPLE) : error.start + _SAMPLE]
        special = re.sub("[\0-\x7f]+", "", sample.decode(errors="replace"))
        if 2 * special.count("\ufffd") > len(special):  # otherwise it is UTF-8 with a flaw, and is refused as that
            return _code_page(sample)
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """Western text has single accents among plain letters, too few for statistics; other scripts have whole words."""
    if re.search(rb"[\x80-\xff]{4}", sample) and b"\0" not in sample:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            return best.encoding
    special = sample.translate(None, _ASCII)

    def sense(page: str) -> int:
        letters = special.decode(page, "replace")
        return -1 if "\ufffd" in letters else sum(letter in _WESTERN for letter in letters)

    return max(_WESTERN_PAGES, key=sense)
