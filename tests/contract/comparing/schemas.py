"""Compares OpenAPI schemas. A request that was valid must stay so, and an answer must still hold what it promised."""

UPPER_BOUNDS, LOWER_BOUNDS = ("maximum", "maxLength", "maxItems"), ("minimum", "minLength", "minItems")


def schema_breaks(kept, now):
    comparison = _Comparison(kept, now)
    for path, operations in kept["paths"].items():
        for method, operation in operations.items():
            place = f"{method.upper()} {path}"
            if today := now["paths"].get(path, {}).get(method):
                yield from comparison.operation(operation, today, place)
            else:
                yield f"{place} has gone"


class _Comparison:
    def __init__(self, kept, now):
        self.documents = kept, now

    def operation(self, old, new, place):
        if old.get("operationId") != new.get("operationId"):  # generated clients name their functions after it
            yield f"{place} is no longer called {old['operationId']}"
        yield from (f"{place} no longer takes {way}" for way in old.get("security", []) if way not in new["security"])
        yield from self.value(_parameters(old), _parameters(new), f"{place} parameters", sent=True)
        old_body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{place} now requires a body"
        yield from self.content(old_body, new_body, f"{place} request", sent=True)
        for status, response in old["responses"].items():
            if status in new["responses"]:
                yield from self.content(response, new["responses"][status], f"{place} {status}", sent=False)
            else:
                yield f"{place} {status} has gone"

    def content(self, old, new, place, *, sent):
        for kind, media in old.get("content", {}).items():
            if kind in new.get("content", {}):
                yield from self.value(media["schema"], new["content"][kind]["schema"], place, sent=sent)
            else:
                yield f"{place} {kind} has gone"

    def value(self, old, new, place, *, sent):
        old, new = map(_resolved, (old, new), self.documents)
        for word in ("type", "format", "default"):
            if word in old and old[word] != new.get(word):
                yield f"{place}: the {word} was {old[word]!r}, and is now {new.get(word)!r}"
        if "enum" in new:
            yield from (f"{place}: {choice!r} has gone" for choice in old.get("enum", []) if choice not in new["enum"])
        yield from (f"{place} {change}" for change in (_stricter if sent else _looser)(old, new))
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.value(field, new["properties"][name], f"{place}.{name}", sent=sent)
            else:
                yield f"{place}.{name} has gone"
        for word in ("items", "additionalProperties"):
            if isinstance(old.get(word), dict) and isinstance(new.get(word), dict):
                yield from self.value(old[word], new[word], f"{place}[]", sent=sent)


def _stricter(old, new):
    yield from (f"now requires {name}" for name in new.get("required", []) if name not in old.get("required", []))
    if old.get("nullable") and not new.get("nullable"):
        yield "no longer takes null"
    for word in ("enum", "pattern"):
        if word in new and word not in old:
            yield f"is now limited by its {word}"
    for words, sign in ((UPPER_BOUNDS, 1), (LOWER_BOUNDS, -1)):
        for word in words:
            if word in new and (word not in old or sign * new[word] < sign * old[word]):
                yield f"has a tighter {word}"


def _looser(old, new):
    yield from (f"may now lack {name}" for name in old.get("required", []) if name not in new.get("required", []))
    if new.get("nullable") and not old.get("nullable"):
        yield "may now be null"


def _parameters(operation):
    """As the schema of one object."""
    parameters = operation.get("parameters", [])
    return {
        "properties": {each["name"]: each["schema"] for each in parameters},
        "required": [each["name"] for each in parameters if each.get("required")],
    }


def _resolved(schema, document):
    """Components may be renamed, so only what they hold is compared."""
    if "$ref" in schema:
        return _resolved(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    merged = {}
    for part in schema.get("allOf", []):
        merged |= _resolved(part, document)
    return merged | schema
