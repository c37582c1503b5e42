"""Forms, level wording, labels, the risk matrix and the number of factors."""

import pytest
from django.core.exceptions import ValidationError

from assessments.beliefs import FACTORS
from assessments.levels.tables import read_table
from assessments.models import Form, Project
from tests.matrices import matrix_of
from tests.open_form import OpenForm
from tests.structure import brake, rate_effect, rate_row


def patch(cast, expect=200, **settings):
    return cast.facilitator.call("patch", "", settings, expect=expect).json()


def test_the_api_keeps_its_defaults_and_the_page_asks_one_question(cast):
    made = cast.facilitator.api.post("/api/v1/projects/", {"name": "By a program"}).json()
    assert (made["form"], made["doubt"], made["factors"], made["acceptability"]) == ("plain", "frame", 3, [])
    for kind, expected in {"process": ("aiag_vda_process", 3), "two_factors": ("plain", 2), "": ("plain", 3)}.items():
        cast.facilitator.browser.post("/projects/new/", {"name": kind or "Old form", "scale": 10, "kind": kind})
        project = Project.objects.first()
        assert (project.form, project.factors, project.doubt) == (*expected, "own")


def test_each_form_has_its_own_wording_and_a_project_keeps_what_it_wrote(cast):
    patch(cast, levels={"severity": list("abcdefghij")})
    wordings = [patch(cast, form=form)["levels"] for form in Form.values]
    assert (
        len({tuple(each["occurrence"]) for each in wordings})
        == len({tuple(each["detection"]) for each in wordings})
        == 4
    )
    assert all(len(set(lines)) == 10 for each in wordings for lines in each.values())
    assert all(each["severity"] == list("abcdefghij") for each in wordings)


def test_labels_can_be_typed_wherever_a_rating_is(cast):
    patch(cast, scale=5, labels={"severity": ["IV", "III", "II", "I", ""], "occurrence": list("EDCBA")})
    it = brake(cast)
    answer = rate_row(cast.expert, cast.leak.pk, severity="ii", occurrence="A-B", detection=2)
    assert (answer["severity"], answer["occurrence"]) == ("3", "4-5")
    assert rate_effect(cast.expert, it.noise, "I")["severity"] == "4"
    cast.expert.call("post", "ratings/", {"ratings": [{"failure_mode": cast.clog.pk, "occurrence": "d"}]}, expect=200)
    assert cast.expert.get(f"failure-modes/{cast.clog.pk}/rating/")["occurrence"] == "2"
    route = f"failure-modes/{cast.leak.pk}/decisions/occurrence/"
    assert (
        cast.facilitator.call("put", route, {"belief": "C", "reason": "Field data"}, expect=200).json()["belief"] == "3"
    )
    refused = cast.expert.call("patch", f"failure-modes/{cast.leak.pk}/rating/", {"severity": "A"}, expect=400)
    assert "IV = 1" in refused.json()["severity"][0]
    assert "B · " in cast.expert.page("rate-mode", cast.leak.pk).text


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ({"labels": {"severity": ["A"] * 10}}, "label of two levels"),
        ({"labels": {"severity": ["A", "B"]}}, "for each of the 10 levels"),
        ({"acceptability": matrix_of(5)}, "10 rows of 10"),
        ({"acceptability": matrix_of(10)[::-1]}, "wrong way round"),
        ({"factors": 2, "form": "aiag4"}, "need detection"),
        ({"factors": 1}, "greater than or equal to 2"),
    ],
)
def test_settings_that_do_not_fit_are_refused_whole(cast, settings, says):
    assert says in str(patch(cast, 400, name="Renamed", **settings))
    assert cast.project.name == "Pump study"


def test_a_new_scale_takes_the_labels_and_the_matrix_with_it(cast):
    patch(cast, acceptability=matrix_of(10), labels={"severity": list("ABCDEFGHIJ")})
    assert [change["new"] for change in cast.facilitator.get("history/")["results"][0]["changes"]][:2] == ["A", "B"]
    answer = patch(cast, scale=5)
    assert (answer["labels"], answer["acceptability"]) == ({}, [])


def test_the_factors_change_while_nothing_is_lost_and_progress_follows(cast):
    route = f"failure-modes/{cast.leak.pk}/rating/"
    assert not rate_row(cast.expert, cast.leak.pk, severity=5, occurrence=3)["done"]
    patch(cast, factors=2)
    assert cast.expert.get(route)["done"]
    patch(cast, factors=3)
    assert not cast.expert.get(route)["done"]
    rate_row(cast.expert, cast.leak.pk, detection=2)
    assert "would be lost" in patch(cast, 400, factors=2)["factors"][0]
    rate_row(cast.expert, cast.leak.pk, detection="")
    cast.close()
    assert "round is closed" in patch(cast, 400, factors=2)["factors"][0]


