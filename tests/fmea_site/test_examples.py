from django.test import Client
from django.urls import reverse

from assessments.models import Project
from assessments.services.setup import worksheet_of
from fmea_site.accounts.models import User
from fmea_site.examples import pump_station
from fmea_site.examples.install import install
from scoring.models import Plan


def test_the_invented_example_fills_every_page_and_is_made_once(db, queue, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        install()
        install()
    assert {name for name, _arguments in queue.jobs} == {"scoring.update_ranking"}
    project = Project.objects.get(name=pump_station.NAME)
    assert "invented" in project.name
    assert (project.current_round.number, project.current_round.phase) == (2, "revealed")
    assert [each.needs_review for each in project.current_round.decisions.all()] == [False, True]
    assert sum(action.overdue for action in project.actions.all()) == 1
    queue.run()
    assert [plan.status for plan in Plan.objects.all()] == ["optimal"] * 3

    client = Client()
    client.force_login(User.objects.named("Expert 1"), "fmea_site.accounts.sessions.Backend")
    pages = ["ranking", "heatmap", "discuss", "movement", "actions", "my-actions", "estimate", "chances", "plans"]
    for name in pages:
        response = client.get(reverse(name, args=[project.pk]))
        assert response.status_code == 200
        assert 'class="empty"' not in response.text, name
    ranking = client.get(f"/api/v1/projects/{project.pk}/ranking/?method=mvrpn").json()["results"]
    assert len(ranking) == 20
    assert any("total_conflict" in row["flags"] for row in ranking)

    worksheet = worksheet_of(project.current_round)
    assert (worksheet.failure_count, len(worksheet.effects)) == (14, 12)
    seal = [row for row in worksheet.rows if row.name == "Mechanical seal leaks"]
    assert [len(row.effect_cells) for row in seal] == [2, 2, 2]
    assert max(len({row.failure for row in rows}) for rows in worksheet.rows_with.values()) == 4
    assert project.elements.get(name="Pump").parent.parent.name == "Pump station"
    assert all(row["rank"] for row in ranking)
    assert next(row["severity"] for row in ranking if row["ref"] == "V1") == 9
