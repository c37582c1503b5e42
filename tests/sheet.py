"""The Worksheet page's requests, without a browser."""

from uuid import uuid4


def sync(person, edits=(), have=None):
    body = {"edits": list(edits), "have": have or {}}
    response = person.browser.post(person.cast.url("worksheet-sync"), body, content_type="application/json")
    assert response.status_code == 200, response.text
    return response.json()


def attempt(person, *steps, **edit):
    return sync(person, [{"id": uuid4().hex[:12], "steps": steps, **edit}])["results"][0]


def edit(person, *steps, **more):
    result = attempt(person, *steps, **more)
    assert "refused" not in result, result
    return result


def undo(person, result):
    return edit(person, undo=result["id"])


def held(person, store="nodes"):
    """What the page would hold of one kind, by key."""
    buckets = sync(person)["buckets"]
    parts = [content for name, (_hash, content) in buckets.items() if name.split(".")[0] == store]
    return {key: record for part in parts for key, record in part.items()}


def setting(key, field, value, was=""):
    return {"do": "set", "key": key, "values": {field: value}, "was": {field: was}}


def adding(key, parent, before=None, **values):
    return {"do": "add", "key": key, "parent": parent, "before": before, "values": values}


def stored(cast, *fields):
    """The rows as the database has them, in its order."""
    return list(cast.project.failure_modes.filter(status="active").values_list(*fields, flat=len(fields) == 1))
