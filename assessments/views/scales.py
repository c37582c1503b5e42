"""The settings that say what the levels mean: their wording and labels, and the risk matrix."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.beliefs import FACTORS
from assessments.beliefs.labels import MAX_LABEL_LENGTH
from assessments.levels import MAX_LINE_LENGTH, Lines, wording
from assessments.levels.tables import read_table
from assessments.models import Acceptability, Factor, Project
from assessments.services import projects
from assessments.services.access import FACILITATE, Access
from assessments.views.base import FORM, go, project_page, show
from assessments.views.editing import EditForm, edit
from assessments.views.forms import SCALES
from fmea_site.core.forms import submit, text_area

# A suggested matrix is tolerable, and then unacceptable, above these shares of the largest product.
SUGGESTED_STEPS = (0.16, 0.38)


class _ScaleForm(EditForm):
    scale = forms.TypedChoiceField(
        label=gettext_lazy("Rating scale"), choices=SCALES, coerce=int, widget=forms.HiddenInput
    )
    premises = ("scale",)


class LevelsForm(_ScaleForm):
    def __init__(self, data: Any, project: Project) -> None:
        self.factors, self.levels = project.rated_factors, range(1, project.scale + 1)
        present: dict[str, Any] = {"scale": project.scale}
        fields = {}
        for factor in self.factors:
            lines, labels = wording(project)[factor], project.labels.get(factor) or [""] * project.scale
            for level, line, label in zip(self.levels, lines, labels, strict=True):
                name, title = f"{factor}_{level}", f"{Factor(factor).label} {level}"
                present |= {name: line, f"label_{name}": label}
                fields[name] = forms.CharField(label=title, max_length=MAX_LINE_LENGTH)
                fields[f"label_{name}"] = forms.CharField(
                    label=_("Label of %s") % title.lower(),
                    max_length=MAX_LABEL_LENGTH,
                    required=False,
                    widget=forms.TextInput(attrs={"placeholder": _("Label"), "class": "level-label"}),
                )
        super().__init__(data, present, fields)

    def by_factor(self) -> list[tuple[Any, list[tuple[int, forms.BoundField, forms.BoundField]]]]:
        return [
            (
                Factor(factor).label,
                [(level, self[f"label_{factor}_{level}"], self[f"{factor}_{level}"]) for level in self.levels[::-1]],
            )
            for factor in self.factors
        ]

    def settings(self) -> dict[str, Lines]:
        """Of the factors that were edited, so that the others go on following the standard."""
        labels = {factor: each if any(each) else [] for factor, each in self._edited("label_").items()}
        return {"levels": self._edited(""), "labels": labels}

    def _edited(self, prefix: str) -> Lines:
        return {
            factor: [self.cleaned_data[f"{prefix}{factor}_{level}"] for level in self.levels]
            for factor in self.factors
            if any(name.startswith(prefix + factor) for name in self.edited)
        }


class TableForm(forms.Form):
    table = forms.CharField(
        label=gettext_lazy("Your table"),
        help_text=gettext_lazy("Copy it with its level numbers. A column titled Label gives the labels."),
        max_length=50_000,
        strip=False,
        widget=text_area(4),
    )
    factor = forms.ChoiceField(label=gettext_lazy("It describes"), required=False)

    def __init__(self, data: Any, project: Project) -> None:
        super().__init__(data, use_required_attribute=False)
        self.project = project
        self.pasted: dict[str, str] = {}
        field = self.fields["factor"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [("", _("The factors that its titles name")), *Factor.choices[: project.factors]]

    def read(self, data: dict[str, Any]) -> None:
        try:
            table = read_table(data["table"], self.project.scale, self.project.rated_factors, data["factor"])
        except ValidationError as error:
            raise ValidationError({"table": error.messages}) from None
        for prefix, by_factor in (("", table.levels), ("label_", table.labels)):
            for factor, lines in by_factor.items():
                self.pasted |= {f"{prefix}{factor}_{level}": line for level, line in enumerate(lines, 1)}


def _filled_in(values: Mapping[str, str], over: QueryDict | None = None) -> QueryDict:
    data = QueryDict(mutable=True) if over is None else over.copy()
    for name, value in values.items():
        data[name] = value
    return data


@project_page(FACILITATE, FORM)
def levels(request: HttpRequest, access: Access) -> HttpResponse:
    if "standard" in request.POST:
        projects.update_project(access, levels={factor: [] for factor in FACTORS})
        messages.success(request, _("The standard wording is back."))
        return go(access, "levels")
    # A table that was pasted is always shown in the fields first, whichever button was pressed.
    if "paste" in request.POST or request.POST.get("table", "").strip():
        table = TableForm(request.POST, access.project)
        was_read = submit(table, table.read)
        form = LevelsForm(_filled_in(table.pasted, request.POST), access.project)
        table = TableForm(None, access.project) if was_read else table
        return show(request, access, "project/levels.html", form=form, table=table, was_read=was_read)
    form, saved = edit(
        request,
        access,
        lambda data: LevelsForm(data, access.project),
        lambda form: projects.update_project(access, **form.settings()),
    )
    if saved:
        messages.success(request, _("The wording is saved."))
        return go(access, "levels")
    table = TableForm(None, access.project)
    return show(request, access, "project/levels.html", form.http_status, form=form, table=table)


class MatrixForm(_ScaleForm):
    def __init__(self, data: Any, project: Project) -> None:
        self.levels = range(1, project.scale + 1)
        self.labels = [project.labels.get(factor) or [""] * project.scale for factor in FACTORS[:2]]
        present: dict[str, Any] = {"scale": project.scale}
        fields = {}
        choices = [("", "–"), *((each.value, each.label[0]) for each in Acceptability)]
        for s in self.levels:
            for o in self.levels:
                label = _("Severity %(s)s, occurrence %(o)s") % {"s": s, "o": o}
                present[f"s{s}_o{o}"] = project.acceptability[s - 1][o - 1] if project.acceptability else ""
                widget = forms.Select(attrs={"aria-label": label})
                fields[f"s{s}_o{o}"] = forms.ChoiceField(label=label, choices=choices, required=False, widget=widget)
        super().__init__(data, present, fields)

    def rows(self) -> list[tuple[int, str, list[forms.BoundField]]]:
        return [(s, self.labels[0][s - 1], [self[f"s{s}_o{o}"] for o in self.levels]) for s in self.levels[::-1]]

    def matrix(self) -> list[list[str]]:
        matrix = [[self.cleaned_data[f"s{s}_o{o}"] for o in self.levels] for s in self.levels]
        if not any(map(any, matrix)):
            return []
        if empty := next((field for *_about, fields in self.rows() for field in fields if not field.value()), None):
            raise ValidationError(_("Every cell needs a class. This one has none: %s.") % empty.label.lower())
        return matrix


def _suggestion(scale: int) -> dict[str, str]:
    """The top severity is never plainly acceptable."""
    levels = range(1, scale + 1)
    return {
        f"s{s}_o{o}": Acceptability.values[max(sum(s * o > step * scale**2 for step in SUGGESTED_STEPS), s == scale)]
        for s in levels
        for o in levels
    }


@project_page(FACILITATE, FORM)
def matrix(request: HttpRequest, access: Access) -> HttpResponse:
    if "remove" in request.POST:
        projects.update_project(access, acceptability=[])
        messages.success(request, _("The risk matrix is removed."))
        return go(access, "matrix")
    if "suggest" in request.POST:
        form = MatrixForm(_filled_in(_suggestion(access.project.scale), request.POST), access.project)
        return show(request, access, "project/matrix.html", form=form, suggested=True)
    form, saved = edit(
        request,
        access,
        lambda data: MatrixForm(data, access.project),
        lambda form: projects.update_project(access, acceptability=form.matrix()),
    )
    if saved:
        messages.success(request, _("The risk matrix is saved."))
        return go(access, "matrix")
    return show(request, access, "project/matrix.html", form.http_status, form=form)
