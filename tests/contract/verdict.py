"""Fails a test for differences from a release, except those that were accepted on purpose."""

import re

import pytest

# A pattern for the lines that a test prints, and why no program is broken: a wrong result was corrected, or a sentence
# for people was reworded. Kept data is never edited.
ACCEPTED: dict[str, str] = {}
SHOWN = 40


def expect_none(differences):
    __tracebackhide__ = True
    found = [line for line in differences if not any(re.search(pattern, line) for pattern in ACCEPTED)]
    if found:
        pytest.fail("\n".join([f"{len(found)} differences from the release:", *found[:SHOWN]]), pytrace=False)
