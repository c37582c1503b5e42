"""Every URL, with who may use each of its methods. A test fails for any URL that is missing here."""

from dataclasses import dataclass

from django.urls import URLResolver, get_resolver

ROLES = ("nobody", "outsider", "viewer", "expert", "facilitator")
PHASES = ("blind", "revealed", "closed", "blind again")


@dataclass(frozen=True)
class Audience:
    roles: tuple[str, ...]
    # Who is left while the round is blind, if fewer.
    while_blind: tuple[str, ...] | None = None

    def admits(self, role, phase):
        return role in (self.while_blind if self.while_blind and phase.startswith("blind") else self.roles)


PUBLIC, SIGNED_IN, MEMBERS = Audience(ROLES), Audience(ROLES[1:]), Audience(ROLES[2:])
CONTRIBUTORS, FACILITATORS, ADMINISTRATOR = Audience(ROLES[3:]), Audience(ROLES[4:]), Audience(())
RATERS = Audience(("expert",))  # the cast's facilitator is not on the roster
APPROVERS = CONTRIBUTORS  # those of the world's release
RESULTS = Audience(MEMBERS.roles, while_blind=FACILITATORS.roles)
DISCUSSANTS = Audience(CONTRIBUTORS.roles, while_blind=FACILITATORS.roles)


def _all(audience, methods, names):
    return {name: dict.fromkeys(methods.split(), audience) for name in names.split()}


PAGES = {
    **_all(PUBLIC, "get", "health translations"),
    **_all(PUBLIC, "get post", "sign-in setup reset join"),
    **_all(PUBLIC, "get post", "forgotten sso-name"),
    **_all(PUBLIC, "get", "sso-callback"),
    **_all(SIGNED_IN, "get post", "confirm-address"),
    **_all(PUBLIC, "post", "sign-out"),
    **_all(SIGNED_IN, "get", "projects"),
    **_all(SIGNED_IN, "get post", "account new-project"),
    **_all(SIGNED_IN, "post", "revoke-token"),
    **_all(ADMINISTRATOR, "get post", "administration rename-account all-links all-projects"),
    **_all(MEMBERS, "get", "project pulse worksheet history mode-history actions my-actions action plans export"),
    **_all(MEMBERS, "get", "archived-rows worksheet-borrow"),
    **_all(MEMBERS, "get post", "worksheet-sync"),
    **_all(FACILITATORS, "post", "step-part undo-import remove-baseline"),
    **_all(RATERS, "get", "rate rate-mode rate-cards grid importance estimate"),
    **_all(RATERS, "post", "rate-seen"),
    **_all(CONTRIBUTORS, "get", "rating-sheet"),
    **_all(CONTRIBUTORS, "get post", "new-mode"),
    **_all(RESULTS, "get", "ranking why compare movement heatmap discuss agreement chances plan report download"),
    **_all(FACILITATORS, "get", "room projector savings"),
    **_all(
        FACILITATORS, "get post", "settings levels matrix method copy member edit-mode new-action edit-action new-plan"
    ),
    **_all(FACILITATORS, "get post", "import assignment merge-member delete-project group"),
    **_all(FACILITATORS, "get post", "comment"),  # its author, who is the facilitator in the world
    **_all(FACILITATORS, "post", "show-results archive move-round focus invite revoke-invitation remove-member"),
    **_all(FACILITATORS, "post", "step-mode action-status delete-action rerate adopt-plan delete-plan"),
    **_all(MEMBERS, "get", "check-marks releases release-form release-download"),
    **_all(RESULTS, "get", "form form-download release-changes"),
    **_all(FACILITATORS, "get post", "new-release action-outcome"),  # or its owner, who is not in the matrix
    "take-back-waiver": {"post": FACILITATORS},
    "checks": {"get": MEMBERS, "post": FACILITATORS},
    "release": {"get": MEMBERS, "post": APPROVERS},
    "answer-effect": {"post": FACILITATORS},
    "team": {"get": MEMBERS, "post": FACILITATORS},
    "cell": {"get": RESULTS, "post": FACILITATORS},
}

