"""Undoing a round's last step."""

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint, id_field
from assessments.api.projects import RoundDetail
from assessments.services import reopening
from assessments.services.access import FACILITATE
from fmea_site.core.api.base import documented


class MeantRound(serializers.Serializer):
    round = id_field(required=False, help_text="The round that is meant. Unless it is the current one: 409.")


class ReopenRound(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("reopen_round", RoundDetail, query=MeantRound)
    def post(self, request: Request) -> Response:
        """A closed round becomes revealed again, with today's settings, roster and worksheet.

        409, with the reason, once a later round or an adopted plan rests on it.
        """
        return Response(RoundDetail(reopening.reopen_round(self.access, self.query(MeantRound).get("round"))).data)


class DiscardRound(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("discard_round", RoundDetail, query=MeantRound)
    def post(self, request: Request) -> Response:
        """Takes back a round in which nothing has been done. Answers with the one before, which is current again."""
        return Response(RoundDetail(reopening.discard_round(self.access, self.query(MeantRound).get("round"))).data)
