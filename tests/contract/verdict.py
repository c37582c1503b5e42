"""Fails a test for differences from a release, except those that were accepted on purpose."""

import re

import pytest

# A pattern for the lines that a test prints, and why no program is broken: a wrong result was corrected, or a sentence
# for people was reworded. Kept data is never edited.
ACCEPTED: dict[str, str] = {
    r"rating-sheet\.xlsx.* has lost the note 'Quorum FMEA rating sheet .* Code: ": (
        "A seat's code is now signed. Sheets with the old one still import."
    ),
    r"aliases=true as Facilitator 1: \.(failure_modes had|history had|\w+\[\d+\]\.entered_by was)": (
        "The JSON with aliases held more than a viewer may see: proposals, and who entered an absent member's opinions."
    ),
}
SHOWN = 40


def expect_none(differences):
    __tracebackhide__ = True
    found = [line for line in differences if not any(re.search(pattern, line) for pattern in ACCEPTED)]
    if found:
        pytest.fail("\n".join([f"{len(found)} differences from the release:", *found[:SHOWN]]), pytrace=False)
