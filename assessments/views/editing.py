"""Forms that edit something stored, and save only what their author changed."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from assessments.services.access import Access
from assessments.services.changes import holding_still
from fmea_site.core.forms import submit


class EditForm(forms.Form):
    """Each field carries what it held when the page was opened, which tells this author's changes from another's.

    Once bound, it holds the author's changes on top of the `present` values. Where both changed a field, it is not
    valid and `theirs` lists the other's changes; sent again, it replaces that one.
    """

    # Fields that give the others their meaning: another's change of one is always shown first.
    premises: tuple[str, ...] = ()

    def __init__(
        self, data: QueryDict | None, present: Mapping[str, Any], more: Mapping[str, forms.Field] | None = None
    ) -> None:
        super().__init__(None if data is None else data.copy(), initial=dict(present))
        self.fields.update(more or {})
        self.edited: list[str] = []
        self.theirs: list[tuple[Any, Any]] = []
        self.clashes = False
        for name in self.fields:
            self.fields[name].show_hidden_initial = name in present
            # After Back, a browser would put the old values into the new page, where they would pass for edits.
            self.fields[name].widget.attrs["autocomplete"] = "off"
            if self.is_bound and name in present:
                self._rebase(self[name], present[name])

    def _rebase(self, bound: forms.BoundField, present: Any) -> None:
        field, data = bound.field, self.data
        assert isinstance(data, QueryDict)
        prepared = field.prepare_value(present)
        now = "" if prepared is None else str(prepared)
        opened = data.get(bound.html_initial_name, now)
        if field.widget.value_omitted_from_data(data, self.files, bound.html_name):
            data[bound.html_name] = opened
        mine, theirs = _differ(field, bound.data, opened), _differ(field, now, opened)
        if theirs:
            self.theirs.append((bound.label, _in_words(field, present)))
            self.clashes |= bound.name in self.premises or (mine and _differ(field, bound.data, now))
        if mine:
            self.edited.append(bound.name)
        else:
            data[bound.html_name] = now
        data[bound.html_initial_name] = now

    def is_valid(self) -> bool:
        return super().is_valid() and not self.clashes

    def edits(self) -> dict[str, Any]:
        """What the author changed, and what they filled into fields that show nothing stored."""
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if name in self.edited or (name not in self.initial and value)
        }

    @property
    def http_status(self) -> int:
        return 409 if self.clashes else 200


def _differ(field: forms.Field, one: Any, other: Any) -> bool:
    try:
        return bool(field.to_python(one) != field.to_python(other))
    except ValidationError:
        return bool(one != other)


def _in_words(field: forms.Field, value: Any) -> Any:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return dict(getattr(field, "choices", ())).get(value, field.prepare_value(value))


Form = TypeVar("Form", bound=EditForm)


def edit(
    request: HttpRequest, access: Access, build: Callable[[QueryDict | None], Form], save: Callable[[Form], object]
) -> tuple[Form, bool]:
    """The form, and whether it was saved. `build` reads the present values, which then hold until `save` is done."""
    if request.method != "POST":
        return build(None), False
    with holding_still(access):
        form = build(request.POST)
        return form, submit(form, lambda _data: save(form))
