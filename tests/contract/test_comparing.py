"""Each comparison lets additions pass, and notices each kind of break."""

import argparse
from dataclasses import field, make_dataclass

import pytest

from tests.contract import verdict
from tests.contract.comparing.answers import exchange_differences
from tests.contract.comparing.schemas import schema_breaks
from tests.contract.comparing.sheets import sheet_differences
from tests.contract.comparing.signatures import command_breaks, python_breaks
from tests.contract.describing.commands import arguments_of
from tests.contract.describing.python_names import described

EARLY, BEGAN, LATE, LATER = (f"20{year}-01-01T00:00:00Z" for year in (30, 31, 32, 33))


def cases(*, fine, broken):
    rows = [(*case, False) for case in fine] + [(*case, True) for case in broken]
    return pytest.mark.parametrize(("old", "new", "breaks"), rows)


def exchange(answer, status=200):
    return {"who": "Expert 1", "method": "GET", "path": "/", "status": status, "answer": answer}


def project_file(version, fields, row):
    return {"format": "quorum-fmea-project", "version": version, "ratings": {"fields": fields, "rows": [row]}}


@cases(
    fine=[
        ({"a": [{"b": 1}]}, {"a": [{"b": 1.0, "c": 2}], "d": 3}),
        ({"score": 0.3}, {"score": 0.1 + 0.2}),
        ({"flags": ["partial"]}, {"flags": ["novel", "partial"]}),
        ({"exported_at": EARLY}, {"exported_at": LATE}),
        (project_file(1, ["a"], [1]), project_file(2, ["b", "a"], [2, 1])),
    ],
    broken=[
        ({"a": None}, {}),
        ({"a": [{"b": 1}]}, {"a": [{"b": 1.000001}]}),
        ({"a": 1}, {"a": True}),
        ({"a": 1}, {"a": "1"}),
        ({"a": [1, 2]}, {"a": [2, 1]}),
        ({"a": [1]}, {"a": [1, 2]}),
        ({"a": {}}, {"a": None}),
        ({"flags": ["partial"]}, {"flags": []}),
        ({"flags": []}, {"flags": ["partial"]}),
        ({"at": LATE}, {"at": LATER}),
        ({"url": "/join/a/"}, {"url": "/join/b/"}),
        ("text/html", "sent to sign in"),
        ({"sheets": {"csv": [["A"], [1]]}}, {"sheets": {"csv": [["A"], [2]]}}),
        (project_file(1, ["a", "b"], [1, 2]), project_file(1, ["b", "a"], [1, 2])),
    ],
)
def test_answers(old, new, breaks):
    assert any(exchange_differences(exchange(old), exchange(new), flags=["partial"])) == breaks


@cases(
    fine=[({"at": LATE, "token": "a"}, {"at": LATER, "token": "b"})],
    broken=[({"at": EARLY}, {"at": LATER}), ({"at": LATE}, {"at": None}), ({"token": "a"}, {"token": None})],
)
def test_answers_to_new_writes(old, new, breaks):
    assert any(exchange_differences(exchange(old), exchange(new), writing_began=BEGAN)) == breaks


@cases(
    fine=[(({"name": ["No."]}, 400), ({"name": ["Sorry."]}, 400))],
    broken=[(({}, 403), ({}, 200)), (({"name": ["No."]}, 400), ({"detail": "No."}, 400))],
)
def test_refusals(old, new, breaks):
    assert any(exchange_differences(exchange(*old), exchange(*new))) == breaks


SHEET = [["As of 2030-01-01"], ["ID", "S", "Due"], ["FM1", 7, "2999-01-01"], ["FM2", 3, None]]


@cases(
    fine=[
        ({"A": SHEET}, {"B": [], "A": [["New"], ["As of 2031-05-06"], *SHEET[1:]]}),
        ({"A": SHEET}, {"A": [[row[0], "new", *row[1:]] for row in SHEET]}),
        ({"Method": SHEET}, {"Method": [*SHEET, ["New"]]}),
    ],
    broken=[
        ({"A": SHEET}, {"B": SHEET}),
        ({"A": SHEET}, {"A": []}),
        ({"A": SHEET}, {"A": SHEET[1:]}),
        ({"A": SHEET}, {"A": SHEET[:-1]}),
        ({"A": SHEET}, {"A": [*SHEET, ["FM3"]]}),
        ({"A": SHEET}, {"A": [row[:2] for row in SHEET]}),
        ({"A": SHEET}, {"A": [*SHEET[:2], ["FM1", 7, "2999-01-02"], SHEET[3]]}),
        ({"A": SHEET}, {"A": [SHEET[0], ["ID", "New", "S", "Due"], *SHEET[2:]]}),
        ({"Method": SHEET}, {"Method": SHEET[:-1]}),
    ],
)
def test_sheets(old, new, breaks):
    assert any(sheet_differences(old, new)) == breaks


