"""The container of Office files before 2007, by Microsoft's [MS-CFB] specification."""

import struct

SIGNATURE = b"\xd0\xcf\x11\xe0"
_ENTRY_BYTES = 128


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        if data[30] not in (9, 12):
            raise ValueError("A sector has 512 or 4,096 bytes.")
        self._size = size = 1 << data[30]
        directory, _, self._small_limit, self._small_table, _, more, more_count = struct.unpack_from("<7I", data, 48)
        self._body = body = data[size:]
        sectors, most = _numbers(data[76:512]), len(body) // size // (size // 4) + 2
        for _ in range(min(more_count, most)):
            *listed, more = _numbers(body[more * size : (more + 1) * size]) or [0]
            sectors += listed
        self._table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in sectors[:most]))
        self._entries = _chain(body, self._table, directory, size)
        self.streams = self._top_streams()

    def _top_streams(self) -> dict[str, int]:
        """Where each entry lies, by its name in lower case. Those of embedded files lie deeper, and are left out."""
        found, seen, waiting = {}, set(), [struct.unpack_from("<I", self._entries, 76)[0]]
        while waiting:
            offset = waiting.pop() * _ENTRY_BYTES
            if offset not in seen and offset + _ENTRY_BYTES <= len(self._entries):
                seen.add(offset)
                name = self._entries[offset : offset + 64].decode("utf-16-le", "replace").partition("\0")[0]
                found[name.lower()] = offset
                waiting += struct.unpack_from("<II", self._entries, offset + 68)
        return found

    def read(self, name: str) -> bytes:
        body, table, size = self._body, self._table, self._size
        start, length = struct.unpack_from("<II", self._entries, self.streams[name] + 116)
        if length >= self._small_limit:
            return _chain(body, table, start, size)
        small_streams = _chain(body, table, struct.unpack_from("<I", self._entries, 116)[0], size)
        return _chain(small_streams, _numbers(_chain(body, table, self._small_table, size)), start, 64)


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(body: bytes, table: list[int], sector: int, size: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while sector < len(table) and sector not in sectors:
        sectors[sector] = body[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(sectors.values())
