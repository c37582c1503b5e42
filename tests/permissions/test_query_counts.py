from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.depth import few_of
from tests.permissions.routes import READABLE
from tests.permissions.world import World, client_of, readable_text


def query_counts(world, targets):
    counts = {}
    for person in (world.cast.facilitator, world.cast.expert):
        for route, url in targets:
            client = client_of(person, route)
            readable_text(client.get(url))  # fills the caches, and notes the token's use
            with CaptureQueriesContext(connection) as queries:
                readable_text(client.get(url))
            counts[person.name, route.name] = len(queries)
    return counts


def test_no_page_or_route_makes_more_queries_for_more_rows(cast):
    world = World(cast, "blind again")
    cast.reveal()
    world.add_mode()  # a repeated effect, without which grouping reads no ratings
    world.comment(cast.expert)
    world.settle()
    targets = [(route, world.url(route)) for route in few_of(READABLE, 6)]
    few = query_counts(world, targets)

    experts = [cast.expert, cast.other_expert, cast.join("Expert 3"), cast.join("Expert 4")]
    for number in few_of(range(3)):
        for expert, belief in zip(experts, "1357", strict=True):
            world.opine(expert, belief)
            world.comment(expert)
        world.conclude("4")
        cast.facilitator.call("post", "invitations/", {}, expect=201)
        if number < 2:
            world.mode = world.add_mode()
            world.action = world.add_action()
    world.settle()
    many = query_counts(world, targets)
    assert {key: (few[key], count) for key, count in many.items() if count > few[key]} == {}
