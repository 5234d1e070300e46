"""OpenFst's STTable, the container of a `.far` archive: keys, each with a serialised FST."""

import struct
from collections.abc import Mapping

MAGIC = struct.pack("<i", 2125656924)


def pack(entries: Mapping[str, bytes]) -> bytes:
    """An STTable: a header, the entries in byte order of their keys, and an index of their offsets."""
    chunks, offsets, offset = [MAGIC + struct.pack("<i", 1)], [], 8
    for key in sorted(entries, key=str.encode):
        chunks.append(struct.pack("<i", len(key.encode())) + key.encode() + entries[key])
        offsets.append(offset)
        offset += len(chunks[-1])
    return b"".join(chunks) + struct.pack(f"<{len(offsets) + 2}q", len(offsets), *offsets, len(offsets))


def unpack(data: bytes) -> dict[str, bytes]:
    (count,) = struct.unpack("<q", data[-8:])
    end = len(data) - 8 * (count + 2)
    offsets = struct.unpack_from(f"<{count}q", data, end + 8)
    entries = {}
    for start, stop in zip(offsets, (*offsets[1:], end)):
        key_end = start + 4 + struct.unpack_from("<i", data, start)[0]
        entries[data[start + 4 : key_end].decode()] = data[key_end:stop]
    return entries
