"""An invented process FMEA with something in every column of the forms."""

from tests.documents.studies import own_project, rows_of, tell_a_structured_story, workbook
from tests.replay import replayed
from tests.structure import add

HEADER = {"company": "Invented Ltd", "fmea_number": "PF-7", "Cell": "Line 2:"}


def act(cast, name, rows, **fields):
    return add(cast, "actions", name=name, failure_modes=rows, **fields)


def change(cast, route, **fields):
    return cast.facilitator.call("patch", route, fields, expect=200).json()


@replayed
def process_study(cast):
    """Revealed. Of record: rust 9/4/5 (H), dirt 9/5/5 (H), fatigue 9/6/6 (H); Noise is decided at 4."""
    it = tell_a_structured_story(cast)
    change(cast, "", form="aiag_vda_process", header=HEADER)
    it.idle = add(cast, "functions", element=it.system, name="Stop the car", requirement="In 40 m")
    details = {"owner": "Expert 1", "due": "2099-03-31", "description": "Both sides.", "cost": 4711}
    it.coat = act(cast, "Coat the bore", [it.rust, it.dirt], kind="prevention", target_occurrence=2, **details)
    done = {"status": "done", "evidence": "Report 12", "completed_on": "2026-01-05"}
    it.gauge = act(cast, "Gauge each part", [it.rust], kind="detection", owner="Lab", **done)
    it.steel = act(cast, "Use steel", [it.rust], kind="design_change", status="dropped", drop_reason="Too heavy")
    act(cast, "Ask the supplier", [it.dirt], status="in_progress")
    act(cast, "Train the shift", [])
    change(cast, f"failure-modes/{it.fatigue}/", no_action_reason="Proven in the field")
    cast.reveal()
    return it


def release(cast, label="A", approvers=None, *, expect=201, **more):
    ids = [person.member_id for person in approvers or [cast.facilitator]]
    return cast.facilitator.call("post", "releases/", {"label": label, "approvers": ids, **more}, expect=expect).json()


def approved(cast, label="A", **more):
    return cast.facilitator.call("post", f"releases/{release(cast, label, **more)['id']}/approve/", expect=200).json()


def findings(person, check, **query):
    return person.get("checks/", check=check, **query)["results"]


def form_table(data):
    """The titles, and each line below them with its merged cells filled in."""
    sheet = workbook(data).worksheets[0]
    rows = rows_of(sheet)
    for merge in sheet.merged_cells.ranges:
        for row in range(merge.min_row, merge.max_row):
            rows[row][merge.min_col - 1] = rows[merge.min_row - 1][merge.min_col - 1]
    top = int(sheet.print_title_rows.rpartition("$")[2])
    return rows[top - 1], rows[top:]


def form_lines(cast, route="form.xlsx", **query):
    """By title. One that comes again has "new " ahead of it."""
    titles, lines = form_table(own_project(cast.facilitator).download(route, **query))
    titles = [f"new {title}" if title in titles[:at] else title for at, title in enumerate(titles)]
    return [dict(zip(titles, line, strict=True)) for line in lines]
