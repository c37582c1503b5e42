"""What keyboards, input methods and other scripts have in place of ASCII signs and digits."""

import re
import unicodedata

_LOOK_ALIKES = {
    "-": "‐‑‒–—―−﹣﹘⁃─━ーｰ֊־⸺➖",
    "~": "〜〰∼˜⁓",
    ".": "。｡﹒٫",
    "..": "…‥⋯",
    ":": "∶﹕︰꞉",
    ";": "؛﹔",
    "%": "٪﹪",
    "/": "⁄∕",
    "?": "؟﹖",
    "(": "﹙【〔",
    ")": "﹚】〕",
    # Invisible. The overrides of writing direction are not among them: they show digits in another order.
    "": "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad\u061c\u202a\u202b\u202c\u2066\u2067\u2068\u2069\ufe0e\ufe0f",
}
# Not NFKC, which would turn "6½" into "61/2" and "1²" into "12".
_SIGNS = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F) if chr(code) != "，"},
    **{ord(sign): plain for plain, signs in _LOOK_ALIKES.items() for sign in signs},
}
# These part a list. No script writes a decimal with them, but after a lone 0 nothing else can be meant.
_LIST_COMMA = re.compile(r"(?P<decimal>(?<=(?<![\d.])0)[、､﹑，﹐،](?=\d))|[、､﹑，﹐،]")
_CIRCLED = re.compile(r"(?<![\d①-⑳])(?<![\d①-⑳][.,])[①-⑳](?![.,]?[\d①-⑳])")
_FRACTION_AS_SHARE = re.compile(r"(?<=[:=(]) ?[¼-¾⅐-⅞](?!\d)")


def plain_characters(text: str) -> str:
    if text.isascii():
        return text
    text = unicodedata.normalize("NFC", text.translate(_SIGNS))
    text = "".join(str(unicodedata.decimal(char, char)) for char in text)
    text = _LIST_COMMA.sub(lambda comma: "," if comma["decimal"] else ";", text)
    for whole_number in (_CIRCLED, _FRACTION_AS_SHARE):
        text = whole_number.sub(lambda number: unicodedata.normalize("NFKC", number[0]).translate(_SIGNS), text)
    return text


def odd_numeral(text: str) -> str | None:
    """The first character that stands for a number without being a digit, such as ², ½, Ⅶ or 七."""
    return next((char for char in text if char.isnumeric() and not char.isdecimal()), None)
