"""A rating that was given without a signal, on a text that had changed."""

import time

from tests.structure import brake, rate_effect, rate_row


def report(cast, cell, factor, text, at=None):
    return cast.expert.post("rate-seen", cell=cell, factor=factor, text=text, at=at or time.time()).json()["marked"]


def test_it_is_marked_only_if_the_text_differs_and_it_was_not_given_again(cast):
    it, before = brake(cast), time.time() - 1
    rate_row(cast.expert, it.rust, occurrence=2, detection=3)
    rate_row(cast.other_expert, it.rust, occurrence=2, detection=3)
    row = cast.expert.get(f"failure-modes/{it.rust}/")
    assert report(cast, it.rust, "occurrence", f"{row['cause'].upper()}\n{row['prevention']}") == 0
    assert report(cast, it.rust, "occurrence", "Mould", at=before) == 0
    assert report(cast, 10**30, "occurrence", "Mould") == report(cast, it.rust, "colour", "Mould") == 0
    assert report(cast, it.rust, "occurrence", "Mould") == 1
    marks = [each.get(f"failure-modes/{it.rust}/rating/") for each in (cast.expert, cast.other_expert)]
    assert [each["changed_since_rated"] for each in marks] == [["occurrence"], []]


def test_a_shared_effect_goes_by_its_own_text(cast):
    it = brake(cast)
    rate_effect(cast.expert, it.noise, 4)
    cell = cast.project.effects.get(pk=it.noise).cell
    assert (report(cast, cell, "severity", "Noise"), report(cast, cell, "severity", "Squeal")) == (0, 1)
    assert not cast.expert.get(f"effects/{it.noise}/rating/")["done"]
