"""The kept projects. Everything in them is invented, and the ratings are model-labelled."""

from tests.contract.making.recorder import EXPERTS, FACTORS, INVENTED, VIEWER

FIRST, SECOND, THIRD = EXPERTS
AWKWARD = 'Dichtung 泄漏 🔧, "quoted"; it\'s\na second line \\N'


def pump_study(api):
    """Round 1 and 2 are closed. Round 3 re-rates after actions, and is revealed."""
    study = api.new_project("Pump study (invented)", description=INVENTED, currency="€", top_n=3, conflict_level=5)
    study("PATCH", "", {"levels": {"severity": [f"Stufe {level} – erfunden" for level in range(1, 11)]}})
    study.add("members/", username=FIRST, role="expert")
    study.add("members/", username=SECOND, role="expert", severity_weight=0.5, detection_weight=0.25)
    leaver = study.add("members/", username=THIRD, role="expert")
    absent = study.add("members/", name="Expert 4 (没有账户)", role="expert", occurrence_weight=0.75)
    study.add("members/", username=VIEWER, role="viewer")

    def mode(name, item="Pump", **fields):
        return study.add("failure-modes/", name=name, item=item, **fields)

    floods = {"function": "Move water", "effect": "Station floods"}
    leak = mode("Seal leaks", **floods, cause=AWKWARD, saving=9000.5, extra={"Zone": "Süd", "Code": "0.10"})
    leak_again = mode("Seal leaks", **floods, cause="Dry running", prevention="Level switch", saving=4000)
    crack = mode("Shaft cracks", **floods, detection_controls="Vibration check", saving=12000, ref="P-7")
    clog = mode("Filter clogs", "Inlet", effect="=Flow drops", saving=800, extra={"Zone": "北"})
    mode("Paint fades", "Housing")  # stays unrated
    obsolete = mode("Belt slips", "Drive")
    study("POST", f"failure-modes/{clog}/move/", {"place": 1})
    proposed = [
        study("POST", "proposals/", {"name": name, "item": "Valve"}, who=FIRST)["id"]
        for name in ("Valve sticks", "Valve sings", "Valve rusts")
    ]
    valve = proposed[0]
    study("POST", f"failure-modes/{valve}/accept/")
    study("POST", f"failure-modes/{proposed[1]}/decline/")

    # Three rows share the effect "Station floods", with severities near 8, 5 and 10.
    ratings = {
        leak: [("8", "3:40% 4:60%", "2"), ("7-9", "8", "3"), ("8", "2", "2"), ("8", "3-5", "?")],
        leak_again: [("5", "4", "6"), ("4", "4:70%", "6"), ("5", "5", "7"), ("6", "4", "5-6")],
        crack: [("10", "2", "8"), ("9", "1-2", "9"), ("10", "2", "3"), ("9:50% 10:50%", "3", "8")],
        clog: [("3", "7", "2"), ("3", "7", "2"), ("2", "9", "1"), ("3", "", "2")],
        valve: [("6", "3", "4"), ("2", "3", "5")],
        obsolete: [("4", "4", "4")],
    }
    for rated, opinions in ratings.items():
        for who, beliefs in zip((*EXPERTS, absent), opinions, strict=False):
            study.rate(who, rated, *beliefs)
    study.rate(FIRST, leak, *ratings[leak][0], severity_reason=AWKWARD, detection_reason="Seen on rounds")
    for who, importance in ((FIRST, "753"), (SECOND, ("5-6", "6", "2")), (absent, "644")):
        study.opine(who, "importance/", dict(zip(FACTORS, importance, strict=True)))
    study("POST", "rounds/current/reveal/")
    study("POST", f"failure-modes/{leak}/comments/", {"factor": "occurrence", "text": AWKWARD}, who=SECOND)
    study("POST", f"failure-modes/{leak}/comments/", {"factor": "severity", "text": "Settled, then"})
    study("PUT", f"failure-modes/{leak}/decisions/occurrence/", {"belief": "4-5", "reason": "Übereinkunft"})
    study("PUT", f"failure-modes/{clog}/decisions/severity/", {"belief": "4", "reason": "For now"})
    study("POST", "rounds/current/close/")

    study("POST", "rounds/", {})
    study("DELETE", f"members/{leaver}/")
    study("DELETE", f"failure-modes/{obsolete}/")
    study("PATCH", f"failure-modes/{crack}/", {"cause": "Fatigue"})
    study.rate(SECOND, leak, "8", "6", "3", occurrence_reason="Persuaded")
    study("POST", "rounds/current/reveal/")
    study("DELETE", f"failure-modes/{clog}/decisions/severity/")
    seal = _plan_actions(study, absent, leak, leak_again, crack, clog)
    study("POST", "rounds/current/close/")

    study("PATCH", f"actions/{seal}/", {"status": "done"})
    study("POST", "actions/rerate/", {"actions": [seal]})
    study.rate(FIRST, leak, "8", "2", "2")
    study.rate(SECOND, leak_again, "4", "1-2", "3")
    study("POST", "rounds/current/reveal/")
    study("POST", f"failure-modes/{leak}/comments/", {"factor": "detection", "text": "Better now"}, who=FIRST)
    study("PUT", "focus/", {"failure_mode": leak})
    study("GET", f"plans/{study.add('plans/', model='budget', limit=900)}/")
    return study


