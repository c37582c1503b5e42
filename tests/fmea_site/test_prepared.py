"""A prepared query must give just what the ORM gives, on either database."""

from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.models import Action, Member, Project, Rating
from fmea_site.core.prepared import LONGEST_LIST, prepared_insert, prepared_objects, prepared_update, prepared_values
from scoring.models import Result


def fields_of(instance):
    """With their types, since 1 == True and Decimal("0.5") == Decimal("0.50")."""
    return {name: repr(value) for name, value in vars(instance).items() if name != "_state"}


def everything(model):
    return prepared_objects(model)(lambda: model._base_manager.order_by("pk"))()


def test_every_model_is_read_as_the_orm_reads_it(cast):
    cast.expert.rate(cast.leak, "3:40% 4:60%", 2, 3)
    Member.objects.filter(pk=cast.expert.member_id).update(severity_weight=Decimal("0.29"))
    Action.objects.create(project=cast.project, name="Seal 100% of %s", due=date(2031, 2, 3), cost=Decimal("1234.1"))
    Result.objects.create(round=cast.project.current_round, kind="invented", arrays=b"\0\xff", seconds=0.1)
    models = [each for app in ("accounts", "assessments", "scoring") for each in apps.get_app_config(app).get_models()]
    for model in models:
        assert list(map(fields_of, everything(model))) == list(map(fields_of, model._base_manager.order_by("pk")))
    assert all(map(everything, (Rating, Action, Result)))


def test_related_objects_come_in_the_same_query_and_may_be_missing(cast, django_assert_num_queries):
    read = prepared_objects(Member, "project", "project__current_round", "merged_into")
    seats = read(lambda pk: Member.objects.filter(pk=pk))
    member_id = seats(cast.expert.member_id)[0].pk
    with django_assert_num_queries(1):
        [seat] = seats(member_id)
        found = seat.name, seat.project.name, seat.project.current_round.number, seat.merged_into
    assert found == (cast.expert.name, cast.project.name, 1, None)


def test_each_argument_reaches_its_own_place(cast):
    @prepared_values(Member, "id")
    def seats(name, ids, project, since):
        return Member.objects.filter(project__created_at__gt=since, project=project, pk__in=ids).exclude(name=name)

    ids = list(cast.project.members.values_list("id", flat=True))
    created = cast.project.created_at.astimezone(timezone(timedelta(hours=-9)))
    earlier = created - timedelta(microseconds=1)
    for some in [*(ids[:length] for length in range(len(ids) + 1)), ids + [0] * LONGEST_LIST]:
        expected = [(each,) for each in ids if each in some and each != cast.expert.member_id]
        assert seats(cast.expert.name, some, cast.project_id, earlier) == expected
    assert seats("", ids, cast.project_id, created) == seats("", ids, 0, earlier) == []
    assert len(seats("' OR 1=1 --", ids, cast.project_id, earlier)) == len(ids)


def test_wording_an_update_changes_nothing(cast):
    @prepared_update
    def rename(project, name, at):
        Project.objects.filter(pk__lte=project).update(name=name, changed_at=at)

    moment = datetime(2030, 1, 2, 3, 4, 5, 6, UTC)
    rename(0, "Not this", moment)
    assert Project.objects.get(pk=cast.project_id).name == cast.project.name != "2000000001"
    with CaptureQueriesContext(connection) as queries:
        rename(cast.project_id, "Renamed", moment)
    assert len(queries) == 1
    assert Project.objects.values_list("name", "changed_at").get(pk=cast.project_id) == ("Renamed", moment)


def test_an_argument_that_is_altered_on_its_way_is_refused(db):
    with pytest.raises(ValueError, match="did not reach the database"):
        prepared_values(Project, "id")(lambda pk: Project.objects.filter(pk=pk + 1))(1)


def test_unusual_arguments_mean_what_they_mean_to_the_orm(cast):
    pk = cast.project_id
    read = prepared_values(Project, "id")(lambda ids, focus: Project.objects.filter(pk__in=ids, focus=focus))
    assert read([pk], None) == read([np.int64(pk)], None) == [(pk,)]
    assert prepared_values(Project, "id")(lambda pk: Project.objects.filter(pk=pk))(10**30) == read([], None) == []


def test_a_replayed_insert_stores_what_the_orm_does(cast):
    key = ["round", "failure_mode", "member"]
    store = prepared_insert(Rating, update_conflicts=True, unique_fields=key, update_fields=["severity", "done"])
    given = {"round": cast.project.current_round, "failure_mode": cast.leak, "updated_at": datetime.now(UTC)}
    given |= {"severity_reason": "100% %s", "typing_times": {"severity": 1.5}}
    first, second = (
        Rating(member_id=each.member_id, severity="7", **given) for each in (cast.expert, cast.other_expert)
    )
    Rating.objects.all().delete()
    store([first])
    store([second, Rating(member_id=first.member_id, severity="2", done=True, **given)])
    first.severity, first.done = "2", True
    assert list(map(fields_of, Rating.objects.order_by("pk"))) == [fields_of(first), fields_of(second)]
