"""Compares JSON values. Like its neighbours, it yields a line for each thing that a program would trip over."""

import math


def same(kept, now):
    if type(kept) in (int, float) and type(now) in (int, float):
        return math.isclose(kept, now, rel_tol=1e-9, abs_tol=1e-12)
    return type(kept) is type(now) and kept == now


def differences(kept, now, place="", excused=lambda key, kept, now: False, key=None):
    """An object may gain keys. A list keeps its length and order."""
    if excused(key, kept, now):
        return
    if isinstance(kept, dict) and isinstance(now, dict):
        for name, value in kept.items():
            if name in now:
                yield from differences(value, now[name], f"{place}.{name}", excused, name)
            else:
                yield f"{place}.{name} has gone"
    elif isinstance(kept, list) and isinstance(now, list):
        if len(kept) != len(now) and key == "flags":
            yield f"{place} was {kept}, and is now {now}"
        elif len(kept) != len(now):
            yield f"{place} had {len(kept)} items, and now has {len(now)}"
        else:
            for index, pair in enumerate(zip(kept, now, strict=True)):
                yield from differences(*pair, f"{place}[{index}]", excused)
    elif not same(kept, now):
        yield f"{place} was {kept!r:.200}, and is now {now!r:.200}"


def places_in(kept, now, matches=same):
    """Where each kept item is, in order, among today's. None for one that is not."""
    start = 0
    for item in kept:
        place = next((index for index in range(start, len(now)) if matches(item, now[index])), None)
        start = start if place is None else place + 1
        yield place
