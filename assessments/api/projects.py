"""Projects and their rounds."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits, title_block
from assessments.api.base import ProjectEndpoint, id_field
from assessments.beliefs.labels import MAX_LABEL_LENGTH
from assessments.levels import MAX_LINE_LENGTH, wording
from assessments.models import Acceptability, Member, Project, Round
from assessments.services import projects, rounds, searching
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.project_settings import SETTINGS
from fmea_site.core.api.base import Endpoint, Input, PageQuery, documented, ordering_field, page_of


def _lines() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(max_length=MAX_LINE_LENGTH), max_length=10, required=False)


class Levels(Input):
    """Each factor's wording, from level 1 up. An empty list brings back the standard wording."""

    severity = _lines()
    occurrence = _lines()
    detection = _lines()


def _labels() -> serializers.ListField:
    label = serializers.CharField(max_length=MAX_LABEL_LENGTH, allow_blank=True)
    return serializers.ListField(child=label, max_length=10, required=False)


class LevelLabels(Input):
    """Each factor's short labels, from level 1 up, which may be typed in place of the numbers. An empty list: none."""

    severity = _labels()
    occurrence = _labels()
    detection = _labels()


class TitleBlock(serializers.DictField):
    """An object outside, ordered pairs inside."""

    child = serializers.CharField(max_length=title_block.TEXT_LENGTH, allow_blank=True, allow_null=True)

    def to_internal_value(self, data: Any) -> Any:
        name = serializers.CharField(max_length=title_block.KEY_LENGTH)
        if isinstance(data, dict):
            data = {name.run_validation(key): text for key, text in data.items()}
        return [[key, text or ""] for key, text in super().to_internal_value(data).items()]


class ProjectSettings(Input, serializers.ModelSerializer):
    header = TitleBlock(
        required=False,
        help_text="The title block. Only the fields that are sent change, and an empty text removes one. "
        f"Standard: {', '.join(title_block.LABELS)}. Any other name is a field of your own.",
    )
    levels = Levels(required=False)
    labels = LevelLabels(required=False)
    acceptability = serializers.ListField(
        child=serializers.ListField(child=serializers.ChoiceField(Acceptability.values), max_length=10),
        max_length=10,
        required=False,
        help_text="The risk matrix: for each severity from 1 up, the class of each occurrence from 1 up. Empty: none.",
    )

    class Meta:
        model = Project
        fields = SETTINGS


class NewProject(ProjectSettings):
    rates = serializers.BooleanField(required=False, help_text="Put the caller on the rating roster too.")

    class Meta(ProjectSettings.Meta):
        fields = (*SETTINGS, "rates")  # type: ignore[assignment]


class ProjectDetail(ProjectSettings):
    round = serializers.IntegerField()
    phase = serializers.CharField()
    role = serializers.CharField(help_text="The caller's.")
    member = serializers.IntegerField(help_text="The caller's member id.")
    rates = serializers.BooleanField()
    archived = serializers.BooleanField()
    focus = serializers.IntegerField(allow_null=True, help_text="The failure mode that the room is on.")
    revision = serializers.IntegerField(allow_null=True, help_text="null while the round is blind to the caller.")

    class Meta(ProjectSettings.Meta):
        fields = (
            "id",
            *SETTINGS,
            "round",
            "phase",
            "role",
            "member",
            "rates",
            "archived",
            "focus",
            "revision",
        )  # type: ignore[assignment]


def describe_project(member: Member) -> dict[str, Any]:
    access, project = Access(member), member.project
    return {
        "id": project.pk,
        **{field: getattr(project, field) for field in SETTINGS},
        "levels": wording(project),
        "header": dict(project.header),
        "round": access.round.number,
        "phase": access.round.phase,
        "role": member.role,
        "member": member.pk,
        "rates": member.rates,
        "archived": project.archived,
        "focus": project.focus_id,
        "revision": project.revision if access.sees_current_results else None,
    }


class ProjectQuery(PageQuery):
    search = serializers.CharField(required=False)
    archived = serializers.BooleanField(required=False)
    ordering = ordering_field("id", "name")


