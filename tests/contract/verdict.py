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
    r"(oven\.\w+|projects/[2789]/).*(flags|\]) was (None|'[a-z_ ]*'|\[[a-z_', ]*\]), and is now \[?'[hH]igh.severity": (
        "On a scale shorter than 10, the top level never raised high_severity. These projects are on 1 to 5."
    ),
    r"projects/1/discuss-next/\?round=1 .*(was 11, and is now 12|had 11 items, and now has 12)": (
        "A dispute between equal means was not listed."
    ),
    r"sheet FMEA rows\[\d+\]\[\d+\] was (\d+\.\d+, and is now \d+$|\"S, O and D are the team's combined)": (
        "The form holds whole numbers. The Ranking sheet still has the fractions."
    ),
    r"sheet Method has lost the note '(Severity, occurrence or detection has no|An expert or a team decision allows)": (
        "Reworded for two factors and for shorter scales."
    ),
    r"projects/1/(ranking/ .*\.results\[2\]\.(score|occurrence|chance_high_priority|rpn_low|rpn_high) was "
    r"(83\.16|4\.5,|0\.40|64\.0|120\.0)|plans/13/ .*risk(_before|_after)? was (434\.27|295\.90|83\.16))": (
        "An expert re-rates a decided occurrence after its action, and the decision used to stand."
    ),
    r"projects/5/actions/ .*\.description was '', and is now 'Dichtung": "Importing a workbook lost actions' details.",
}
SHOWN = 40


def expect_none(differences):
    __tracebackhide__ = True
    found = [line for line in differences if not any(re.search(pattern, line) for pattern in ACCEPTED)]
    if found:
        pytest.fail("\n".join([f"{len(found)} differences from the release:", *found[:SHOWN]]), pytrace=False)
