"""The text that a line or a cell of Markdown shows."""

import re
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.token import Token

from ..grid import clean_text
from ..problems import WorksheetError
from .documents import raised
from .html_tables import BLOCKS
from .messages import TOO_INTRICATE

_MARKED_UP = re.compile(r"[\\*`\[<]|&#?\w+;|(?<![^\W_])_")
_WHOLLY_MARKED = re.compile(r"(\*\*|`)([^\\*`\[<&_\s][^\\*`\[<&_]*+)(?<!\s)\1")
# By the specification S*O*D is SOD with an O in italics, which its author never means.
_PRODUCT = re.compile(r"(?<=[0-9A-Za-z])\*(?=[0-9A-Za-z])")
_BREAK = re.compile(r" ?<br ?/?> ?")
_STAND_IN = "\ue02a"
_TAG = re.compile(r"<(/?)([a-zA-Z][a-zA-Z0-9]*)")
_INLINE_TAGS = {"a", "b", "i", "u", "em", "strong", "span", "font", "code", "kbd", "mark", "small", "big", "sub", "ins"}
_INLINE_TAGS |= {"abbr", "center", "details", "img", "input", "nobr", "tt", "wbr"}
_LONGEST = 10_000
# The parser needs some microseconds for each character of markup, and most for a bracket.
_MAX_MARKS = 200_000
_MARKS = re.compile(r"[\\*`\[\]<&_!\-+=:#$%@^{}~>]")


@cache
def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark")


class ShownTexts(dict[str, str]):
    """By their source. Struck-out text keeps its ~~ marks, so that a withdrawn rating is not taken for a valid one."""

    def __init__(self, link_names: list[str]) -> None:
        self._links = {" ".join(name.split()).upper(): {"href": "", "title": ""} for name in link_names}
        self._marks = 0

    def __missing__(self, source: str) -> str:
        text = source.strip()
        if len(text) <= _LONGEST and _MARKED_UP.search(text):
            if whole := _WHOLLY_MARKED.fullmatch(text):
                text = whole[2]
            else:
                text = self._parsed(text) if _MARKED_UP.search(lines := _BREAK.sub("\n", text)) else lines
        if len(self) > 100_000:
            self.clear()
        self[source] = text = clean_text(text)
        return text

    def _parsed(self, text: str) -> str:
        self._marks += len(_MARKS.findall(text)) + 4 * text.count("[")
        if self._marks > _MAX_MARKS:
            raise WorksheetError(TOO_INTRICATE)
        (line,) = _parser().parseInline(_PRODUCT.sub(_STAND_IN, text), {"references": self._links})
        return re.sub(r" ?\n ?", "\n", _shown(line.children or [])).replace(_STAND_IN, "*")


def _shown(tokens: list[Token]) -> str:
    pieces, is_raised = [""], False
    for token in tokens:
        if token.type == "image":
            pieces.append(_shown(token.children or []))
        elif token.type != "html_inline":
            pieces.append(raised(token.content) if is_raised else token.content)
        elif tag := _TAG.match(token.content):
            name = tag[2].lower()
            if name == "br" or (name in BLOCKS and next(filter(None, reversed(pieces)), "\n") != "\n"):
                pieces.append("\n")
            elif name == "sup":
                is_raised = not tag[1]
            elif name in ("s", "del", "strike"):
                pieces.append("~~")
            elif name not in _INLINE_TAGS and name not in BLOCKS:
                # List<Part> or <threshold> is text to its author.
                pieces.append(token.content)
    return "".join(pieces)
