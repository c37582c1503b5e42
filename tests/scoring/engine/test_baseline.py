import pytest

from scoring import engine

BASELINE = {"Leak": ("9", "2-4", "7:60%"), "Crack": ("4", "3:40% 4:60%", "5")}


def numbers(ranked):
    return [(row.name, row.rank, row.score, row.severity, row.occurrence, row.detection, row.record) for row in ranked]


@pytest.mark.parametrize("method", engine.METHODS)
def test_alone_it_ranks_as_one_expert_would_and_beside_the_team_it_has_no_part(method):
    alone = engine.rank({name: {} for name in BASELINE}, method, baseline=BASELINE)
    assert numbers(alone) == numbers(engine.rank({name: {"A": said} for name, said in BASELINE.items()}, method))
    assert all("baseline" in row.flags for row in alone)

    team = {"Leak": {"A": (3, 5, 2), "B": (4, "6-8", None)}, "Crack": {"A": (2, None, 3), "B": (6, None, 3)}}
    options = {"weights": {"A": 0.5}, "decisions": {"Crack": (None, 8, None)}}
    assert engine.rank(team, method, baseline=BASELINE, **options) == engine.rank(team, method, **options)


def test_it_stands_cell_by_cell_where_no_rating_counts_and_the_steps_say_so():
    said = [[("5", "?", "2")]]
    panel = engine.Panel.build(said, weights=[[1], [1], [0]], baseline=[("9", "3", "7")])
    [record] = engine.score_rows(panel)
    assert (record["record"].tolist(), record["baseline"].tolist()) == ([5, 3, 7], [9, 3, 7])
    assert (record["on_baseline"].tolist(), record["decided"].any()) == ([False, True, True], False)
    assert engine.flag_names(record["flags"][0]) == ["baseline"]
    for method in engine.METHODS:
        steps = engine.explain(panel, method, experts=["Expert 1"]).steps
        told = {step.title.partition(":")[0] for step in steps if "starting point" in step.text}
        assert told == {"Occurrence", "Detection"} and "decision" not in repr(steps)


def test_a_bad_baseline_is_refused_with_its_place():
    with pytest.raises(ValueError, match="Failure mode 'Leak', baseline, severity"):
        engine.rank({"Leak": {}}, baseline={"Leak": (11, 1, 1)})
