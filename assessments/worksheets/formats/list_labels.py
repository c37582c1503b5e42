"""The numbers of automatic lists."""

_ROMAN = {"M": 1000, "CM": 900, "D": 500, "CD": 400, "C": 100, "XC": 90, "L": 50, "XL": 40, "X": 10, "IX": 9}
_ROMAN |= {"V": 5, "IV": 4, "I": 1}
_LARGEST_IN_LETTERS = 780


def list_label(number: int, first: str) -> str:
    """`first` is how the list writes its first number: 1, 01, a, A, i or I."""
    if first not in ("a", "A", "i", "I") or not 0 < number <= _LARGEST_IN_LETTERS:
        return f"{number:02}" if first == "01" else str(number)
    if first in ("a", "A"):
        rounds, letter = divmod(number - 1, 26)
        return chr(ord(first) + letter) * (rounds + 1)
    label = ""
    for sign, value in _ROMAN.items():
        times, number = divmod(number, value)
        label += sign * times
    return label if first == "I" else label.lower()