def test_a_copy_has_the_same_scales(cast):
    settings = {
        "factors": 2,
        "doubt": "own",
        "acceptability": matrix_of(10),
        "labels": {"severity": list("ABCDEFGHIJ")},
    }
    patch(cast, **settings)
    copy = cast.facilitator.call("post", "copy/", {"name": "Again"}, expect=201).json()
    assert {name: copy[name] for name in settings} == settings


@pytest.mark.parametrize(
    ("text", "only", "levels", "labels"),
    [
        ("3\tBad\n2\tPoor\n1\tFine\n", "severity", {"severity": ["Fine", "Poor", "Bad"]}, {}),
        ("1. Fine\n2 - Poor\n3: Bad", "severity", {"severity": ["Fine", "Poor", "Bad"]}, {}),
        (
            'Effect\tCriteria\tRank\r\nBad\t"Two\nlines"\t2-3\r\nFine\t\t1',
            "severity",
            {"severity": ["Fine", *["Bad: Two lines"] * 2]},
            {},
        ),
        (
            "Occurrence\tLabel\tRate\n3\tA\tDaily\n2\tB\tYearly\n1\tC\tNever",
            "",
            {"occurrence": ["Never", "Yearly", "Daily"]},
            {"occurrence": list("CBA")},
        ),
        (
            "Level\tDetection\tSeverity\n1\ta\tx\n2\tb\ty\n3\tc\tz",
            "",
            {"detection": list("abc"), "severity": list("xyz")},
            {},
        ),
    ],
)
def test_a_company_table_is_read_as_it_is_copied(text, only, levels, labels):
    assert read_table(text, 3, FACTORS, only) == (levels, labels)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Bad\nPoor\nFine", "No level numbers"),
        ("1\ta\n3\tc", "no line for level 2"),
        ("1\ta\n2\tb\n2\tc", "Line 3 repeats a level"),
        ("1\ta\n2\tb\n3\tc\n4\td", "Line 4 is off"),
        ("1\ta\n\tmore\n2\tb\n3\tc", "Line 2 has no level"),
        ("1\ta\n2\tb\n3\tc", "which factor the column 2"),
        ("1\ta\t3\n2\tb\t2\n3\tc\t1", "Several columns"),
        ("1\t\n2\t\n3\t", "no wording"),
    ],
)
def test_a_table_with_two_readings_is_refused_with_the_place(text, says):
    with pytest.raises(ValidationError, match=says):
        read_table(text, 3, FACTORS)


def test_a_pasted_column_never_fills_another_factor_than_it_names():
    table = "Level\tSeverity\tOccurrence\tDetection\n" + "".join(f"{n}\ts{n}\to{n}\td{n}\n" for n in (1, 2, 3))
    severity, occurrence = ["s1", "s2", "s3"], ["o1", "o2", "o3"]
    assert read_table(table, 3, FACTORS[:2]).levels == {"severity": severity, "occurrence": occurrence}
    assert read_table(table, 3, FACTORS, "occurrence").levels == {"occurrence": occurrence}
    with pytest.raises(ValidationError, match="describes detection, and not severity"):
        read_table("Level\tDetection\n1\ta\n2\tb\n3\tc", 3, FACTORS[:2], "severity")


def test_a_pasted_table_is_shown_first_and_then_saved(cast):
    patch(cast, scale=3)
    form = OpenForm.on(cast.facilitator, "table", "levels")
    table = "Level\tLabel\tText\n3\tHigh\t<b>Bad</b>\n2\tMid\tPoor\n1\tLow\tFine"
    shown = form.send(table=table, factor="severity", occurrence_1="Typed before")
    assert "not saved yet" in shown.text and cast.project.levels == {}
    assert OpenForm(shown, cast.facilitator.browser, "table").send().status_code == 302
    assert cast.project.levels["severity"] == ["Fine", "Poor", "<b>Bad</b>"]
    assert (cast.project.labels, cast.project.levels["occurrence"][0]) == (
        {"severity": ["Low", "Mid", "High"]},
        "Typed before",
    )


def test_the_matrix_page_suggests_saves_only_what_was_changed_and_removes(cast):
    patch(cast, scale=5)
    empty = OpenForm.on(cast.facilitator, "s1_o1", "matrix")
    assert "has none: severity 5, occurrence 1" in empty.send(s1_o1="acceptable").text
    suggested = OpenForm(empty.send(suggest=""), cast.facilitator.browser, "s1_o1")
    assert cast.project.acceptability == []
    suggested.send()
    old_tab = OpenForm.on(cast.facilitator, "s1_o1", "matrix")
    OpenForm.on(cast.facilitator, "s1_o1", "matrix").send(s5_o1="unacceptable")
    old_tab.send(s1_o4="tolerable")
    assert (cast.project.acceptability[4][0], cast.project.acceptability[0][3]) == ("unacceptable", "tolerable")
    old_tab.send(remove="")
    assert cast.project.acceptability == []
