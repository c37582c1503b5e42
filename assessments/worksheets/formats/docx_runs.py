"""The text of a Word paragraph."""

from xml.etree.ElementTree import Element

from .documents import Content, raised
from .docx_styles import is_on, number_in, value_of
from .unread import COMMENT, EMBEDDED, FOOTNOTE, PICTURE, TEXT_BOX
from .xml_parts import attribute, child, children, descendants, local

_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_NOT_SHOWN = {"pPr", "rPr", "sdtPr", "del", "moveFrom", "rt"}
_NAMED = {"commentReference": COMMENT, "footnoteReference": FOOTNOTE, "endnoteReference": FOOTNOTE}
# These fonts draw their own signs at the codes of others.
_FONTS = {
    "symbol": {
        **{code: chr(code) for code in b" !#%&()+,./0123456789:;<=>?[]_{|}"},
        **dict(zip(b"abcdefghiklmnopqrstuwxyz", "αβχδεφγηικλμνοπθρστυωξψζ", strict=True)),
        **dict(zip(b"DFGLPQSW-*~", "ΔΦΓΛΠΘΣΩ-*~", strict=True)),
        **dict(zip(b"\xa3\xa5\xab\xac\xad\xae\xaf\xb0\xb1\xb3\xb4\xb7", "≤∞↔←↑→↓°±≥×•", strict=True)),
        **dict(zip(b"\xb8\xb9\xbb\xc6\xd1\xd6\xde\xe0", "÷≠≈∅∇√⇒◊", strict=True)),
    },
    "wingdings": dict(zip(b"\xfb\xfc\xfd\xfe\xa8\xa7lnou\xdf\xe0\xe8", "✗✓☒☑☐▪●■□◆←→→", strict=True)),
}
_UNKNOWN_SIGN = "\ufffd"


def read_runs(element: Element, content: Content, boxes: list[Element] | None) -> None:
    """Text boxes go to `boxes` if there is a place for them, and are otherwise only named."""
    for each in children(element):
        name = local(each.tag)
        if name == "r":
            _read_run(each, content, boxes)
        elif name not in _NOT_SHOWN and (name != "sdt" or child(each, "sdtPr", "showingPlcHdr") is None):
            read_runs(each, content, boxes)


def _read_run(run: Element, content: Content, boxes: list[Element] | None) -> None:
    look = child(run, "rPr")
    if look is not None and is_on(child(look, "vanish")):
        return
    text = ""
    for each in children(run):
        name = local(each.tag)
        if name == "t":
            text += each.text or ""
        elif name in _SIGNS:
            text += _SIGNS[name]
        elif name == "sym":
            text += _sign(attribute(each, "font"), int(attribute(each, "char") or "0", 16))
        elif name == "fldChar":
            text += _form_field(child(each, "ffData"))
        elif name in _NAMED:
            content.unread.append((_NAMED[name], ""))
        elif name == "ruby":
            read_runs(each, content, boxes)
        elif name in ("drawing", "pict", "object"):
            _read_drawing(each, content, boxes)
    if look is not None and text:
        if (font := attribute(child(look, "rFonts"), "ascii")).lower() in _FONTS:
            text = "".join(char if char.isspace() else _sign(font, ord(char)) for char in text)
        if value_of(look, "vertAlign") == "superscript":
            text = raised(text)
        content.is_struck |= is_on(child(look, "strike")) or is_on(child(look, "dstrike"))
    content.pieces.append(text)


def _sign(font: str, code: int) -> str:
    if 0x100 <= code < 0xD800:
        return chr(code)
    if font.lower() in _FONTS:
        return _FONTS[font.lower()].get(code & 0xFF, _UNKNOWN_SIGN)
    return chr(code) if 0 <= code < 0x100 and "dings" not in font else _UNKNOWN_SIGN


def _form_field(data: Element | None) -> str:
    """A drop-down or a check box of the older kind keeps its value in its settings, and has no text."""
    if (choices := child(data, "ddList")) is not None:
        entries = [attribute(entry, "val") for entry in descendants(choices, "listEntry")]
        chosen = number_in(choices, "result", number_in(choices, "default", 0))
        return "".join(entries[chosen : chosen + 1])
    if (box := child(data, "checkBox")) is not None:
        checked = child(box, "checked")
        return "☒" if is_on(child(box, "default") if checked is None else checked) else "☐"
    return ""


def _read_drawing(drawing: Element, content: Content, boxes: list[Element] | None) -> None:
    found = _text_boxes(drawing)
    if boxes is not None:
        boxes += found
    elif text := " ".join(each.text or "" for box in found for each in descendants(box, "t")).strip():
        content.unread.append((TEXT_BOX, text))
    if local(drawing.tag) == "object":
        content.unread.append((EMBEDDED, ""))
    elif not found and any(local(each.tag) in ("blip", "imagedata") for each in drawing.iter()):
        content.unread.append((PICTURE, ""))


def _text_boxes(element: Element) -> list[Element]:
    if local(element.tag) == "txbxContent":
        return [element]
    return [box for each in children(element) for box in _text_boxes(each)]
