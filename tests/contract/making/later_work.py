"""What a program does after the upgrade. Bodies are as short as they may be, so the answers show the defaults."""

from tests.contract.making.recorder import ADMINISTRATOR, EXPERTS, FACILITATOR, METHODS, NEWCOMER, VIEWER

FIRST = EXPERTS[0]


def go_on_with_the_kept_projects(api, pump, oven, links):
    api("POST", "projects/", {"name": "Refused"}, who="read-only", refused=True)
    api("POST", "join/", {"url": links["revoked"]}, who=NEWCOMER, refused=True)
    api("POST", "join/", {"url": links["join"]}, who=NEWCOMER)
    api("POST", "join/", {"url": links["personal"]}, who=ADMINISTRATOR)
    pump("GET", "members/")
    pump.rate(FIRST, 1, "9", "3", "2")
    pump("GET", "ranking/")
    pump("GET", f"plans/{pump.add('plans/', model='budget', limit=900)}/")
    copy = api.project(pump.add("copy/", name="Copy (invented)"))
    copy("GET", "members/")
    copy("GET", "failure-modes/")
    oven("POST", "rounds/current/reveal/")
    oven("POST", "rounds/current/close/")
    oven("POST", "rounds/", {})
    oven("GET", "ranking/?round=2")


def run_a_new_project(api):
    study = api.new_project("Defaults (invented)")
    expert = study.add("members/", username=FIRST)
    guest = study.add("members/", name="Expert 6")
    study("PATCH", f"members/{guest}/", {"severity_weight": 0.5})
    study("DELETE", f"members/{guest}/")
    study("DELETE", f"invitations/{study.add('invitations/')}/")
    study("PATCH", "", {"top_n": 2})
    mode = study.add("failure-modes/", name="Hose bursts")
    row = f"failure-modes/{mode}/"
    study("PATCH", row, study("GET", row) | {"item": "Hose"})  # what was read may be sent back
    study("DELETE", row)
    study("POST", f"{row}restore/")
    for step in ("accept", "decline"):
        proposal = study("POST", "proposals/", {"name": f"One to {step}"}, who=FIRST)["id"]
        study("POST", f"failure-modes/{proposal}/{step}/")
    study("POST", f"{row}move/", {"place": 2})
    study("PUT", f"{row}rating/", {"severity": "7"}, who=FIRST)
    study("PATCH", f"{row}rating/", {"occurrence": "3-5"}, who=FIRST)
    study("PATCH", f"{row}rating/", {"detection": "11"}, who=FIRST, refused=True)
    study("POST", "ratings/", {"ratings": [{"failure_mode": mode, "member": expert, "detection": "2"}]})
    study("PATCH", f"{row}rating/", {"severity": "7", "occurrence": "3-5"}, who=FIRST)
    study("PUT", "importance/", {"severity": "7"}, who=FIRST)
    study("PATCH", "importance/", {"detection": "2"}, who=FIRST)
    study("PUT", "focus/", {"failure_mode": mode})
    study("POST", "rounds/current/reveal/")
    study("POST", f"{row}comments/", {"factor": "severity", "text": "Invented"})
    study("PUT", f"{row}decisions/severity/", {"belief": "8", "reason": "Invented"})
    study("DELETE", f"{row}decisions/severity/")
    study("GET", "ranking/")
    _plan(study, mode)
    study("POST", "archive/")
    study("POST", "failure-modes/", {"name": "Too late"}, refused=True)
    study("POST", "restore/")
    study("GET", "history/?kind=invitation")


def _plan(study, mode):
    action = f"actions/{study.add('actions/', name='Shorten the hose')}/"
    study("PATCH", action, {"cost": 10, "failure_modes": [mode]})
    study("PUT", f"failure-modes/{mode}/saving/", {"saving": 50})
    study("POST", "savings/", {"savings": [{"failure_mode": mode, "saving": 500}]})
    study("PUT", f"{action}estimates/{mode}/", {"low": 0.5, "high": 0.75}, who=FIRST)
    study("GET", "ranking/")
    plan = f"plans/{study.add('plans/', model='budget', limit=10)}/"
    study("GET", plan)
    study("POST", f"{plan}adopt/")
    study("DELETE", f"plans/{study.add('plans/', model='p1')}/")
    study("DELETE", f"{action}estimates/{mode}/", who=FIRST)
    study("PATCH", action, {"status": "done"})
    study("POST", "rounds/current/close/")
    study("POST", "actions/rerate/", {})
    study("DELETE", f"actions/{study.add('actions/', name='A mistake')}/")


def manage_accounts(api, password):
    api("DELETE", f"account/tokens/{api.add('account/tokens/', name='Spare')}/")
    made = api("POST", "accounts/", {"username": "Expert 7"}, who=ADMINISTRATOR)
    api("POST", f"accounts/{made['id']}/reset-link/", who=ADMINISTRATOR)
    api("PATCH", f"accounts/{made['id']}/", {"enabled": False}, who=ADMINISTRATOR)
    api("POST", "account/password/", {"current_password": password, "password": f"{password}-anew"}, who=VIEWER)


def import_the_exports(api, files):
    """`files` gives each file's project. The ranking that a file gives must be that project's own."""
    for file, source in files.items():
        study = api.new_project("Imported (invented)")
        study("POST", "import/", file=file)
        for method in METHODS:
            route = f"ranking/?method={method}"
            original = api.caller.send(FACILITATOR, "GET", f"/api/v1/{source.prefix}{route}").json()
            assert _order(study("GET", route)) == _order(original), (file, method)
        for route in ("failure-modes/?status=all", "ratings/", "decisions/", "actions/"):
            study("GET", route)
        if file.endswith(".json"):
            study("GET", "export.json")


def _order(ranking):
    return [(row["ref"], row["rank"], row["score"] and round(row["score"], 9)) for row in ranking["results"]]
