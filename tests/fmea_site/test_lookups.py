from datetime import timedelta

from django.contrib.sessions.models import Session
from django.forms import model_to_dict
from django.utils import timezone

from assessments.models import Member
from fmea_site.core.lookups import Lookup

MEMBERS = Member.objects.select_related("project__current_round")


def test_a_lookup_gives_the_objects_that_get_would(cast, django_assert_num_queries):
    cast.configure(levels={"severity": ["x"] * 10})
    lookup = Lookup(MEMBERS, project=int, name=str)
    for name in ("Expert 1", "Viewer 1"):
        expected = MEMBERS.get(project=cast.project_id, name=name)
        with django_assert_num_queries(1):
            found = lookup(cast.project_id, name)
            for reach in (lambda seat: seat, lambda seat: seat.project, lambda seat: seat.project.current_round):
                assert model_to_dict(reach(found)) == model_to_dict(reach(expected))


def test_a_value_that_no_row_can_hold_finds_nothing(cast):
    lookup = Lookup(MEMBERS, project=int, name=str)
    assert [lookup(cast.project_id, "Nobody"), lookup(2**70, "Expert 1"), lookup(cast.project_id, "\0")] == [None] * 3


def test_an_expired_session_is_signed_out(cast):
    assert cast.expert.page("worksheet").status_code == 200
    Session.objects.update(expire_date=timezone.now() - timedelta(seconds=1))
    assert cast.expert.page("worksheet").status_code == 302