class Projects(Endpoint):
    @documented("list_projects", page_of(ProjectDetail), query=ProjectQuery)
    def get(self, request: Request) -> Response:
        query = self.query(ProjectQuery)
        seats = projects.seats_of(self.account)
        if "archived" in query:
            seats = seats.filter(project__archived_at__isnull=not query["archived"])
        wanted = {name: query[name] for name in ("search", "ordering") if name in query}
        return self.paged(searching.search_seats(seats, **wanted) if wanted else seats, describe_project)

    @documented("create_project", ProjectDetail, body=NewProject, status=201)
    def post(self, request: Request) -> Response:
        """The caller becomes its facilitator."""
        access = projects.create_project(self.account, **self.body(NewProject))
        return Response(describe_project(access.member), status=201)


class OneProject(ProjectEndpoint):
    rules = {"get": BELONG, "patch": FACILITATE}

    @documented("get_project", ProjectDetail)
    def get(self, request: Request) -> Response:
        return Response(describe_project(self.access.member))

    @documented("change_project", ProjectDetail, body=ProjectSettings)
    def patch(self, request: Request) -> Response:
        projects.update_project(self.access, **self.body(ProjectSettings, ProjectDetail))
        return Response(describe_project(self.access.member))


class ArchiveProject(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("archive_project", ProjectDetail)
    def post(self, request: Request) -> Response:
        """It stays readable, and refuses every change."""
        projects.set_archived(self.access, True)
        return Response(describe_project(self.access.member))


class RestoreProject(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("restore_project", ProjectDetail)
    def post(self, request: Request) -> Response:
        projects.set_archived(self.access, False)
        return Response(describe_project(self.access.member))


class ProjectCopy(Input):
    name = serializers.CharField(max_length=200)
    with_members = serializers.BooleanField(default=True)


class CopyProject(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("copy_project", ProjectDetail, body=ProjectCopy, status=201)
    def post(self, request: Request) -> Response:
        """Settings, worksheet and actions come along; ratings, estimates and history do not."""
        copy = projects.copy_project(self.access, **self.body(ProjectCopy))
        return Response(describe_project(copy.member), status=201)


class FocusChoice(Input):
    failure_mode = id_field(allow_null=True)


class Focus(ProjectEndpoint):
    rules = {"put": FACILITATE}

    @documented("set_focus", ProjectDetail, body=FocusChoice)
    def put(self, request: Request) -> Response:
        """Tell the room which failure mode it is on."""
        projects.set_focus(self.access, self.body(FocusChoice)["failure_mode"])
        return Response(describe_project(self.access.member))


class RoundDetail(serializers.ModelSerializer):
    scope = serializers.ListField(child=serializers.IntegerField(), help_text="What is re-rated; empty for all.")

    class Meta:
        model = Round
        fields = ["number", "phase", "scope", "after_actions", "opened_at", "revealed_at", "closed_at"]


class NewRound(Input):
    failure_modes = serializers.ListField(
        child=id_field(), max_length=limits.FAILURE_MODES, required=False, help_text="Re-rate only these."
    )


class Rounds(ProjectEndpoint):
    rules = {"get": BELONG, "post": FACILITATE}

    @documented("list_rounds", page_of(RoundDetail), query=PageQuery)
    def get(self, request: Request) -> Response:
        self.query(PageQuery)
        return self.paged(self.access.project.rounds.all(), RoundDetail().to_representation)

    @documented("start_round", RoundDetail, body=NewRound, status=201)
    def post(self, request: Request) -> Response:
        """The current round must be closed. The new one is blind, and starts from a copy of it."""
        return Response(RoundDetail(rounds.start_round(self.access, **self.body(NewRound))).data, status=201)


class CurrentRound(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("get_current_round", RoundDetail)
    def get(self, request: Request) -> Response:
        return Response(RoundDetail(self.access.round).data)


class RevealRound(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("reveal_round", RoundDetail)
    def post(self, request: Request) -> Response:
        return Response(RoundDetail(rounds.reveal_round(self.access)).data)


class CloseRound(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("close_round", RoundDetail)
    def post(self, request: Request) -> Response:
        """Freezes a revealed round with its settings, worksheet and results."""
        return Response(RoundDetail(rounds.close_round(self.access)).data)
