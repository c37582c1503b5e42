"""A small planning problem on the shared cast, with numbers that can be checked by hand."""

from assessments.services import actions, estimates
from tests.replay import replayed


def add_action(cast, name, **fields):
    return actions.add_action(cast.facilitator.access, name=name, **fields)


def estimate(person, action, mode, low, high):
    return estimates.save_estimate(person.access, action.pk, mode.pk, low=low, high=high)


@replayed
def prepare(cast):
    """Risks: leak 150, crack 72, clog 30. Savings: 1,000, 2,000, 400. Nothing is linked.

    | Action  | Cost | Chances               | Risk removed | Expected saving |
    | seal    |  500 | leak 0.8              |          120 |             800 |
    | inspect |  300 | leak 0.5, crack 0.5   |          111 |           1,500 |
    | flush   |  200 | clog 0.9              |           27 |             360 |
    """
    cast.rate_all()
    estimates.set_savings(cast.facilitator.access, {cast.leak.pk: 1000, cast.crack.pk: 2000, cast.clog.pk: 400})
    cast.seal = add_action(cast, "Fit a better seal", cost=500)
    cast.inspect = add_action(cast, "Inspect weekly", cost=300)
    cast.flush = add_action(cast, "Flush the filter", cost=200)
    estimate(cast.expert, cast.seal, cast.leak, 0.6, 0.8)
    estimate(cast.other_expert, cast.seal, cast.leak, 0.8, 1)
    estimate(cast.expert, cast.inspect, cast.leak, 0.5, 0.5)
    estimate(cast.expert, cast.inspect, cast.crack, 0.4, 0.6)
    estimate(cast.other_expert, cast.flush, cast.clog, 0.8, 1)
    return cast


def ask(cast, model="budget", **question):
    return cast.facilitator.call("post", "plans/", {"model": model, **question}, expect=201).json()


def solved(cast, model="budget", **question):
    plan_id = ask(cast, model, **question)["id"]
    cast.queue.run()
    cast.queue.run()
    return cast.facilitator.get(f"plans/{plan_id}/")


def ids(*things):
    return sorted(thing.pk for thing in things)
