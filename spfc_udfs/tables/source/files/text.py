"""Text files: their character set, their delimiter and their cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from spfc_udfs.tables.model import ReadError, ask
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import clipped
from spfc_udfs.tables.source.grid import Grid, as_text, build_grid

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman"]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950"]
# What other code pages look like when read as Western: runs of accents, or symbols inside words.
_GARBLED = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f\xa0]{5}|[A-Za-z][³¹£¥¿¯¾¼Ÿ‚„†‡ˆ‰ƒ”¤¢¡§ðþÐÞ][A-Za-z]|\ufffd")
_STRAY = re.compile(r"[\udc80-\udcff]")
_DELIMITERS = "\t;|,"


def decoded(content: bytes, name: str, reading: Reading) -> str:
    encoding = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    head = content[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        odd, even = head[1::2].count(0), head[::2].count(0)
        encoding = "utf-16-le" if odd > 4 * even else "utf-16-be" if even > 4 * odd else None
    if encoding in (None, "utf-8-sig"):
        with suppress(UnicodeDecodeError):
            return _checked(content.decode("utf-8-sig"), name)
        if not reading.options.encoding and (mended := _mended(content)):
            reading.note(f"{name} mixes UTF-8 with Windows characters. Check its accents, or give --encoding.")
            return _checked(mended, name)
    guessed = not (encoding or reading.options.encoding)
    encoding = encoding or reading.options.encoding or _code_page(content)
    try:
        text = _checked(content.decode(encoding), name)
    except LookupError:
        raise ReadError(f"--encoding {encoding} is not a known character set. Try cp1252, cp1250 or cp1251.") from None
    except UnicodeError as problem:
        _checked(head.decode("latin-1").replace("\0", ""), name)
        line = content.count(b"\n", 0, getattr(problem, "start", 0)) + 1
        raise ReadError(
            f"{name}, row {line}, is not valid {encoding} text. Save it as CSV UTF-8, or give its --encoding.",
            ask("encoding", cp1252="Western European", cp1250="Central European", cp1251="Cyrillic")
            if not content.startswith(tuple(_MARKS))
            else None,
        ) from None
    if guessed and (found := re.search(r"[^\x00-\x7f]\w{0,20}", text)):
        word = re.split(r"\W", text[max(found.start() - 20, 0) : found.start()])[-1] + found[0]
        reading.note(f"{name} was read in the character set {encoding}. If '{word}' looks wrong, give --encoding.")
    return text


def _checked(text: str, name: str) -> str:
    if text.startswith("%PDF") or len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > min(5, len(text) / 20):
        raise ReadError(f"{name} is neither a workbook nor a text table. Save it from Excel as .xlsx or .csv.")
    return text.replace("\0", "")  # fixed-width exports pad with it


def _mended(content: bytes) -> str | None:
    """UTF-8 into which another program has put a few Windows characters."""
    text = content.decode("utf-8-sig", "surrogateescape")
    if len(_STRAY.findall(text)) > len(re.findall(r"[\xa0-\u052f\u2010-\u2122]", text)):
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252", "replace"), text)


def _code_page(content: bytes) -> str:
    """Western unless that looks garbled: on a few accents, statistics guess worse than that."""
    lines = list(islice((line for line in io.BytesIO(content) if not line.isascii()), 2000))
    sample = b" ".join(re.findall(rb"[^\d,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", b"".join(line[:500] for line in lines)))
    if not _GARBLED.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    # On a few words, statistics take Chinese for Korean. Korean itself has hardly any of these letters, Chinese many.
    if re.search(r"[\u4e00-\u9fff]", sample.decode("cp949", "ignore")) and _is_common_chinese(sample):
        return "gbk"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return best.encoding if best else "cp1252"


def _is_common_chinese(sample: bytes) -> bool:
    """Each letter is one of the 3,755 commonest, or punctuation. Two letters of another alphabet may look so too."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    common = all(re.fullmatch(rb"(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe])+", run) for run in runs)
    return common and sum(map(len, runs)) >= 8 and bool(re.search(rb"[\xa1-\xbf]", sample))


def text_grid(text: str, name: str, reading: Reading) -> Grid:
    declared = re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    chosen = reading.options.delimiter
    chosen = "\t" if chosen in ("tab", "\\t") else chosen
    if chosen is not None and (len(chosen) != 1 or chosen in '"\r\n'):
        raise ReadError(f"--delimiter is '{chosen}'. Give one character, or tab.")
    if not chosen or chosen not in text:
        chosen = declared[1] if declared else _delimiter(text[:300_000])
    grid = build_grid(_records(text, chosen, name, reading), name, delimiter=chosen)
    lines = [as_text(cell) for cell in grid.sample(0)] if grid.width == 1 and text.startswith('"') else []
    if len(lines) > 1 and any(all(mark in line for line in lines) for mark in _DELIMITERS):
        # A spreadsheet that did not tell the columns apart saves each line as one cell.
        return text_grid("\n".join("".join(cells) for cells in csv.reader(_lines(text))), name, reading)
    return grid


def _lines(text: str) -> Iterator[str]:
    # StringIO would hold four bytes for each character.
    return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")


def _delimiter(head: str) -> str:
    """The one that cuts most lines into the same number of cells. Commas come last, as they also occur in numbers."""
    scores = {}
    for delimiter in _DELIMITERS:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(map(len, islice(csv.reader(_lines(head), delimiter=delimiter), 200)))
        cut = [lines for width, lines in widths.items() if width > 1]
        scores[delimiter] = sum(cut) + max(cut, default=0)
    best = max(scores.values())
    return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] > 0.75 * best) if best else ","


def _records(text: str, delimiter: str, name: str, reading: Reading) -> Iterator[list[str]]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    row, line, usual, record, quoted = 0, 0, 0, [""], '"' in text
    try:
        # With no quotation mark, no cell can swallow rows, and only the last lines need a look.
        unquoted = 0 if quoted else max(text.count("\n") - 100, 0)
        yield from islice(reader, unquoted)
        line = reader.line_num
        for row, cells in enumerate(reader, line + 1):
            line, lines = reader.line_num, reader.line_num - line
            if lines > 1 and _swallows_rows(cells, delimiter, usual):
                row -= 1
                raise csv.Error
            if cells:
                usual, record = len(record), cells
            yield cells
    except csv.Error:
        row = row + 1 if quoted else reader.line_num
        raise ReadError(
            f"{name}, row {row}, has a quotation mark that is not closed, or a cell of enormous length. "
            "Mend that row, or export to .xlsx."
        ) from None
    if usual / 2 < len(record) < usual and not text.endswith(("\n", "\r")):
        reading.note(f"{name} stops in the middle of its last row ('{clipped(record[0])}'). Check that it is whole.")


def _swallows_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """A line break in a cell is fine, but not whole rows of the table."""
    return any("\n" in cell.replace("\r", "\n") and cell.count(delimiter) >= max(width - 1, 2) for cell in cells) and (
        len(cells) != width
        or any(cell.count(delimiter) % max(width - 1, 1) == 0 < cell.count(delimiter) for cell in cells)
    )