def api(sent=None, answered=None, query=(), path="/a/", status="200", kind="application/json", **more):
    def content(name):
        return {"content": {kind: {"schema": {"items": {"allOf": [{"$ref": f"#/components/schemas/{name}"}]}}}}}

    operation = {"parameters": query, "requestBody": content("In"), "responses": {status: content("Out")}} | more
    return {"paths": {path: {"post": operation}}, "components": {"schemas": {"In": sent or {}, "Out": answered or {}}}}


def one(**schema):
    return {"properties": {"a": schema}}


PAGE = {"name": "page", "schema": {"default": 1}}


@cases(
    fine=[
        (api(), api(one(), one() | {"required": ["a"]}, [PAGE])),
        (api(one(enum=[1], maximum=5, minimum=1)), api(one(enum=[1, 2], maximum=6, nullable=True))),
        (api(one() | {"required": ["a"]}), api(one())),
    ],
    broken=[
        (api(), api(path="/b/")),
        (api(), api(status="201")),
        (api(), api(kind="text/csv")),
        (api(operationId="a"), api(operationId="b")),
        (api(security=[{"token": []}]), api(security=[])),
        (api(requestBody={}), api(requestBody={"required": True})),
        (api(query=[PAGE]), api()),
        (api(query=[PAGE]), api(query=[PAGE | {"schema": {"default": 2}}])),
        (api(), api(query=[PAGE | {"required": True}])),
        (api(one()), api()),
        (api(one()), api(one() | {"required": ["a"]})),
        (api(one(enum=[1, 2])), api(one(enum=[1]))),
        (api(one()), api(one(enum=[1]))),
        (api(one(nullable=True)), api(one())),
        (api(one(maxLength=5)), api(one(maxLength=4))),
        (api(one(minimum=0)), api(one(minimum=1))),
        (api(answered=one()), api()),
        (api(answered=one(type="number")), api(answered=one(type="string"))),
        (api(answered=one(enum=[1, 2])), api(answered=one(enum=[1]))),
        (api(answered=one()), api(answered=one(nullable=True))),
        (api(answered=one() | {"required": ["a"]}), api(answered=one())),
    ],
)
def test_schemas(old, new, breaks):
    assert any(schema_breaks(old, new)) == breaks


def record(*fields, **members):
    return make_dataclass("Record", fields, namespace=members)


class Located(ValueError):
    def __init__(self):
        self.row = 1


class Unlocated(ValueError):
    def __init__(self):
        self._row = 1


@cases(
    fine=[
        (lambda a, *, b=1: 0, lambda a=0, b=1, c=2, **more: 0),
        (record("a"), record("a", ("b", list, field(default_factory=list)))),
        (("a", "b"), ("a", "c", "b")),
        ({"a": 1}, {"a": 1, "b": 2}),
    ],
    broken=[
        (lambda a: 0, lambda b: 0),
        (lambda a, b: 0, lambda b, a: 0),
        (lambda a: 0, lambda *, a: 0),
        (lambda a: 0, lambda a, /: 0),
        (lambda a: 0, lambda a, *, b: 0),
        (lambda a=1: 0, lambda a=2: 0),
        (lambda a=1: 0, lambda a: 0),
        (lambda: 0, 1),
        (record("a", "b"), record("a")),
        (record(size=property(len)), record()),
        (record(pick=lambda self, a: 0), record(pick=lambda self: 0)),
        (Located, Unlocated),
        (type("Error", (ValueError,), {}), type("Error", (Exception,), {})),
        (("a", "b"), ("b", "a")),
        ({"a": 1}, {"b": 1}),
        (1, 2),
    ],
)
def test_python_names(old, new, breaks):
    assert any(python_breaks({"name": described(old)}, {"name": described(new)})) == breaks


@cases(fine=[(5, 6)], broken=[(5, 4)])
def test_limits_may_only_rise(old, new, breaks):
    assert any(python_breaks({"a.MAX_ROWS": described(old)}, {"a.MAX_ROWS": described(new)})) == breaks


def command(*names, **options):
    parser = argparse.ArgumentParser()
    for name in names:
        parser.add_argument(name, **options)
    return {"rank": arguments_of(parser)}


@cases(
    fine=[(command("file"), command("path", "--a")), (command("--a", choices="x"), command("--a", choices="xy"))],
    broken=[
        (command(), {}),
        (command("--a"), command("--b")),
        (command("file"), command("file", "other")),
        (command("--a"), command("--a", required=True)),
        (command("--a", default=1), command("--a", default=2)),
        (command("--a", action="store_true"), command("--a", default=False)),
        (command("--a", action="append"), command("--a")),
        (command("--a", choices="xy"), command("--a", choices="x")),
        (command("--a"), command("--a", choices="x")),
    ],
)
def test_commands(old, new, breaks):
    assert any(command_breaks(old, new)) == breaks


def test_only_accepted_differences_pass(monkeypatch):
    monkeypatch.setattr(verdict, "ACCEPTED", {r"\.score was": "It was wrong."})
    verdict.expect_none(["a.score was 1"])
    with pytest.raises(pytest.fail.Exception, match="rank was 1"):
        verdict.expect_none(["a.score was 1", "a.rank was 1"])
