"""A small invented structure on the shared cast, made over REST."""

from types import SimpleNamespace

from tests.replay import replayed


def add(cast, kind, /, **fields):
    return cast.facilitator.call("post", f"{kind}/", fields, expect=201).json()["id"]


@replayed
def brake(cast):
    """Two failures under one function. Both lead to `no_braking`, and `binds` to `noise` as well.

    `binds` has the causes `rust` and `dirt`, and `cracks` has `fatigue`.
    """
    it = SimpleNamespace(element=add(cast, "elements", name="Caliper", number="10"))
    it.function = add(cast, "functions", element=it.element, name="Clamp the disc")
    it.noise, it.no_braking = add(cast, "effects", name="Noise"), add(cast, "effects", name="Loss of braking")
    it.binds = add(cast, "failures", function=it.function, name="Piston binds", effects=[it.noise, it.no_braking])
    it.cracks = add(cast, "failures", function=it.function, name="Housing cracks", effects=[it.no_braking])
    it.rust = add(cast, "failure-modes", failure=it.binds, cause="Rust")
    it.fatigue = add(cast, "failure-modes", failure=it.cracks, cause="Fatigue")
    it.dirt = add(cast, "failure-modes", failure=it.binds, cause="Dirt")
    return it


def rate_effect(person, effect, severity, **more):
    return person.call("put", f"effects/{effect}/rating/", {"severity": str(severity), **more}, expect=200).json()


def rate_row(person, row, **beliefs):
    body = {factor: str(belief) for factor, belief in beliefs.items()}
    return person.call("patch", f"failure-modes/{row}/rating/", body, expect=200).json()


def effects_of(cast, row):
    failure = cast.facilitator.get(f"failure-modes/{row}/")["failure"]
    return cast.facilitator.get(f"failures/{failure}/")["effects"]
