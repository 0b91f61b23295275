"""Rows of a gzip dataset, inflated by libdeflate at two to four times the speed of HDF5's zlib."""

import math

import deflate
import h5py
import numpy as np

MAX_BAND_BYTES = 2**30
_SHUFFLE, _GZIP = h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE


class Rows:
    """A dataset of one or two dimensions, read along its time `axis`.

    A band is the chunks that lie side by side in time. The last one read is kept, so that a pass
    through a compressed dataset inflates each chunk once.
    """

    def __init__(self, dataset: h5py.Dataset, axis: int) -> None:
        self.dataset, self._axis = dataset, axis
        self._dtype, self._chunk, self._shape = dataset.dtype, dataset.chunks, dataset.shape
        properties = dataset.id.get_create_plist()
        filters = [properties.get_filter(at)[0] for at in range(properties.get_nfilters())]
        self._width = dataset.shape[1 - axis] if dataset.ndim == 2 else 1
        self._band_rows = self._chunk[axis] if filters else 0
        if self._band_rows * self._width * self._dtype.itemsize > MAX_BAND_BYTES:
            self._band_rows = 0
        self._shuffled = _SHUFFLE in filters
        self._direct = (
            filters in ([_GZIP], [_SHUFFLE, _GZIP])
            and self._dtype.kind in "iuf"
            and self._dtype.itemsize <= 8
            # HDF5 also has numbers of odd precision, which only it can convert.
            and dataset.id.get_type() == h5py.h5t.py_create(self._dtype)
        )
        self._kept: tuple[int, np.ndarray] | None = None

    def pieces(self, start: int, stop: int) -> list[np.ndarray]:
        """Stored values [time, channel] that join up to these rows. They must not be changed."""
        if not (size := self._band_rows):
            return [self._plain(start, stop)]
        return [
            self._band(first)[max(start - first, 0) : stop - first]
            for first in range(start - start % size, stop, size)
        ]

    def _plain(self, start: int, stop: int) -> np.ndarray:
        values = self.dataset[:, start:stop].T if self._axis else self.dataset[start:stop]
        return values.reshape(-1, self._width)

    def _band(self, first: int) -> np.ndarray:
        if (kept := self._kept) is None or kept[0] != first:
            band = self._inflated(first) if self._direct else None
            if band is None:
                band = self._plain(first, first + self._band_rows)
            kept = self._kept = first, band
        return kept[1]

    def _inflated(self, first: int) -> np.ndarray | None:
        """None for a chunk that is unwritten, unfiltered or damaged: HDF5 knows what to do."""
        flat = len(self._chunk) == 1
        size, blocks = math.prod(self._chunk) * self._dtype.itemsize, []
        for column in range(0, self._width, 1 if flat else self._chunk[1 - self._axis]):
            corner = (first,) if flat else (column, first) if self._axis else (first, column)
            try:
                skipped, packed = self.dataset.id.read_direct_chunk(corner)
                raw = np.frombuffer(deflate.zlib_decompress(packed, size), np.uint8)
            except (OSError, RuntimeError, deflate.DeflateError):
                return None
            if skipped or len(raw) != size:
                return None
            values = _unshuffled(raw, self._dtype.itemsize) if self._shuffled else raw
            block = values.view(self._dtype).reshape(self._chunk[0], -1)
            blocks.append(block.T if self._axis else block)
        band = blocks[0] if len(blocks) == 1 else np.hstack(blocks)
        return band[: self._shape[self._axis] - first, : self._width]


def _unshuffled(raw: np.ndarray, itemsize: int) -> np.ndarray:
    """Interleave the planes of bytes again. Shifts do it far faster than a transpose."""
    planes = raw.reshape(itemsize, -1)
    while len(planes) > 1:
        wider = planes[1::2].astype(f"<u{2 * planes.itemsize}")
        wider <<= 8 * planes.itemsize
        wider |= planes[::2]
        planes = wider
    return planes[0]
