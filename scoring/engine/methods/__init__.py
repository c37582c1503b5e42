"""The ranking methods, one file each."""

from scoring.engine.methods import am_rpn, cfrpn, d_topsis, mvrpn, mvrpn_spread, rpn
from scoring.engine.methods.base import Method

METHODS: dict[str, Method] = {
    module.METHOD.key: module.METHOD for module in (rpn, mvrpn, mvrpn_spread, am_rpn, cfrpn, d_topsis)
}


def method_index(key: str) -> int:
    """The method's place in a record's `values`, `score` and `flags`."""
    if key not in METHODS:
        raise ValueError(f"There is no method {key!r}. Choose from {', '.join(METHODS)}.")
    return list(METHODS).index(key)