def _plan_actions(study, absent, leak, leak_again, crack, clog):
    def action(name, cost, modes, **fields):
        return study.add("actions/", name=name, cost=cost, failure_modes=modes, **fields)

    seal = action("Fit a double seal", 1200.5, [leak, leak_again], owner=FIRST, due="2999-02-28", description=AWKWARD)
    probe = action("Add a probe", 700, [crack], owner="Werkstatt", due="2001-01-01", status="in_progress")
    sieve = action("Enlarge the sieve", 150, [clog, leak_again])
    action("Buy a new pump", 90000, [crack], status="dropped")
    for who, chosen, mode, low, high in (
        (FIRST, seal, leak, 0.6, 0.9),
        (SECOND, seal, leak, 0.5, 0.7),
        (FIRST, seal, leak_again, 0.4, 0.4),
        (FIRST, probe, crack, 0.3, 0.8),
        (absent, probe, crack, 0.5, 0.6),
        (SECOND, sieve, clog, 0.7, 1),
        (SECOND, sieve, leak_again, 0.1, 0.2),
    ):
        study.opine(who, f"actions/{chosen}/estimates/{mode}/", {"low": low, "high": high})
    study("GET", "ranking/")
    plans = [
        study.add("plans/", model="budget", limit=2000, pinned=[seal]),
        study.add("plans/", model="budget", limit=1000, objective="profit", excluded=[sieve]),
        study.add("plans/", model="p1"),
        study.add("plans/", model="p2", limit=2),
        study.add("plans/", model="p3", limit=2),
    ]
    for plan in plans:
        study("GET", f"plans/{plan}/")
    study("POST", f"plans/{plans[0]}/adopt/")
    return seal


def anonymous_study(api):
    """On a scale of 5, with a facilitator who rates. Round 1 is closed, and round 2 is blind."""
    settings = {"scale": 5, "anonymous": True, "method": "d_topsis", "rates": True}
    study = api.new_project("Öfen 研究 (invented)", description=INVENTED, **settings)
    for name, role in ((FIRST, "expert"), (SECOND, "expert"), (VIEWER, "viewer")):
        study.add("members/", username=name, role=role)
    door, fan = (study.add("failure-modes/", name=name, item="Ofen") for name in ("Tür klemmt", "风扇停转"))
    for who, of_door, of_fan in (
        ("Facilitator 1", "423", "512"),
        (FIRST, ("4", "1-3", "3"), "532"),
        (SECOND, "153", ("4:80% 5:20%", "2", "?")),
    ):
        study.rate(who, door, *of_door)
        study.rate(who, fan, *of_fan)
    study("POST", "rounds/current/reveal/")
    study("POST", f"failure-modes/{door}/comments/", {"factor": "severity", "text": "Nur ärgerlich"}, who=SECOND)
    study("PUT", f"failure-modes/{door}/decisions/severity/", {"belief": "3", "reason": "Halfway"})
    study("POST", "rounds/current/close/")
    study("POST", "rounds/", {"failure_modes": [fan]})
    study.rate(SECOND, fan, "5", "4", "4", severity_reason="Still a secret")
    return study


def archived_study(api):
    study = api.new_project("Shelved study (invented)", description=INVENTED)
    study.add("failure-modes/", name="Lamp flickers")
    study("POST", "archive/")


def invitations(study):
    """An open join link, a personal link and a revoked one."""
    seat = study.add("members/", name="Expert 5", role="expert")
    links = {
        name: study("POST", "invitations/", body)
        for name, body in (("join", {"role": "viewer"}), ("personal", {"member": seat}), ("revoked", {}))
    }
    study("DELETE", f"invitations/{links['revoked']['id']}/")
    return {name: link["url"].removeprefix("http://server") for name, link in links.items()}