PARTS = ("element", "function", "failure", "effect")
API = {
    **_all(PUBLIC, "get", "schema docs"),
    **_all(SIGNED_IN, "get", "methods my-work"),
    **_all(SIGNED_IN, "get patch", "account"),
    **_all(SIGNED_IN, "get post", "projects tokens"),
    **_all(SIGNED_IN, "post", "password join"),
    **_all(SIGNED_IN, "delete", "token"),
    **_all(ADMINISTRATOR, "get post", "accounts"),
    **_all(ADMINISTRATOR, "get", "account-log"),
    **_all(ADMINISTRATOR, "patch", "one-account"),
    **_all(ADMINISTRATOR, "post", "reset-link"),
    **_all(MEMBERS, "get", "current-round progress history estimates"),
    **_all(MEMBERS, "get", "effect-ratings"),
    **_all(RATERS, "get put patch", "rating effect-rating importance"),
    **_all(RATERS, "get put delete", "estimate"),
    **_all(CONTRIBUTORS, "get", "rating-sheet"),
    **_all(CONTRIBUTORS, "post", "proposals effect-proposals"),
    **_all(RESULTS, "get", "ranking stability conflicts discuss-next agreement comparison movement explanation"),
    **_all(RESULTS, "get", "decisions chances export-xlsx export-csv export-json"),
    **_all(FACILITATORS, "post", "group settle-group"),
    **_all(FACILITATORS, "post", "merge-member archive restore copy reveal close import rerate savings adopt-plan"),
    **_all(FACILITATORS, "post", "move-failure-mode restore-failure-mode accept-failure-mode decline-failure-mode"),
    **_all(FACILITATORS, "post", "reopen discard delete-project"),
    **_all(FACILITATORS, "patch delete", "comment"),  # its author, who is the facilitator in the world
    **_all(FACILITATORS, "get post", "invitations undo-import"),
    **_all(FACILITATORS, "put", "focus saving"),
    **_all(FACILITATORS, "delete", "invitation"),
    **{
        name: {"get": MEMBERS, "post": FACILITATORS}
        for name in ("rounds", "members", "failure-modes", "actions", "plans")
    },
    **{
        name: {"get": MEMBERS, "patch": FACILITATORS, "delete": FACILITATORS}
        for name in ("member", "failure-mode", "action")
    },
    **{f"{name}s": {"get": MEMBERS, "post": FACILITATORS} for name in PARTS},
    **{name: {"get": MEMBERS, "patch": FACILITATORS, "delete": FACILITATORS} for name in PARTS},
    **{f"restore-{name}": {"post": FACILITATORS} for name in PARTS},
    **_all(FACILITATORS, "post", "accept-effect decline-effect"),
    **_all(MEMBERS, "get", "checks release release-xlsx"),
    **_all(RESULTS, "get", "form-xlsx release-changes"),
    **_all(APPROVERS, "post", "approve-release reject-release"),
    **_all(FACILITATORS, "put delete", "waiver"),
    "releases": {"get": MEMBERS, "post": FACILITATORS},
    "effect-decision": {"get": RESULTS, "put": FACILITATORS, "delete": FACILITATORS},
    "assignment": {"get": FACILITATORS, "put": FACILITATORS},  # or the member, who is the other expert in the world
    "project": {"get": MEMBERS, "patch": FACILITATORS},
    "ratings": {"get": MEMBERS, "post": CONTRIBUTORS},
    "decision": {"get": RESULTS, "put": FACILITATORS, "delete": FACILITATORS},
    "comments": {"get": RESULTS, "post": DISCUSSANTS},
    "baseline": {"get": RESULTS, "delete": FACILITATORS},
    "plan": {"get": RESULTS, "delete": FACILITATORS},
}

MATRIX = PAGES | {f"api:{name}": methods for name, methods in API.items()}


@dataclass(frozen=True)
class Route:
    name: str
    parameters: tuple[str, ...]
    view: object

    @property
    def is_api(self):
        return self.name.startswith("api:")

    @property
    def in_project(self):
        return "project_id" in self.parameters


def _walk(patterns, namespace="", parameters=()):
    for entry in patterns:
        found = (*parameters, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            yield from _walk(entry.url_patterns, f"{entry.namespace}:" if entry.namespace else namespace, found)
        else:
            yield Route(f"{namespace}{entry.name}", found, entry.callback)


ROUTES = list(_walk(get_resolver().url_patterns))
READABLE = [route for route in ROUTES if route.in_project and "get" in MATRIX.get(route.name, ())]
