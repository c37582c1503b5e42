"""The page on which a facilitator groups repeated effects and failure modes."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.services.access import FACILITATE, Access
from assessments.services.grouping import steps
from assessments.services.grouping.describing import describe_joins, describe_question, questions_of
from assessments.services.grouping.repeats import count_repeats
from assessments.services.names import Names
from assessments.views.base import FORM, page_of, project_page, show

JOINS_SHOWN = 100
QUESTIONS_PER_PAGE = 20


@project_page(FACILITATE, FORM)
def group(request: HttpRequest, access: Access) -> HttpResponse:
    refusals: list[str] = []
    if request.method == "POST":
        try:
            messages.success(request, (_settle if request.POST.get("step") == "settle" else _join)(request, access))
            return redirect(request.get_full_path())
        except ValidationError as error:
            refusals = error.messages
    if not access.sees_current_results:
        return show(request, access, "project/group.html", repeats=count_repeats(access.project))
    plan, names, kept_apart = steps.preview_grouping(access), Names(access), bool(request.GET.get("apart"))
    joins, page = describe_joins(plan), page_of(request, questions_of(plan, kept_apart=kept_apart), QUESTIONS_PER_PAGE)
    questions = [describe_question(each, names) for each in page]
    for question in questions:
        question["field"] = f"{question['kind']}-{question['options'][0]['id']}"
        question["ids"] = ",".join(str(option["id"]) for option in question["options"])
        question["answer"] = request.POST.get(question["field"], "")
    return show(
        request,
        access,
        "project/group.html",
        status=400 if refusals else 200,
        refusals=refusals,
        joins=joins[:JOINS_SHOWN],
        join_count=len(joins),
        page=page,
        questions=questions,
        shows_kept_apart=kept_apart,
        kept_apart_count=len(questions_of(plan, kept_apart=True)),
    )


def _join(request: HttpRequest, access: Access) -> str:
    plan = steps.group(access)
    count = len(plan.effect_joins) + len(plan.failure_joins)
    if not count or not access.sees_current_results:
        return _("Whatever could be joined with no score changed is joined.")
    return (
        ngettext("%s text is joined. No score has changed.", "%s texts are joined. No score has changed.", count)
        % count
    )


def _settle(request: HttpRequest, access: Access) -> str:
    if not (settlements := _settlements(request.POST)):
        raise ValidationError(_("Choose an answer for at least one of them."))
    steps.settle_repeats(access, settlements)
    return ngettext("%s answer is saved.", "%s answers are saved.", len(settlements)) % len(settlements)


def _settlements(posted: QueryDict) -> list[steps.Settlement]:
    """An answer is `keep_apart`, `join`, or the id of the effect whose ratings stand."""
    found = []
    for field in posted:
        kind, answer = field.partition("-")[0], posted.get(field, "")
        if kind in steps.KINDS and answer:
            try:
                ids = [int(each) for each in posted.get(f"ids-{field}", "").split(",")]
                action, stands = (answer, None) if answer in steps.ACTIONS else (steps.JOIN, int(answer))
            except ValueError:
                raise ValidationError(_("The form arrived damaged. Choose your answers again.")) from None
            found.append(steps.Settlement(kind, ids, action, stands))
    return found
