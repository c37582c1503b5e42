"""The fields of elements, functions, failures and effects."""

from typing import Any

from rest_framework import serializers

from assessments import limits
from assessments.api.base import REWORDING_HELP, id_field, named_choice
from assessments.models import Effect, FailureMode
from fmea_site.core.api.base import Input, PageQuery

PartStatus = named_choice("PartStatus", FailureMode.Status.values)
Where = named_choice("EffectWhere", ["", *Effect.Where.values])


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=limits.TEXT_LENGTH, **options)


def _optional_text() -> serializers.CharField:
    return _text(required=False, allow_blank=True)


def _reference() -> serializers.IntegerField:
    return id_field(required=False, allow_null=True)


class Stored(serializers.Serializer):
    id = serializers.IntegerField()
    status = PartStatus()


class ElementFields(Input):
    name = _optional_text()
    number = serializers.CharField(max_length=100, required=False, allow_blank=True)
    parent = _reference()  # type: ignore[assignment]


class FunctionFields(Input):
    element = _reference()
    name = _optional_text()
    requirement = _optional_text()


class EffectFields(Input):
    name = _text()
    where = Where(required=False)


class EffectEdit(EffectFields):
    name = _optional_text()
    rewording = serializers.BooleanField(required=False, help_text=REWORDING_HELP)


class EffectProposal(EffectFields):
    failure = id_field()


class FailureFields(Input):
    function = _reference()
    name = _text()
    effects = serializers.ListField(
        child=id_field(),
        max_length=limits.EFFECTS_PER_FAILURE,
        required=False,
        help_text="In order. Replaces the list. A failure with none gets a blank effect to rate.",
    )


class ElementDetail(Stored, ElementFields):
    pass


class FunctionDetail(Stored, FunctionFields):
    pass


class EffectDetail(Stored, EffectFields):
    name = _text(allow_blank=True)
    failures = serializers.ListField(child=serializers.IntegerField(), help_text="Those on the worksheet that have it.")
    proposed_for = serializers.IntegerField(allow_null=True, help_text="The failure that it was proposed for.")


class FailureDetail(Stored, FailureFields):
    failure_modes = serializers.ListField(child=serializers.IntegerField(), help_text="Its rows, one for each cause.")


class PartQuery(PageQuery):
    status = serializers.ChoiceField([*FailureMode.Status.values, "all"], default="active")
    search = serializers.CharField(required=False)


class ElementQuery(PartQuery):
    parent = id_field(required=False)  # type: ignore[assignment]


class FunctionQuery(PartQuery):
    element = id_field(required=False)


class FailureQuery(PartQuery):
    function = id_field(required=False)
    effect = id_field(required=False)


class EffectQuery(PartQuery):
    failure = id_field(required=False)
