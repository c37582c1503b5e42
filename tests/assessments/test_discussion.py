import pytest


@pytest.fixture
def rated(cast):
    cast.rate_all()
    cast.reveal()
    return cast


def decision(mode, factor="occurrence"):
    return f"failure-modes/{mode.pk}/decisions/{factor}/"


def decide(cast, belief="2"):
    return cast.facilitator.call("put", decision(cast.leak), {"belief": belief, "reason": "Test bench"}, expect=200)


def leak_score(cast):
    return next(row["score"] for row in cast.viewer.settled("ranking/")["results"] if row["ref"] == "FM1")


def test_discuss_next_says_what_is_at_stake(rated):
    rated.configure(top_n=1)
    rated.other_expert.rate(rated.leak, 7, 6, 5, occurrence_reason="Seen twice last year")
    entry = rated.viewer.settled("discuss-next/")["results"][0]
    assert (entry["ref"], entry["factor"], entry["gap"], entry["crosses_top"]) == ("FM1", "occurrence", 4, True)
    assert (entry["score_if_low"], entry["score_if_high"]) == (70, 210)
    page = rated.viewer.page("discuss").text
    assert "Rank 1 or rank 2" in page
    assert "Seen twice last year" in page


def test_a_decision_replaces_the_ratings_which_stay_on_record(rated):
    decide(rated)
    assert leak_score(rated) == 7.5 * 2 * 5
    cell = rated.viewer.settled("conflicts/")["results"][0]
    assert (cell["factor"], cell["value"], cell["decided"]) == ("occurrence", 4, True)
    assert [each["factor"] for each in rated.viewer.get("discuss-next/")["results"]] == ["severity", "detection"]
    assert [each["occurrence"] for each in rated.viewer.get("ratings/", failure_mode=rated.leak.pk)["results"]] == [
        "2",
        "6",
    ]
    rated.facilitator.call("delete", decision(rated.leak), expect=204)
    assert leak_score(rated) == 150


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"belief": "?", "reason": "x"}, "belief"),
        ({"belief": "12", "reason": "x"}, "belief"),
        ({"belief": "2"}, "reason"),
    ],
)
def test_a_decision_needs_a_belief_and_a_reason(rated, body, field):
    assert list(rated.facilitator.call("put", decision(rated.leak), body, expect=400).json()) == [field]


def test_a_bad_decision_keeps_what_was_typed(rated):
    page = rated.facilitator.post("cell", rated.leak.pk, "occurrence", belief="2:80% 3:80%", reason="A long story")
    assert list(page.context["decision_form"].errors) == ["belief"]
    assert 'value="2:80% 3:80%"' in page.text
    assert "A long story" in page.text


@pytest.mark.parametrize("in_bulk", [False, True])
def test_only_a_changed_belief_in_that_cell_marks_a_decision_for_review(rated, in_bulk):
    def marked_after(**values):
        if in_bulk:
            rated.expert.call("post", "ratings/", {"ratings": [{"ref": "FM1", **values}]}, expect=200)
        else:
            rated.expert.call("patch", f"failure-modes/{rated.leak.pk}/rating/", values, expect=200)
        return rated.viewer.get(decision(rated.leak))["needs_review"]

    decide(rated)
    assert not marked_after(severity="9", occurrence="2.0", occurrence_reason="More detail")
    assert marked_after(occurrence="3")
    assert "Decisions to review" in rated.viewer.page("discuss").text
    assert decide(rated).json()["needs_review"] is False


def test_comments_form_a_thread_on_their_cell(rated):
    rated.expert.post("cell", rated.leak.pk, "occurrence", text="Which seal?")
    route = f"failure-modes/{rated.leak.pk}/comments/"
    rated.other_expert.call("post", route, {"factor": "occurrence", "text": "The inner one"}, expect=201)
    thread = [(each["author"], each["text"]) for each in rated.viewer.get(route, factor="occurrence")["results"]]
    assert thread == [("Expert 1", "Which seal?"), ("Expert 2", "The inner one")]
    assert "Which seal?" not in rated.viewer.page("cell", rated.leak.pk, "severity").text


def test_a_comment_that_comes_after_the_close_keeps_its_text(rated):
    rated.close()
    page = rated.expert.post("cell", rated.leak.pk, "occurrence", text="Which seal?", round=1).text
    assert "Round 1 is not open" in page
    assert "Which seal?" in page


def test_agreement_shows_who_rates_higher(rated):
    first, second = rated.viewer.settled("agreement/")["results"]
    pair = second["others"][0]
    assert (pair["name"], pair["shared_cells"]) == ("Expert 1", 9)
    assert (pair["distance"], pair["difference"]) == pytest.approx(((1 + 4 + 2 / 3) / 9, 5 / 9))
    assert first["tendency"]["occurrence"] == pytest.approx(-4 / 3)
    assert "Rates higher: occurrence" in rated.viewer.page("agreement").text
