"""A project without detection, from its import to its exports."""

import pytest

from scoring.engine import METHODS
from tests.documents.studies import Target, own_project, workbook
from tests.matrices import matrix_of
from tests.planning import add_action, estimate, solved
from tests.replay import replayed
from tests.sheet import attempt
from tests.structure import brake, rate_effect, rate_row

SHEET = "Hazard,Failure mode,Severity,Probability\nHeat,Burns the skin,4,3\nEdge,Cuts a finger,2,5\n"


@pytest.fixture
def two(cast):
    rate_two_factors(cast)
    return cast


@replayed
def rate_two_factors(cast):
    cast.configure(scale=5, factors=2, acceptability=matrix_of(5))
    cast.it = it = brake(cast)
    for expert, occurrence in ((cast.expert, 2), (cast.other_expert, 5)):
        rate_row(expert, cast.leak.pk, severity=4, occurrence=occurrence)
        rate_row(expert, cast.clog.pk, severity=2, occurrence=2)
        rate_effect(expert, it.no_braking, 5)
        rate_row(expert, it.fatigue, occurrence=1)
    cast.reveal()
    cast.queue.run()


def test_it_is_ranked_by_two_factors_with_the_class_in_place_of_action_priority(two):
    first, second, third, *unrated = two.viewer.settled("ranking/")["results"]
    assert (first["score"], first["detection"], first["action_priority"]) == (14, None, None)
    assert first["record"] == {"severity": 4, "occurrence": 4, "detection": None, "rpn": 16}
    assert [row["acceptability"] for row in (first, second, third)] == ["unacceptable", "acceptable", "acceptable"]
    assert all(row["flags"][0] == "unrated" for row in unrated)
    assert two.viewer.get("ranking/", acceptability="unacceptable")["count"] == 1
    [entry] = two.viewer.get("discuss-next/")["results"]
    assert (entry["priority_if_low"], entry["acceptability_if_low"], entry["changes_priority"]) == (
        None,
        "tolerable",
        True,
    )
    assert {cell["factor"] for cell in two.viewer.get("conflicts/")["results"]} == {"severity", "occurrence"}


def test_two_answers_are_done_and_a_third_is_refused_everywhere(two):
    row, expert = two.leak.pk, two.expert
    route = f"failure-modes/{row}/rating/"
    assert expert.get(route)["done"] and expert.get(f"failure-modes/{two.it.fatigue}/rating/")["done"]
    assert expert.call("put", route, {"severity": "4", "occurrence": "2", "detection": None}, expect=200).json()["done"]
    refusals = [
        expert.call("patch", route, {"severity": "1", "detection": "3"}, expect=400).text,
        expert.call("post", "ratings/", {"ratings": [{"failure_mode": row, "detection": "3"}]}, expect=400).text,
        expert.call("post", f"failure-modes/{row}/comments/", {"factor": "detection", "text": "Hm"}, expect=400).text,
        two.facilitator.call("put", f"failure-modes/{row}/decisions/detection/", {"belief": "3"}, expect=400).text,
        str(attempt(expert, {"do": "rate", "key": f"r{row}", "values": {"detection": "3"}, "was": {}, "round": 1})),
    ]
    assert all("rates severity and occurrence only" in text for text in refusals)
    assert expert.get(route)["severity"] == "4"


def test_no_page_asks_for_detection_or_shows_it(two):
    row = two.leak.pk
    two.facilitator.call("put", "focus/", {"failure_mode": row}, expect=200)
    two.facilitator.settled("agreement/")
    pages = [
        two.expert.page(*page) for page in (["rate-mode", row], ["grid"], ["importance"], ["cell", row, "occurrence"])
    ]
    names = "ranking", "heatmap", "discuss", "agreement", "compare", "projector", "report", "levels", "team"
    pages += [two.facilitator.page(name) for name in names]
    pages += [two.viewer.page("why", row, method=method) for method in METHODS]
    for page in pages:
        assert (page.status_code, "Detection" in page.text) == (200, False), page.request["PATH_INFO"]
    assert two.expert.page("cell", row, "detection").status_code == 404


