import random
import re

from assessments.models import Action, FailureMode
from assessments.services import actions, estimates
from scoring.models import Plan
from scoring.views.planning.forms import QUESTIONS
from tests.planning import ask, estimate, prepare, solved

MARKUP = "<img src=x onerror=alert(1)>"


def test_the_form_makes_a_plan_that_can_be_redone_and_adopted(cast):
    prepare(cast)
    asked = {"question": "budget-profit", "limit": "700.5", f"action_{cast.flush.pk}": "excluded"}
    response, plan = cast.facilitator.post("new-plan", **asked), Plan.objects.get()
    assert response.url == cast.url("plan", plan.pk)
    assert "data-pending" in cast.facilitator.page("plan", plan.pk).text
    cast.queue.run()
    cast.queue.run()
    page = cast.facilitator.page("plan", plan.pk)
    assert "data-pending" not in page.text
    assert all(words in page.text for words in ("+1,200", "252 → 141", "earns 900 EUR more", "Average RPN"))
    form = cast.facilitator.page("new-plan", like=plan.pk).context["form"]
    assert {name: form[name].value() for name in asked} == asked
    cast.facilitator.post("adopt-plan", plan.pk)
    assert Action.objects.get(status="planned") == cast.inspect


def test_a_refused_form_says_what_is_missing(cast):
    cast.rate_all()
    page = cast.facilitator.post("new-plan", question="p1", limit="50")
    assert "The saving of “FM1 Seal leaks” is missing." in page.text
    assert 'value="50"' in page.text
    assert "A plan needs failure modes, and open actions" in cast.facilitator.post("new-plan", question="p3").text


def test_nothing_that_a_blind_expert_sees_moves_with_the_work_of_others(cast):
    prepare(cast)
    old = solved(cast, limit=500)["id"]
    cast.next_round()
    person = cast.expert

    def seen():
        cast.queue.run()
        routes = ["", "actions/", "estimates/", "chances/", "plans/", f"plans/{old}/", "history/"]
        pages = [
            ("actions",),
            ("action", cast.seal.pk),
            ("estimate",),
            ("chances",),
            ("plans",),
            ("plan", old),
            ("pulse",),
        ]
        texts = [person.call("get", route).text for route in routes] + [person.page(*page).text for page in pages]
        return [re.sub(r'name="csrfmiddlewaretoken" value="\w+"', "", text) for text in texts]

    before = seen()
    cast.other_expert.rate(cast.leak, 1, 1, 1)
    estimate(cast.other_expert, cast.seal, cast.clog, 0.1, 0.2)
    new = solved(cast, limit=500)["id"]
    assert seen() == before
    person.call("get", f"plans/{new}/", expect=404)
    assert person.get(f"plans/{old}/")["inputs_changed"] is None

    cast.reveal()
    assert person.get("plans/")["count"] == 2
    assert person.get(f"plans/{old}/")["changes"] == ["risks", "estimates"]


def test_what_people_type_stays_text(cast):
    prepare(cast)
    FailureMode.objects.update(name=MARKUP, item=MARKUP, cause=MARKUP, effect=MARKUP)
    cast.configure(currency="<img ")
    actions.edit_action(cast.facilitator.access, cast.inspect.pk, name=MARKUP, description=MARKUP, owner=MARKUP)
    cast.reveal()
    pages = [("actions",), ("action", cast.inspect.pk), ("edit-action", cast.inspect.pk), ("chances",)]
    pages += [("plans",), ("new-plan",), ("plan", solved(cast, limit=500, objective="profit")["id"])]
    for page in [cast.expert.page("estimate"), *(cast.facilitator.page(*each) for each in pages)]:
        assert "&lt;img" in page.text
        assert page.text.count("<img ") == 1  # the logo


def test_any_mix_of_gaps_zeros_and_limits_gives_a_sound_plan_and_page(cast):
    prepare(cast)
    unrated, dice, statuses = cast.add_mode("Casing rusts"), random.Random(4), set()
    estimate(cast.expert, cast.flush, unrated, 0.5, 1)
    for question in [*QUESTIONS.values()] * 3:
        modes = [cast.leak, cast.crack, cast.clog, unrated]
        estimates.set_savings(
            cast.facilitator.access,
            {mode.pk: dice.choice([None, 0, 700]) for mode in modes} | {cast.leak.pk: dice.choice([0, 50])},
        )
        actions.edit_action(cast.facilitator.access, cast.flush.pk, cost=dice.choice([None, 0, 10**11]))
        pinned = dice.choice([[], [cast.flush.pk], [cast.seal.pk]])
        asked = ask(
            cast, question.model, objective=question.objective, limit=dice.choice([None, 0, 100, 1e15]), pinned=pinned
        )
        cast.queue.run()
        cast.queue.run()
        Plan.objects.get(pk=asked["id"]).full_clean()
        statuses.add(cast.facilitator.get(f"plans/{asked['id']}/")["status"])
        assert not re.search(r"\b(nan|inf|None)\b", cast.facilitator.page("plan", asked["id"]).text)
    assert statuses == {"optimal", "infeasible"}
