"""Bytes to numbered lines, whatever the compression, encoding and line ends."""

import bz2
import gzip
import io
import lzma
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.decoding import decode_text, find_encoding
from mogpcpd.data.limits import check_expansion

BLOCK_BYTES = 2**20
MAX_LINE_BYTES = 2**20
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, OSError)

_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"BZh9": bz2.BZ2File,
    b"\xfd7zX": lzma.LZMAFile,
}


@dataclass(frozen=True)
class Extent:
    """Where a block of whole lines lies in the unpacked bytes."""

    offset: int
    size: int
    checksum: int
    encoding: str
    first_line: int
    # Whether its last line has a line end.
    complete: bool


@dataclass(frozen=True)
class Block:
    extent: Extent
    lines: list[str]
    # Whether any line was in a code page, which had to be guessed.
    guessed: bool = False


def unpacker(head: bytes) -> Callable[[Any], Any] | None:
    """What opens a compressed file that begins with these four bytes."""
    head = b"BZh9" if head[:3] == b"BZh" and head[3:4].isdigit() else head
    return next((unpack for magic, unpack in _UNPACKERS.items() if head.startswith(magic)), None)


def tidy(name: str) -> str:
    """A name with composed accents and plain, single spaces."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def to_block(data: bytes, extent: Extent) -> Block:
    lines = decode_text(data, extent.encoding).split("\n")
    guessed = extent.encoding == "utf-8" and not (data.isascii() or _is_utf8(data))
    return Block(extent, lines[:-1] if extent.complete else lines, guessed)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def read_blocks(file: Any) -> Iterator[Block]:
    """Blocks of whole lines from a binary file, each as soon as its bytes have come."""
    source = _Peeked(file)
    if unpack := unpacker(source.head):
        try:
            for block in _split(_Peeked(unpack(source))):
                check_expansion("It", source.count, block.extent.offset + block.extent.size)
                yield block
        except DAMAGE as error:
            raise InputError(
                f"The compressed data is cut short or damaged ({error}). Copy it again."
            ) from error
    else:
        yield from _split(source)


class _Peeked(io.RawIOBase):
    """A stream whose first bytes can be looked at, and which never waits to fill a buffer."""

    def __init__(self, file: Any) -> None:
        self._read = getattr(file, "read1", file.read)
        self.head = b""
        while len(self.head) < 4 and (more := self._read(4 - len(self.head))):
            self.head += more
        self._unread, self.count = self.head, 0

    def read(self, size: int = -1) -> bytes:
        if self._unread:
            data, self._unread = self._unread[:size], self._unread[size:]
        else:
            data = self._read(size)
        self.count += len(data)
        return data


def _split(source: _Peeked) -> Iterator[Block]:
    encoding = find_encoding(source.head)
    feed, back = "\n".encode(encoding), "\r".encode(encoding)
    held, offset, line, after_return, ended = b"", 0, 1, False, False
    while not ended:
        more = source.read(BLOCK_BYTES)
        held, ended = held + more, not more
        if after_return and len(held) >= len(feed):
            after_return = False
            if held.startswith(feed):
                held, offset = held[len(feed) :], offset + len(feed)
        if len(held) > MAX_LINE_BYTES and not any(
            end in held[:MAX_LINE_BYTES] for end in (feed, back)
        ):
            raise InputError(
                f"Line {line:,} is longer than the limit of {MAX_LINE_BYTES:,} bytes. "
                "A table needs a line for each moment, and a column for each channel."
            )
        size = len(held) if ended else max(_past_last(held, feed), _past_last(held, back))
        if size:
            data, held = held[:size], held[size:]
            block = to_block(
                data, Extent(offset, size, zlib.crc32(data), encoding, line, not ended)
            )
            offset, line, after_return = offset + size, line + len(block.lines), data.endswith(back)
            yield block


def _past_last(data: bytes, end: bytes) -> int:
    """The offset after the last line end that lies on a character's boundary, or 0."""
    found = data.rfind(end)
    while found > 0 and found % len(end):
        found = data.rfind(end, 0, found + len(end) - 1)
    return found + len(end) if found >= 0 else 0
