"""The pages on which actions are kept and followed up."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.translation import gettext_lazy as _

from assessments import limits
from assessments.models import Action, Factor
from assessments.models.action import DETAILS, OUTCOME, TARGETS
from assessments.services import actions, estimates, members
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.action_owners import owner_label, owns
from assessments.services.baseline.columns import hidden_targets
from assessments.services.names import Names
from assessments.services.setup import open_worksheet
from assessments.views.base import FORM, WRITE, choice_in, go, go_back, page_of, project_page, show
from assessments.views.editing import EditForm, edit
from assessments.views.fields import WholeNumberField, money_field
from fmea_site.core.errors import Conflict
from fmea_site.core.forms import LinesField

ORDERINGS = [prefix + key for key in actions.ORDERINGS for prefix in ("", "-")]
FIELDS = ("name", "description", "cost", "owner", "due", "status", *DETAILS)


def _day(label: Any) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class OutcomeForm(EditForm):
    evidence = LinesField(
        label=_("What was done, and where is the proof?"),
        max_length=limits.TEXT_LENGTH,
        required=False,
        help_text=_("Such as a test report, a drawing's revision or a change number. It goes on the form."),
    )
    completed_on = _day(_("Completed on"))
    drop_reason = LinesField(label=_("Why was it dropped?"), max_length=limits.TEXT_LENGTH, required=False)


class ActionForm(OutcomeForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=[("", "–"), *Action.Kind.choices], required=False)
    name = LinesField(label=_("Action"), max_length=limits.TEXT_LENGTH, help_text=_("What is to be done."))
    description = LinesField(label=_("Details"), max_length=limits.TEXT_LENGTH, required=False)
    owner = forms.CharField(
        label=_("Owner"),
        max_length=200,
        required=False,
        widget=forms.TextInput(attrs={"list": "members", "autocomplete": "off"}),
        help_text=_("A member finds it under “My actions”."),
    )
    due = _day(_("Due"))
    status = forms.ChoiceField(label=_("Status"), choices=Action.Status.choices)

    def __init__(self, data: Any, access: Access, action: Action | None) -> None:
        self.action, self.rows = action, open_worksheet(access.project).rows
        cost = money_field(
            label=_("Cost, %s") % access.project.currency, help_text=_("Leave it empty if it is not known.")
        )
        ticks = forms.TypedMultipleChoiceField(
            choices=[(row.id, row.ref) for row in self.rows], coerce=int, required=False
        )
        self.target_names = TARGETS[: access.project.factors]
        targets = {
            name: WholeNumberField(label=_("Target %s") % factor.label.lower(), min_value=1, required=False)
            for name, factor in zip(self.target_names, Factor, strict=False)
        }
        present = {field: getattr(action, field) for field in FIELDS} if action else {}
        super().__init__(data, present, {"cost": cost, "failure_modes": ticks, **targets})
        linked = actions.linked_modes(access.project)[action.pk] if action else []
        self.initial["failure_modes"], self.linked = linked, " ".join(map(str, linked))
        if isinstance(self.data, QueryDict):
            # Only this author's ticks and unticks count, on top of the links as they are now.
            opened = set(self.data.get("linked", self.linked).split())
            ticked = set(self.data.getlist("failure_modes"))
            self.data.setlist("failure_modes", sorted(set(self.linked.split()) - (opened - ticked) | ticked - opened))

    def edits(self) -> dict[str, Any]:
        return super().edits() | {"failure_modes": self.cleaned_data["failure_modes"]}

    def targets(self) -> list[forms.BoundField]:
        return [self[name] for name in self.target_names]

    def modes(self) -> list[tuple[Any, bool]]:
        """Every failure mode and whether it is ticked."""
        ticked = set(map(str, self["failure_modes"].value() or ()))
        return [(row, str(row.id) in ticked) for row in self.rows]


class StatusForm(EditForm):
    status = forms.ChoiceField(label=_("Status"), choices=Action.Status.choices)


def _rows(found: Any, names: Names) -> list[dict[str, Any]]:
    project = names.access.project
    linked, worksheet = actions.linked_modes(project), open_worksheet(project)
    return [
        {
            "action": action,
            "owner": owner_label(action, names),
            "modes": [worksheet.row(mode_id) for mode_id in linked[action.pk] if mode_id in worksheet.index],
            "may_update": not project.archived and (names.access.facilitates or owns(action, names)),
        }
        for action in found
    ]


def _show(request: HttpRequest, access: Access, template: str, **context: Any) -> HttpResponse:
    return show(request, access, f"planning/{template}.html", statuses=Action.Status.choices, **context)


@project_page(BELONG)
def action_list(request: HttpRequest, access: Access) -> HttpResponse:
    names, ordering = Names(access), choice_in(request, "ordering", ORDERINGS, "id")
    found = actions.search_actions(
        names,
        status=choice_in(request, "status", Action.Status.values),
        search=request.GET.get("search", ""),
        overdue=bool(request.GET.get("overdue")),
        ordering=ordering,
    )
    page, waiting = page_of(request, found), actions.awaiting_rerating(access) if access.facilitates else {}
    return _show(
        request,
        access,
        "actions",
        page=page,
        rows=_rows(page, names),
        ordering=ordering,
        any_actions=access.project.actions.exists(),
        waiting=list(waiting),
        waiting_rows=list(filter(None, map(open_worksheet(access.project).find, set().union(*waiting.values())))),
    )


@project_page(BELONG)
def my_actions(request: HttpRequest, access: Access) -> HttpResponse:
    names = Names(access)
    rows = _rows(actions.search_actions(names, mine=True, ordering="due"), names)
    groups = [
        (_("Overdue"), [row for row in rows if row["action"].overdue]),
        (_("Due"), [row for row in rows if row["action"].is_open and not row["action"].overdue]),
        (_("Done or dropped"), [row for row in rows if not row["action"].is_open]),
    ]
    return _show(request, access, "my_actions", groups=[group for group in groups if group[1]])


@project_page(BELONG)
def one_action(request: HttpRequest, access: Access, action_id: int) -> HttpResponse:
    action, worksheet = actions.find_action(access, action_id), open_worksheet(access.project)
    for field in hidden_targets(access):
        setattr(action, field, None)
    pairs = [pair for pair in estimates.pairs_in_play(access, actions=[action.pk]) if pair.mode_id in worksheet.index]
    page = page_of(request, sorted(pairs, key=lambda pair: worksheet.index[pair.mode_id]))
    shown = [(worksheet.row(pair.mode_id), pair, pair.intervals.get(access.member.pk)) for pair in page]
    return _show(request, access, "action", row=_rows([action], Names(access))[0], page=page, pairs=shown)


@project_page(FACILITATE, FORM)
def edit_action(request: HttpRequest, access: Access, action_id: int | None = None) -> HttpResponse:
    def build(data: Any) -> ActionForm:
        return ActionForm(data, access, None if action_id is None else actions.find_action(access, action_id))

    def save(form: ActionForm) -> Action:
        if form.action:
            return actions.edit_action(access, form.action.pk, **form.edits())
        return actions.add_action(access, **form.edits())

    form, saved = edit(request, access, build, save)
    if saved:
        messages.success(request, _("The action is saved."))
        if "status" in form.edited and form.action and actions.find_action(access, form.action.pk).lacks_outcome:
            return go(access, "action-outcome", form.action.pk)
        return go(access, "new-action" if "another" in request.POST else "actions")
    team = members.present(access.project)
    return _show(request, access, "action_form", status=form.http_status, form=form, action=form.action, members=team)


@project_page(BELONG, WRITE)
def set_status(request: HttpRequest, access: Access, action_id: int) -> HttpResponse:
    form, saved = edit(
        request,
        access,
        lambda data: StatusForm(data, {"status": actions.find_action(access, action_id).status}),
        lambda form: actions.edit_action(access, action_id, **form.edits()),
    )
    action = actions.find_action(access, action_id)
    words = {"name": action.name[:100], "status": action.get_status_display().lower()}
    if saved:
        messages.success(request, _("“%(name)s” is now %(status)s.") % words)
        if action.lacks_outcome:
            response = go(access, "action-outcome", action_id)
            response["Location"] += f"?{urlencode({'next': request.POST.get('next', '')})}"
            return response
    elif form.clashes:
        message = _("Not saved: someone has set “%(name)s” to %(status)s in the meantime. Set it again to change that.")
        messages.error(request, message % words)
    else:
        raise ValidationError(form.errors.as_data())
    return go_back(request, access, "actions")


@project_page(BELONG, FORM)
def outcome(request: HttpRequest, access: Access, action_id: int) -> HttpResponse:
    """Asks what was done, or why not."""
    action = actions.find_action(access, action_id)
    if not (access.facilitates or owns(action, Names(access))):
        raise PermissionDenied(_("Only its owner or a facilitator can say what came of an action."))

    def build(data: Any) -> OutcomeForm:
        present = actions.find_action(access, action_id)
        return OutcomeForm(data, {field: getattr(present, field) for field in OUTCOME})

    form, saved = edit(request, access, build, lambda form: actions.edit_action(access, action_id, **form.edits()))
    if saved:
        messages.success(request, _("The action is saved."))
        return go_back(request, access, "actions")
    return _show(request, access, "outcome", status=form.http_status, form=form, action=action)


@project_page(FACILITATE, WRITE)
def delete_action(request: HttpRequest, access: Access, action_id: int) -> HttpResponse:
    actions.delete_action(access, action_id)
    messages.success(request, _("The action is deleted."))
    return go(access, "actions")


@project_page(FACILITATE, WRITE)
def rerate(request: HttpRequest, access: Access) -> HttpResponse:
    try:
        round = actions.rerate(access)
    except Conflict as conflict:
        messages.error(request, str(conflict))
        return go(access, "actions")
    message = _(
        "Round %s has started, for just the failure modes of the done actions. Ask the team to rate them again."
    )
    messages.success(request, message % round.number)
    return go(access, "room")
