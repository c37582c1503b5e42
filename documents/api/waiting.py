"""What waits for the caller, across their projects."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.actions import ActionStatus
from assessments.models import Project
from documents.services.waiting import waiting_for
from fmea_site.core.api.base import Endpoint, documented


class InProject(serializers.Serializer):
    project = serializers.IntegerField()
    project_name = serializers.CharField()


class WaitingApproval(InProject):
    release = serializers.IntegerField()
    label = serializers.CharField()  # type: ignore[assignment]


class WaitingRatings(InProject):
    count = serializers.IntegerField(help_text="Effects and causes that are still to be rated.")


class WaitingAction(InProject):
    action = serializers.IntegerField()
    name = serializers.CharField()
    due = serializers.DateField(allow_null=True)
    status = ActionStatus()
    overdue = serializers.BooleanField()


class WaitingWork(serializers.Serializer):
    approvals = WaitingApproval(many=True)
    ratings = WaitingRatings(many=True)
    actions = WaitingAction(many=True, help_text="The caller's open ones, the earliest date first.")


def _in(project: Project, **fields: Any) -> dict[str, Any]:
    return {"project": project.pk, "project_name": project.name, **fields}


class MyWork(Endpoint):
    @documented("get_my_work", WaitingWork)
    def get(self, request: Request) -> Response:
        """In all of the caller's projects that are not archived."""
        waiting = waiting_for(self.account)
        return Response(
            {
                "approvals": [_in(project, release=each.pk, label=each.label) for project, each in waiting.approvals],
                "ratings": [_in(project, count=count) for project, count in waiting.ratings],
                "actions": [
                    _in(project, action=each.pk, name=each.name, due=each.due, status=each.status, overdue=each.overdue)
                    for project, each in waiting.actions
                ],
            }
        )
