"""Which requests are long."""

from django.http import HttpRequest

from assessments.models import FailureMode, Project

_BY_METHOD = {
    "GET": "download rating-sheet report form form-download new-release release-form"
    " api:export-xlsx api:export-csv api:export-json api:form-xlsx api:rating-sheet",
    "POST": "import undo-import move-round rerate new-release release copy delete-project"
    " api:import api:undo-import api:rounds api:rerate api:discard api:releases api:approve-release"
    " api:reject-release api:copy api:delete-project",
}
ROUTES = {(method, name) for method, names in _BY_METHOD.items() for name in names.split()}

# Below both, the work takes less time than starting a helper does.
LARGE_UPLOAD_BYTES = 32 * 2**10
LARGE_PROJECT = 5000  # rows and ratings


def may_be_long(request: HttpRequest) -> bool:
    name = getattr(request.resolver_match, "view_name", "")
    if name == "move-round" and request.POST.get("step") not in ("start", "discard"):
        return False  # the room is waiting, and revealing or closing is quick
    return (request.method, name) in ROUTES


def is_large(request: HttpRequest, project_id: int) -> bool:
    if len(request.body) >= LARGE_UPLOAD_BYTES:
        return True
    ratings = Project.objects.filter(pk=project_id).values_list("current_round__rating_count", flat=True).first() or 0
    return ratings + FailureMode.objects.filter(project=project_id).count() >= LARGE_PROJECT
