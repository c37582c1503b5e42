"""Drives a release through its REST API, and remembers each exchange."""

from tests.contract.caller import API

FACILITATOR, VIEWER, ADMINISTRATOR, NEWCOMER = "Facilitator 1", "Viewer 1", "Administrator 1", "Newcomer 1"
EXPERTS = ("Expert 1", "Expert 2", "Expert 3")
FACTORS = ("severity", "occurrence", "detection")
METHODS = ("rpn", "mvrpn", "mvrpn_spread", "am_rpn", "cfrpn", "d_topsis")
INVENTED = "Invented for the tests. The ratings are model-labelled."


class Recorder:
    def __init__(self, caller, prefix="", exchanges=None):
        self.caller, self.prefix = caller, prefix
        self.exchanges = [] if exchanges is None else exchanges

    def __call__(self, method, route, body=None, *, who=FACILITATOR, file=None, refused=False):
        request = {"who": who, "method": method, "path": API + self.prefix + route, "body": body, "file": file}
        exchange = self.caller.settle(self.caller.ask(request))
        assert (exchange["status"] >= 400) == refused, exchange
        self.exchanges.append(exchange)
        return exchange["answer"]

    def project(self, number):
        return Recorder(self.caller, f"projects/{number}/", self.exchanges)

    def new_project(self, name, **settings):
        return self.project(self("POST", "projects/", {"name": name, **settings})["id"])

    def add(self, route, **body):
        return self("POST", route, body)["id"]

    def rate(self, who, mode, *beliefs, **reasons):
        """`who` is an account's name, or the id of a member without one, for whom the facilitator types."""
        self.opine(who, f"failure-modes/{mode}/rating/", dict(zip(FACTORS, beliefs, strict=True)) | reasons)

    def opine(self, who, route, body):
        if isinstance(who, int):
            who, route = FACILITATOR, f"{route}?member={who}"
        self("PUT", route, body, who=who)
