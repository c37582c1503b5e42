"""What is read from the kept installation: every GET route of the release's own schema, and its pages."""

import re
from itertools import product
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

from tests.contract.caller import API, links_in
from tests.contract.making.recorder import ADMINISTRATOR, EXPERTS, FACILITATOR, METHODS, VIEWER

ROLES = (FACILITATOR, EXPERTS[0], VIEWER)
PROJECT = f"{API}projects/{{project_id}}/"
LISTS = {"mode_id": "failure-modes/?status=all", "member_id": "members/", "action_id": "actions/", "plan_id": "plans/"}
# A value for each query parameter that neither is a switch nor has a list of choices.
SAMPLES = {
    "search": "seal",
    "item": "Pump",
    "failure_mode": 1,
    "action": 1,
    "member": 2,
    "owner": "Werkstatt",
    "due_before": "2500-01-01",
    "at_least": 1,
    "since": "2001-01-01",
    "until": "2999-01-01",
}


def rest_questions(caller, schema, projects):
    found = []
    for path, operations in schema["paths"].items():
        if "get" not in operations:
            continue
        query = {
            each["name"]: each["schema"] for each in operations["get"].get("parameters", []) if each["in"] == "query"
        }
        if not path.startswith(PROJECT):
            found += product((*ROLES, ADMINISTRATOR), [path])
            continue
        for project in projects:
            found += _about_project(caller, path, query, project)
        first = next(_filled(caller, path, projects[0]))
        if "export" not in path and "{" not in path.removeprefix(PROJECT):
            found += [(FACILITATOR, f"{first}?{urlencode(each)}") for each in _filters(query)]
    base = f"{API}projects/{projects[0]}/"
    found += [
        (FACILITATOR, base + route) for route in ("export.json?gzip=true&aliases=true", "export.csv?aliases=true")
    ]
    found += [(FACILITATOR, f"{base}failure-modes/?page_size=2&page=2"), (FACILITATOR, f"{API}projects/?archived=true")]
    found += [(who, f"{API}account/") for who in ("read-only", "expired", "disabled", None)]
    return [{"who": who, "method": "GET", "path": path} for who, path in dict.fromkeys(found)]


def _about_project(caller, path, query, project):
    """The facilitator reads every round under every method; the others read as far as they could differ."""
    last = caller.send(FACILITATOR, "GET", f"{API}projects/{project}/rounds/current/").json()["number"]
    earlier = [{"round": number} for number in range(1, last)] if "round" in query else []
    first, *others = _filled(caller, path, project)
    asked = [(who, first, {}) for who in ROLES] + [(FACILITATOR, first, round) for round in earlier]
    asked += [(who, first, round) for who in ROLES[1:] for round in earlier[:1]]
    if path.endswith(("{plan_id}/", "{action_id}/", "explanation/")):
        asked += [(FACILITATOR, other, {}) for other in others]
    if path.endswith(("ranking/", "explanation/", "export.csv")):
        rounds = [{}, *earlier] if path.endswith("ranking/") else [{}]
        asked += [(FACILITATOR, first, round | {"method": method}) for round, method in product(rounds, METHODS)]
    if "member" in query and path.endswith(("rating/", "importance/", "{mode_id}/")):  # the facilitator has none
        asked += [(FACILITATOR, first, round | {"member": 2}) for round in ({}, *earlier)]
    if path.endswith("history/"):  # longer than a page
        asked.append((FACILITATOR, first, {"page_size": 1000}))
    if path.endswith(".xlsx"):  # slow to write, and the CSV already shows who may see what in which round
        asked = asked[:2]
    return [(who, f"{url}?{urlencode(options)}".rstrip("?")) for who, url, options in asked]


def _filled(caller, path, project):
    """The path with each combination of the project's ids."""
    choices = {"project_id": [project], "factor": ["occurrence"]}
    for name, route in LISTS.items():
        if f"{{{name}}}" in path:
            rows = caller.send(FACILITATOR, "GET", f"{API}projects/{project}/{route}").json()["results"]
            choices[name] = sorted(row["id"] for row in rows) or [999]
    return (path.format(**dict(zip(choices, ids, strict=True))) for ids in product(*choices.values()))


def _filters(query):
    for name, schema in query.items():
        if name == "since" and schema["type"] == "integer":
            yield {name: 1}
        elif name in SAMPLES:
            yield {name: SAMPLES[name]}
        elif schema["type"] == "boolean":
            yield {name: "true"}
        elif name != "method" and "enum" in schema:
            yield from ({name: value} for value in schema["enum"][-1 if name == "ordering" else -2 :])


def page_questions(caller, starts):
    """One of each kind of link that can be reached from `starts`, which are pairs of person and path."""
    waiting, seen, found = list(starts), set(), {}
    while waiting:
        who, path = waiting.pop(0)
        parts = urlsplit(path)
        kind = re.sub(r"\d+|severity|occurrence|detection", "", parts.path), tuple(sorted(parse_qs(parts.query)))
        if (who, kind) in seen or path.startswith((API, "/static/")):
            continue
        response = caller.send(who, "GET", path)
        if response.ok:
            seen.add((who, kind))
            found.setdefault(kind, {"who": who, "method": "GET", "path": path})
            if "html" in response.headers["Content-Type"]:
                waiting += [(who, urljoin(path, link)) for link in links_in(response.text)]
    return list(found.values())
