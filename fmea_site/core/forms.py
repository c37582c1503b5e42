"""What all forms share: their markup, and showing a service's refusal beside the field."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting

from fmea_site.core.errors import Conflict


class PlainLabel(forms.BoundField):
    def label_tag(self, contents: Any = None, attrs: Any = None, label_suffix: Any = None, tag: Any = None) -> Any:
        return super().label_tag(contents, attrs, "", tag)


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = PlainLabel


def submit(form: forms.BaseForm, action: Callable[[dict[str, Any]], object]) -> bool:
    """Run `action` on a valid form's data. If it refuses, the form shows why and keeps what was typed."""
    if not form.is_bound or not form.is_valid():
        return False
    try:
        action(form.cleaned_data)
    except Conflict as conflict:
        form.add_error(None, str(conflict))
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for field, messages in by_field.items():
            form.add_error(field if field in form.fields else None, ValidationError(messages))
    return not form.errors


def text_area(rows: int = 2) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows})


class LinesField(forms.CharField):
    """Text of several lines. Browsers send CRLF, which would make untouched text look edited."""

    widget = text_area()

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")
