"""Invented risk matrices."""


def matrix_of(scale, tolerable=6, unacceptable=15):
    """By the product of severity and occurrence from which each class starts."""
    levels = range(1, scale + 1)
    names = ("acceptable", "tolerable", "unacceptable")
    return [[names[(s * o >= tolerable) + (s * o >= unacceptable)] for o in levels] for s in levels]
