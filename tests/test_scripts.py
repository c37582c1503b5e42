"""The scripts keep to the oldest browsers that docs/experts.md names. A browser test runs them without these too."""

import re

from django.conf import settings

TOO_NEW = re.compile(
    r"\.(at|toSorted|toSpliced|toReversed|with|findLast|findLastIndex|groupBy|requestSubmit|showModal|showPopover)\("
    r"|\.(submitter|inert|role|aria[A-Z]\w+)\b|AbortSignal\.|Object\.hasOwn\(|structuredClone|BroadcastChannel"
    r"|randomUUID|withResolvers|requestIdleCallback|checkVisibility|\(\?<[=!]|static \{|:has\(|^await "
)


def test_no_script_needs_a_newer_browser():
    scripts = list((settings.ASSET_DIR / "static" / "js").rglob("*.js"))
    assert len(scripts) > 10
    lines = [(path.name, line) for path in scripts for line in path.read_text().splitlines()]
    assert [(name, line) for name, line in lines if TOO_NEW.search(line)] == []
