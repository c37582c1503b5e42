"""Each form's columns. The lists follow public reproductions; the handbooks were not consulted."""

from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Form
from assessments.worksheets.own_forms.sheet import EXTRA
from documents.services.record.content import Data

IMPORTED = "imported"
FORMS = (*Form.values, IMPORTED)
_KEY_OF_ROLE = {
    "item": "path",
    "function": "function_name",
    "effect": "effects",
    "action_owner": "owner",
    "action_due": "due",
    "action_status": "state",
}


class FormColumn(NamedTuple):
    key: str
    title: str
    group: str = ""
    # On the form `imported`: the row's own column that it shows while there is nothing newer.
    kept: str = ""


def title_of(form: str) -> str:
    titles = {Form.DESIGN.value: _("Design FMEA"), Form.PROCESS.value: _("Process FMEA")}
    return titles.get(form) or _("Failure mode and effects analysis")


def columns_of(form: str, content: Data) -> list[FormColumn]:
    if form == IMPORTED:
        return _imported(content)
    if form != Form.PLAIN and content["factors"] == 2:
        raise ValidationError({"form": _("The AIAG forms need detection. Without it, choose the plain form.")})
    groups = _plain(content) if form == Form.PLAIN else _classic() if form == Form.AIAG4 else _aiag_vda(form)
    return [FormColumn(key, title, group) for group, columns in groups for key, title in columns.items()]


def _ratings(prefix: str = "") -> dict[str, str]:
    titles = {"severity": _("Severity (S)"), "occurrence": _("Occurrence (O)"), "detection": _("Detection (D)")}
    return {prefix + key: title for key, title in titles.items()}


def _risk() -> dict[str, str]:
    titles = _ratings()
    return {
        "prevention": _("Current prevention control"),
        "occurrence": titles["occurrence"],
        "detection_controls": _("Current detection controls"),
        "detection": titles["detection"],
    }


def _failure() -> dict[str, str]:
    return {"name": _("Failure mode"), "effects": _("Failure effects"), "severity": _ratings()["severity"]}


def _aiag_vda(form: str) -> list[tuple[str, dict[str, str]]]:
    is_process, priority = form == Form.PROCESS, _("Action Priority (AP)")
    if is_process:
        structure = _("Process item"), _("Process step"), _("Process work element (4M)")
        functions = (
            _("Function of the process item"),
            _("Function of the process step, and product characteristic"),
            _("Function of the work element, and process characteristic"),
        )
    else:
        structure = _("Next higher level"), _("Focus element"), _("Next lower level or characteristic type")
        functions = (
            _("Next higher level function and requirement"),
            _("Focus element function and requirement"),
            _("Next lower level function and requirement or characteristic"),
        )
    special, new_special = (
        {key: _("Special characteristics")} if is_process else {}
        for key in ("special_characteristic", "new_characteristic")
    )
    failure = _failure()
    optimisation = {
        "prevention_action": _("Prevention action"),
        "detection_action": _("Detection action"),
        "owner": _("Responsible person"),
        "due": _("Target completion date"),
        "status": _("Status"),
        "evidence": _("Action taken, with pointer to evidence"),
        "completed_on": _("Completion date"),
    }
    return [
        ("", {"ref": _("Issue number"), "history": _("History or change authorisation")}),
        (_("Structure analysis (step 2)"), dict(zip(("higher", "element", "cause_element"), structure, strict=True))),
        (
            _("Function analysis (step 3)"),
            dict(zip(("higher_functions", "function", "cause_function"), functions, strict=True)),
        ),
        (
            _("Failure analysis (step 4)"),
            {key: failure[key] for key in ("effects", "severity", "name")} | {"cause": _("Failure cause")},
        ),
        (_("Risk analysis (step 5)"), _risk() | {"priority": priority} | special | {"filter_code": _("Filter code")}),
        (_("Optimisation (step 6)"), optimisation | _ratings("new_") | new_special | {"new_priority": priority}),
        ("", {"remarks": _("Remarks")}),
    ]


def _recommended() -> dict[str, str]:
    return {"action": _("Recommended action"), "owner_and_due": _("Responsibility and target date")}


def _classic() -> list[tuple[str, dict[str, str]]]:
    failure = _failure() | {"special_characteristic": _("Classification"), "cause": _("Failure cause")}
    results = {"action_taken": _("Action taken and completion date")} | _ratings("new_") | {"new_rpn": _("RPN")}
    return [
        (_("Function"), {"item_and_function": _("Item or step, and function"), "requirement": _("Requirement")}),
        (_("Failure"), failure),
        (_("Current controls"), _risk() | {"rpn": _("RPN")}),
        (_("Actions"), _recommended()),
        (_("Action results"), results),
    ]


def _plain(content: Data) -> list[tuple[str, dict[str, str]]]:
    """It has a further column only where a row fills it."""

    def used(titles: dict[str, str]) -> dict[str, str]:
        return {
            key: title
            for key, title in titles.items()
            if any(row[key.removeprefix("plain_")] for row in content["rows"])
        }

    verdicts = {"rpn": _("RPN")}
    verdicts |= {"priority": _("Action Priority (AP)")} if (content["scale"], content["factors"]) == (10, 3) else {}
    verdicts |= {"class": _("Risk class")} if content["acceptability"] else {}
    risk, again = _risk(), _ratings("new_")
    if content["factors"] == 2:
        controls = used({"detection_controls": risk.pop("detection_controls")})
        del risk["detection"], again["new_detection"]
        risk |= controls
    place = {"ref": _("ID"), "path": _("Item or step"), "function_name": _("Function")}
    cause = used({"cause_element": _("Cause's element"), "cause_function": _("Cause's function or characteristic")})
    marks = used({"special_characteristic": _("Special characteristics"), "filter_code": _("Filter code")})
    results = {"action_taken": _("Action taken and completion date")} | again
    return [
        (_("Structure and function"), place | used({"requirement": _("Requirement")})),
        (_("Failure"), _failure() | {"cause": _("Failure cause")} | cause),
        (_("Risk"), risk | verdicts | marks),
        (_("Actions"), _recommended() | {"state": _("Status")}),
        (_("Action results"), results | {f"new_{key}": title for key, title in verdicts.items()}),
        ("", used({"plain_remarks": _("Remarks")})),
    ]


def _imported(content: Data) -> list[FormColumn]:
    if not content["imported_columns"]:
        raise ValidationError(
            {"form": _("This project has no imported form: it did not start from another file's worksheet.")}
        )
    # Savings and costs are the company's own business, and no part of the record.
    as_text = ("extra", "ignore", "saving", "action_cost")
    return [
        FormColumn(
            EXTRA + kept if role in as_text else _KEY_OF_ROLE.get(role, role),
            title,
            kept="" if role == "priority" else kept,
        )
        for role, title, kept in content["imported_columns"]
    ]
