"""Compares the ways to call Python names and commands. Every call that worked must mean the same."""

from tests.contract.comparing.values import places_in

BY_PLACE = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def python_breaks(kept, now, prefix=""):
    for name, old in kept.items():
        place = prefix + name
        if name not in now:
            yield f"{place} has gone"
            continue
        new = now[name]
        if "parameters" in old:
            yield from (f"{place}: {change}" for change in _call(old["parameters"], new.get("parameters")))
        if "value" in old and not _value_holds(name, old["value"], new.get("value")):
            yield f"{place} was {old['value']!r}, and is now {new.get('value')!r}"
        if None in places_in(old.get("order", []), new.get("order", [])):
            yield f"{place} no longer holds {old['order']} in this order"
        yield from python_breaks(old.get("members", {}), new.get("members", {}), f"{place}.")


def _value_holds(name, old, new):
    may_rise = name.rpartition(".")[2].startswith(("MAX_", "ROW_VERSION"))
    return old == new or (may_rise and isinstance(new, int) and new > old)


def _call(old, new):
    if new is None:
        yield "it can no longer be called"
        return
    today = {each["name"]: (index, each) for index, each in enumerate(new)}
    for index, was in enumerate(old):
        name = was["name"]
        if name not in today:
            yield f"{name} has gone"
            continue
        new_index, now = today.pop(name)
        if now["kind"] not in (was["kind"], "POSITIONAL_OR_KEYWORD") or (
            was["kind"] in BY_PLACE and index != new_index
        ):
            yield f"{name} is passed in another way"
        if "default" in was and was["default"] != now.get("default"):
            yield f"{name} no longer defaults to {was['default']}"
    for name, (_, added) in today.items():
        if "default" not in added and not added["kind"].startswith("VAR_"):
            yield f"{name} is new and required"


def command_breaks(kept, now):
    for command, arguments in kept.items():
        if command not in now:
            yield f"{command} has gone"
            continue
        for name, new in now[command].items():
            if new["required"] and not arguments.get(name, {}).get("required"):
                yield f"{command} {name} is now required"
        for name, old in arguments.items():
            yield from (f"{command} {name} {change}" for change in _argument(old, now[command].get(name)))


def _argument(old, new):
    if new is None:
        yield "has gone"
        return
    for trait in ("values", "repeats", "default"):
        if old[trait] != new[trait]:
            yield f"had {trait} {old[trait]}, and now has {new[trait]}"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        yield "takes fewer values"
