"""Deleting a project."""

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint
from assessments.services import deleting
from assessments.services.access import FACILITATE
from fmea_site.core.api.base import Input, documented


class ProjectDeletion(Input):
    name = serializers.CharField(help_text="The project's name, to confirm.")


class DeleteProject(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("delete_project", body=ProjectDeletion)
    def post(self, request: Request) -> Response:
        """For good, with everything in it. The accounts' log records who deleted it."""
        deleting.delete_project(self.access, **self.body(ProjectDeletion))
        return Response(status=204)