def test_an_unacceptable_risk_is_serious_to_a_plan(two):
    estimate(two.expert, add_action(two, "Flush", cost=1), two.clog, 1, 1)
    assert {each["name"]: each["unacceptable"] for each in solved(two)["untouched"]} == {
        "Seal leaks": True,
        "Housing cracks": False,
        "Piston binds": False,
    }


@pytest.mark.parametrize("file", ["export.csv", "export.xlsx", "export.json"])
def test_its_exports_come_back_whole(two, file):
    two.close()
    source, fresh = own_project(two.facilitator), Target(two.facilitator)
    fresh.upload(source.download(file), file)
    assert (fresh.project.factors, fresh.project.acceptability) == (2, matrix_of(5))
    assert fresh.rankings() == source.rankings()


def test_the_form_and_the_rating_sheet_have_no_detection(two):
    project = own_project(two.facilitator)
    rows = list(workbook(project.download("export.xlsx"))["FMEA"].values)
    header = next(row for row in rows if "Failure mode" in row)
    leak = dict(zip(header, next(row for row in rows if "Seal leaks" in row), strict=True))
    assert ({"D", "AP"} & set(header), leak["RPN"], leak["Class"]) == (set(), 16, "U")
    sheet = project.download("rating-sheet.xlsx", member=two.expert.member_id)
    assert not any("Detection" in row for row in workbook(sheet)["Ratings"].values)
    report = project.upload(sheet, "sheet.xlsx")
    assert (report["content"], report["problems"], report["summary"]["ratings"]["updated"]) == ("rating_sheet", [], 0)


def test_a_sheet_without_detection_is_offered_two_factors(cast):
    fresh = Target(cast.facilitator, scale=5, form="aiag4")
    report = fresh.upload(SHEET, dry_run=True)
    assert (report["factors"], report["suggested_factors"]) == (3, 2)
    assert fresh.upload(SHEET, factors=2)["problems"] == []
    assert [row["score"] for row in fresh.rankings()["rpn"]] == [12, 10]


def test_detection_in_a_file_is_kept_as_text_or_refused_but_never_dropped(cast):
    cast.rate_all()
    fresh = Target(cast.facilitator, factors=2)
    report = fresh.upload("Failure mode,Severity,Occurrence,Detection\nLeaks,4,3,7\n")
    assert "kept as text" in report["problems"][0]["message"]
    assert fresh.modes("extra") == [([["Detection", "7"]],)]
    assert (
        "has ratings of detection"
        in fresh.upload(own_project(cast.facilitator).download("export.csv"), expect=400)["detail"]
    )
    assert "would be lost" in own_project(cast.facilitator).upload(SHEET, factors=2, expect=400)["detail"]


def test_the_projects_labels_are_read_in_a_file(cast):
    labels = {
        "severity": ["Negligible", "Minor", "Serious", "Critical", "Catastrophic to all"],
        "occurrence": list("EDCBA"),
    }
    fresh = Target(cast.facilitator, scale=5, factors=2, labels=labels)
    rows = "A,Burns,Catastrophic to all,D\nB,Cuts,minor,A-B\nC,Bruises,Catastrophic to all,3\n"
    assert fresh.upload(f"ID,Failure mode,Severity,Probability\n{rows}")["problems"] == []
    assert [(ref, s, o) for ref, _name, s, o, _d in fresh.ratings()] == [
        ("A", "5", "2"),
        ("B", "2", "4-5"),
        ("C", "5", "3"),
    ]
    refused = fresh.upload(f"ID,Failure mode,Severity,Probability\n{rows}D,Stings,Minor,F\n", expect=400)
    assert "D5" in refused["detail"] and "E = 1" in refused["detail"]
