"""Streams XML a row at a time, so that memory follows the filled cells and not the size of the file."""

import random
import re
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser
from xml.parsers import expat

from ..problems import WorksheetError
from .messages import DAMAGED, TOO_INTRICATE

CHUNK_BYTES = 1 << 17
# What may be held in memory while one element is still open.
_MAX_OPEN_NODES = 600_000
_MAX_OPEN_BYTES = 24 << 20
# The parser keeps every name that it has seen, spelled out with its namespace.
_LONG_NAMESPACE = re.compile(rb"""xmlns[^\s=<]{0,99}+\s*+=\s*+(?:"[^"]{500}|'[^']{500})""")
_NAME = re.compile(rb"""<[^\s<>/]++|\s[^\s<>=]++=["']""")
_MAX_SAMPLED_NAMES = 4000


@lru_cache(maxsize=2048)
def local(name: str) -> str:
    """A name without its namespace, which differs between the strict and the transitional form of a format."""
    return name.rpartition("}")[2]


def attribute(element: Element | None, name: str, default: str = "") -> str:
    if element is not None:
        for key, value in element.items():
            if local(key) == name:
                return value
    return default


def children(element: Element) -> Iterator[Element]:
    for each in element:
        if local(each.tag) == "AlternateContent":
            yield from children(_alternative(each))
        else:
            yield each


def child(element: Element | None, *path: str) -> Element | None:
    for name in path:
        if element is not None:
            element = next((each for each in children(element) if local(each.tag) == name), None)
    return element


def descendants(element: Element, name: str) -> Iterator[Element]:
    return (each for each in element.iter() if local(each.tag) == name)


def _alternative(content: Element) -> Element:
    """Each choice needs some extension of the format. The fallback is meant for readers like this one."""
    fallback = next((each for each in content if local(each.tag) == "Fallback" and len(each)), None)
    return fallback if fallback is not None else next(iter(content), content)


def chunks_of(data: bytes) -> Iterator[bytes]:
    return (data[start : start + CHUNK_BYTES] for start in range(0, len(data), CHUNK_BYTES))


def stream(chunks: Iterable[bytes], containers: Collection[str] = ()) -> Iterator[tuple[str, Element]]:
    """The root and the `containers` as they open, and every other child of theirs once it is whole, by local name."""
    builder = TreeBuilder()
    top = builder.start("", {})
    parser, guard = XMLParser(target=builder), _Guard()
    opened: set[Element] = set()

    def drain(parent: Element, is_closed: bool) -> Iterator[tuple[str, Element]]:
        unfinished = None if is_closed or not len(parent) else parent[-1]
        for element in parent:
            name = local(element.tag)
            if name in containers or parent is top:
                if element not in opened:
                    opened.add(element)
                    yield name, element
                yield from drain(element, element is not unfinished)
                if element is not unfinished:
                    opened.remove(element)
            elif element is not unfinished:
                if name == "AlternateContent":
                    yield from drain(_alternative(element), True)
                else:
                    yield name, element
        del parent[: None if unfinished is None else -1]

    nodes = size = 0
    for chunk in _at_tags(chunks):
        nodes, size = nodes + chunk.count(b"<") + chunk.count(b"="), size + len(chunk)
        if nodes > _MAX_OPEN_NODES or size > _MAX_OPEN_BYTES:
            raise WorksheetError(TOO_INTRICATE)
        guard.check(chunk)
        parser.feed(chunk)
        for found in drain(top, False):
            nodes = size = 0
            yield found
    parser.close()
    yield from drain(top, True)


def _at_tags(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """expat scans an unfinished tag again with each chunk, so the pieces of a long one are joined first."""
    held = bytearray()
    for chunk in chunks:
        held += chunk
        if b"<" in chunk or len(held) > _MAX_OPEN_BYTES:
            yield bytes(held)
            held.clear()
    yield bytes(held)


class _Guard:
    """Refuses what could expand without bound: entities, a namespace of great length, and ever new names."""

    def __init__(self) -> None:
        self._has_seen_root = False
        self._names: set[bytes] = set()
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._root

    def check(self, chunk: bytes) -> None:
        for start in range(0, len(chunk), step := max(512, len(chunk) // 16)):
            if not self._has_seen_root:
                self._parser.Parse(chunk[start : start + step], False)
        # A sample is enough to notice millions of names, and costs little.
        start = random.randrange(len(chunk) + 1)
        self._names.update(_NAME.findall(chunk, start, start + len(chunk) // 200))
        if len(self._names) > _MAX_SAMPLED_NAMES or _LONG_NAMESPACE.search(chunk):
            raise WorksheetError(DAMAGED)

    def _doctype(self, name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if has_declarations:
            raise WorksheetError(DAMAGED)

    def _root(self, name: str, attributes: dict[str, str]) -> None:
        self._has_seen_root = True
