"""The forms of the project pages. The services make the checks that matter; these shape the fields."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assessments import limits
from assessments.models import Doubt, Event, Form, Role
from assessments.views.editing import EditForm
from assessments.views.fields import NumberField, WholeNumberField
from fmea_site.core.forms import LinesField, text_area

SCALES = [(top, _("1 to %s") % top) for top in range(10, 2, -1)]


def _scale() -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=_("Rating scale"),
        choices=SCALES,
        coerce=int,
        initial=10,
        help_text=_("Action Priority needs 1 to 10. The scale is fixed once there are ratings."),
    )


def _anonymous() -> forms.BooleanField:
    return forms.BooleanField(
        label=_("Anonymous ratings"),
        required=False,
        help_text=_("Experts and viewers see only “Expert A, B, …”. Facilitators still see names."),
    )


# The answers to a new project's question: what each sets, and how it is offered.
KINDS: dict[str, tuple[dict[str, Any], Any, Any]] = {
    "process": ({"form": Form.PROCESS}, _("A process"), _("AIAG-VDA process FMEA, led by Action Priority.")),
    "design": ({"form": Form.DESIGN}, _("A design"), _("AIAG-VDA design FMEA, led by Action Priority.")),
    "classic": ({"form": Form.AIAG4}, _("Either, the classic way"), _("The shorter form, ranked by RPN.")),
    "two_factors": (
        {"factors": 2},
        _("A risk, without detection"),
        _("Severity and occurrence in a risk matrix, as in ISO 14971 and in healthcare."),
    ),
}


class NewProjectForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, widget=forms.TextInput(attrs={"autofocus": True}))
    kind = forms.ChoiceField(choices=[(key, key) for key in KINDS], initial="classic", required=False)
    scale = _scale()
    rates = forms.BooleanField(
        label=_("I will rate too"), required=False, help_text=_("Results then stay out of your sight until you ask.")
    )
    anonymous = _anonymous()

    def settings(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        return {"doubt": Doubt.OWN} | (KINDS[kind][0] if (kind := data.pop("kind")) else {}) | data


class SettingsForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    description = LinesField(
        label=_("Scope and description"), required=False, max_length=limits.TEXT_LENGTH, widget=text_area(2)
    )
    form = forms.ChoiceField(
        label=_("Form"),
        choices=Form.choices,
        help_text=_("It chooses the columns, the standard level wording and the default order."),
    )
    factors = forms.TypedChoiceField(
        label=_("Factors"),
        choices=[(3, _("Severity, occurrence and detection")), (2, _("Severity and occurrence"))],
        coerce=int,
        help_text=_("They can change until detection is rated or a round is closed."),
    )
    scale = _scale()
    top_n = WholeNumberField(
        label=_("Size of the top group"),
        min_value=1,
        help_text=_("How many failure modes you expect to act on. Disagreements that cross this line come first."),
    )
    currency = forms.CharField(label=_("Currency"), max_length=8, help_text=_("For costs and savings."))
    anonymous = _anonymous()
    experts_edit = forms.BooleanField(
        label=_("Experts may edit the worksheet"),
        required=False,
        help_text=_("Otherwise they propose failure modes, causes and effects, and a facilitator accepts them."),
    )


class CopyForm(forms.Form):
    name = forms.CharField(label=_("Name of the copy"), max_length=200)
    with_members = forms.BooleanField(label=_("Bring the team along"), required=False, initial=True)


def _weight(label: Any) -> NumberField:
    return NumberField(label=label, max_value=1, decimal_places=6)


class NewMemberForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices, initial=Role.EXPERT)
    without_account = forms.BooleanField(
        label=_("They have no account"),
        required=False,
        help_text=_("You can enter their ratings, or send them a personal link to take over."),
    )


class MemberForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=120)
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)
    rates = forms.BooleanField(label=_("On the rating roster"), required=False)
    severity_weight = _weight(_("Weight on severity"))
    occurrence_weight = _weight(_("Weight on occurrence"))
    detection_weight = _weight(_("Weight on detection"))
    username = forms.CharField(
        label=_("Tie to an existing account"),
        max_length=100,
        required=False,
        help_text=_("The name they sign in with."),
    )


class InvitationForm(forms.Form):
    role = forms.ChoiceField(
        label=_("Join as"), choices=[(role.value, role.label) for role in (Role.EXPERT, Role.VIEWER)], required=False
    )
    hours = forms.TypedChoiceField(
        label=_("Valid for"), coerce=int, initial=24, choices=[(2, _("2 hours")), (24, _("1 day")), (168, _("1 week"))]
    )


class HistoryFilter(forms.Form):
    kind = forms.ChoiceField(label=_("What"), required=False, choices=[("", _("Everything")), *Event.Kind.choices])
    member = forms.TypedChoiceField(label=_("Who"), required=False, coerce=int, empty_value=None)
    round = forms.TypedChoiceField(label=_("Round"), required=False, coerce=int, empty_value=None)
    since = forms.DateField(label=_("From"), required=False, widget=forms.DateInput(attrs={"type": "date"}))
    until = forms.DateField(label=_("To"), required=False, widget=forms.DateInput(attrs={"type": "date"}))

    def offer(self, name: str, choices: list[tuple[Any, Any]]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices
