"""What the documented packages export. Like its neighbours, this also runs alone against a release's checkout."""

import ast
import dataclasses
import inspect
import textwrap
from collections.abc import Mapping
from importlib import import_module

import numpy as np

PACKAGES = ("scoring.engine", "scoring.engine.planning", "assessments.beliefs", "assessments.worksheets")


def describe():
    modules = map(import_module, PACKAGES)
    return {f"{each.__name__}.{name}": described(getattr(each, name)) for each in modules for name in each.__all__}


def described(thing):
    if inspect.isclass(thing) and thing.__module__.startswith("builtins"):
        return {}  # a type alias
    if inspect.isclass(thing):
        return _class(thing)
    if inspect.isroutine(inspect.unwrap(thing)):
        return {"parameters": _parameters(thing)}
    if isinstance(thing, np.dtype):
        return {"members": {name: {} for name in thing.names}}
    if isinstance(thing, Mapping):
        return {"members": {str(key): {} for key in thing}}
    if isinstance(thing, set | frozenset):
        return {"members": {name: {} for name in sorted(map(str, thing))}}
    if isinstance(thing, tuple | list):
        return {"order": [str(getattr(item, "key", item)) for item in thing]}
    return {"value": thing} if isinstance(thing, str | int | float) else {}


def _class(cls):
    ours = [base for base in cls.__mro__ if not base.__module__.startswith(("builtins", "abc", "typing"))]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base), *_assigned(base))}
    members = {}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(cls, name, None)
        members[name] = {"parameters": _parameters(member)} if inspect.isroutine(member) and callable(member) else {}
    bases = [base.__name__ for base in cls.__mro__[:-1] if base.__module__ == "builtins"]
    found = {"members": members | {f"subclass of {base}": {} for base in bases}}
    if any({"__init__", "__new__"} & vars(base).keys() for base in ours):
        found["parameters"] = _parameters(cls)
    if issubclass(cls, tuple):  # programs unpack it, so it cannot even grow
        found["value"] = list(cls._fields)
    return found


def _assigned(cls):
    """The attributes that exist only on instances."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(cls)))
    except OSError:  # made by a call, as a named tuple can be
        return []
    stored = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
    return [node.attr for node in stored if getattr(node.value, "id", "") == "self"]


def _parameters(function):
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    made = {field.name: field.default_factory() for field in fields if callable(field.default_factory)}
    return [
        {"name": name, "kind": each.kind.name}
        | ({} if each.default is each.empty else {"default": _shown(made.get(name, each.default))})
        for name, each in inspect.signature(function).parameters.items()
    ]


def _shown(default):
    """An options object is described by its own class, which may gain fields."""
    return f"{type(default).__name__}()" if dataclasses.is_dataclass(default) else repr(default)
