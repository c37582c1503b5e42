"""The form that asks for a plan, in the questions that a facilitator has."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assessments.models import Action
from assessments.numbers import write_number
from assessments.services.access import Access
from assessments.views.fields import NumberField
from scoring.models.plan import LARGEST_LIMIT, Plan
from scoring.services.planning.reading import question_of

CHOICES = [("", _("Let the plan decide")), ("pinned", _("Pin in")), ("excluded", _("Rule out"))]


@dataclass(frozen=True)
class Question:
    model: str
    objective: str
    explanation: Any
    limit_label: Any
    value_label: Any

    @property
    def key(self) -> str:
        return f"budget-{self.objective}" if self.model == "budget" else self.model

    @property
    def text(self) -> str:
        return question_of(self.model, self.objective)


_ASKED = [
    Question(
        "budget",
        "risk",
        _("The usual choice. It needs ratings, costs and estimates."),
        _("Budget"),
        _("Risk removed"),
    ),
    Question(
        "budget",
        "profit",
        _("The highest expected savings, less costs. It needs savings, costs and estimates."),
        _("Budget"),
        _("Expected profit"),
    ),
    Question(
        "p3",
        "risk",
        _("The highest expected profit when each failure mode may use only its likeliest action. (Model P3)"),
        _("Least risk to remove"),
        _("Expected profit"),
    ),
    Question(
        "p2",
        "risk",
        _("The highest expected saving within the amount of risk that the team can take on. Ignores costs. (Model P2)"),
        _("Most risk to take on"),
        _("Expected saving"),
    ),
    Question(
        "p1",
        "risk",
        _("The same before there are any estimates. It needs only ratings and savings. (Model P1)"),
        _("Most risk to take on"),
        _("Saving if all are solved"),
    ),
]
QUESTIONS = {question.key: question for question in _ASKED}


def question_for(plan: Plan) -> Question:
    return QUESTIONS[f"budget-{plan.objective}" if plan.model == "budget" else plan.model]


class PlanForm(forms.Form):
    question = forms.ChoiceField(choices=[(key, key) for key in QUESTIONS], initial="budget-risk")
    limit = NumberField(max_value=LARGEST_LIMIT, required=False)
    silence_is_zero = forms.BooleanField(
        label=_("Count a missing estimate as 0%"),
        required=False,
        help_text=_("Otherwise only those who gave one count, and a lone 90% beats three of 80%."),
    )

    def __init__(self, data: Any, access: Access, like: Plan | None, limit: str = "") -> None:
        """`like` is a plan to start from. Otherwise work that is under way starts out pinned."""
        self.candidates = list(access.project.actions.filter(status__in=Action.OPEN))
        choices = {each.pk: "pinned" for each in self.candidates if each.status == Action.Status.IN_PROGRESS}
        initial: dict[str, Any] = {}
        if like:
            choices |= {each["id"]: each["choice"] for each in like.inputs["actions"]}
            initial = {"question": question_for(like).key, "limit": limit or exactly(like.limit)}
            initial["silence_is_zero"] = like.inputs.get("silence") == "zero"
        super().__init__(data, initial=initial)
        for action in self.candidates:
            field = forms.ChoiceField(choices=CHOICES, required=False, initial=choices.get(action.pk, ""))
            self.fields[f"action_{action.pk}"] = field

    def choices(self) -> list[tuple[Action, str]]:
        return [(action, self[f"action_{action.pk}"].value() or "") for action in self.candidates]

    def any_choice(self) -> bool:
        return any(made for _action, made in self.choices())

    def asked(self) -> dict[str, Any]:
        question = QUESTIONS[self.cleaned_data["question"]]
        made = self.choices()
        chosen = {kind: [action.pk for action, choice in made if choice == kind] for kind in ("pinned", "excluded")}
        limit = None if self.cleaned_data["limit"] is None else float(self.cleaned_data["limit"])
        silence = "zero" if self.cleaned_data["silence_is_zero"] else "skip"
        return {"model": question.model, "objective": question.objective, "limit": limit, "silence": silence, **chosen}


def exactly(limit: float | None) -> str:
    """For a field or an address. Rounding a limit that is only just met would make it infeasible."""
    return "" if limit is None else write_number(limit)
