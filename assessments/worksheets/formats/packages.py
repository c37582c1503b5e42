"""The ZIP archive of an Office or OpenDocument file, and the relationships between its parts."""

import io
import posixpath
import zipfile
from collections.abc import Collection, Iterator
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from ..limits import MAX_UNPACKED_BYTES
from ..problems import WorksheetError
from .messages import DAMAGED, PROTECTED
from .xml_parts import CHUNK_BYTES, stream

_MAX_RELATIONS = 200_000


class Relation(NamedTuple):
    kind: str
    part: str


def _part_name(name: str) -> str:
    return posixpath.normpath("/" + unquote(name).replace("\\", "/").lstrip("/")).lower()[1:]


class Package:
    """Parts are named in lower case, with no leading slash."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        members = self._archive.infolist()
        # zipfile stops at a member's declared size, so the declared sizes bound the work.
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise WorksheetError(f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // 1024**2} MB.")
        if any(member.flag_bits & 1 for member in members):
            raise WorksheetError(PROTECTED)
        self._members = {_part_name(member.filename): member for member in members}
        self._claimed: set[str] = set()

    def __contains__(self, part: str) -> bool:
        return part in self._members

    def size(self, part: str) -> int:
        return self._members[part].file_size

    def xml_parts(self) -> list[str]:
        return [part for part in self._members if part.endswith((".xml", ".rels"))]

    def claim(self, part: str) -> bool:
        """True once for each part that exists. Many references to one part would multiply the work."""
        is_new = part in self and part not in self._claimed
        self._claimed.add(part)
        return is_new

    def chunks(self, part: str) -> Iterator[bytes]:
        member = self._members[part]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise WorksheetError(DAMAGED)
        with self._archive.open(member) as source:
            while chunk := source.read(CHUNK_BYTES):
                yield chunk

    def elements(self, part: str, containers: Collection[str] = ()) -> Iterator[tuple[str, Element]]:
        """As `stream` gives them. A missing part has none."""
        return stream(self.chunks(part), containers) if part in self and self.size(part) else iter(())

    def relations(self, part: str) -> dict[str, Relation]:
        folder, name = posixpath.split(part)
        found = {}
        for tag, element in self.elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if tag == "Relationship" and element.get("TargetMode") != "External":
                target = element.get("Target", "").replace("\\", "/")
                path = _part_name(posixpath.join(folder, target))
                # Some writers mean a path from the root, and leave out its slash.
                path = _part_name(target) if path not in self and _part_name(target) in self else path
                found[element.get("Id", "")] = Relation(element.get("Type", "").rpartition("/")[2], path)
                if len(found) > _MAX_RELATIONS:
                    raise WorksheetError(DAMAGED)
        return found

    def main_part(self) -> str:
        named = [part for kind, part in self.relations("").values() if kind == "officeDocument"]
        usual = ["xl/workbook.xml", "xl/workbook.bin", "word/document.xml"]
        return next((part for part in named + usual if part in self), "")


def related(relations: dict[str, Relation], kind: str, beside: str) -> str:
    """The one part of a kind. If no relationship names it, it may still lie where it usually does."""
    usual = posixpath.join(posixpath.dirname(beside), f"{kind.lower()}.xml")
    return next((relation.part for relation in relations.values() if relation.kind == kind), usual)
