"""Records in buckets, each with a hash. A page names the hashes that it has, and is sent only the other buckets."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

IDS_PER_BUCKET = 128
_encode = json.JSONEncoder(separators=(",", ":"), default=str).encode


class Bucket(NamedTuple):
    hash: str
    json: str


Buckets = dict[str, Bucket]


def bucket(content: Any) -> Bucket:
    text = _encode(content)
    return Bucket(hashlib.sha256(text.encode()).hexdigest()[:12], text)


def by_id(name: str, records: Mapping[int, Any], prefix: str = "") -> Buckets:
    """Each record is under its id, after `prefix`."""
    groups: dict[int, dict[str, Any]] = defaultdict(dict)
    for pk in sorted(records):
        groups[pk // IDS_PER_BUCKET][f"{prefix}{pk}"] = records[pk]
    return {f"{name}.{prefix}{number}": bucket(group) for number, group in groups.items()}


def difference(buckets: Buckets, known: Mapping[str, Any]) -> str:
    """As a JSON object: [hash, content] for each bucket that differs, and null for each that has gone."""
    fresh = [f'"{name}":["{each.hash}",{each.json}]' for name, each in buckets.items() if known.get(name) != each.hash]
    gone = [f"{_encode(name)}:null" for name in known if name not in buckets]
    return "{" + ",".join(fresh + gone) + "}"
