"""Bytes to text, whatever the encoding and line ends."""

import codecs

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# NULs pad fixed-width fields, byte-order marks recur in joined files, and DOS ends with Ctrl-Z.
_PADDING = ("\0", "\ufeff", "\x1a")


def find_encoding(head: bytes) -> str:
    """By the byte-order mark, or the zero bytes of UTF-16, in the first four bytes."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in head[:4]]
    if zeros in ([False, True] * 2, [True, False] * 2):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return "utf-8"


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """Text with "\\n" line ends. A line that is not UTF-8 is taken as Windows-1252."""
    encoding = encoding or find_encoding(data)
    try:
        text = data.decode(encoding, errors="strict" if encoding == "utf-8" else "replace")
    except UnicodeDecodeError:
        text = "".join(map(_decode_line, data.splitlines(keepends=True)))
    for padding in _PADDING:
        if padding in text:
            text = text.replace(padding, "")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
