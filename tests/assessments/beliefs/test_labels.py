import pytest

from assessments.beliefs import BeliefError, check_labels, format_belief, parse_labelled

LETTERS, ROMAN = ["E", "D", "C", "B", "A"], ["IV", "III", "II", "I", ""]
WORDS = ["Low", "Medium", "Medium-high", "High", "Very high"]


@pytest.mark.parametrize(
    ("labels", "typed", "stored"),
    [
        (LETTERS, "b", "4"),
        (LETTERS, "Ｂ", "4"),
        (LETTERS, "A-B", "4-5"),
        (LETTERS, "C to A", "3-5"),
        (LETTERS, "between B and C", "3-4"),
        (LETTERS, "B:60% C:40%", "3:40% 4:60%"),
        (LETTERS, "A (60%)", "5:60%"),
        (LETTERS, "A:0,5; B:0,5", "4:50% 5:50%"),
        (LETTERS, "4 - B", "4"),
        (LETTERS, "B (4)", "4"),
        (LETTERS, "2-3", "2-3"),
        (LETTERS, "n/a", ""),
        (ROMAN, "Ⅲ", "2"),
        (ROMAN, "II–IV", "1-3"),
        (WORDS, "very  high", "5"),
        (WORDS, "Medium-high", "3"),
        (WORDS, "Medium-high:70%", "3:70%"),
        (WORDS, "Low-Medium", "1-2"),
        (WORDS, "Low to Very high", "1-5"),
        (WORDS, "Low (1)", "1"),
        (["S1", "S2", "S3", "", ""], "s2", "2"),
    ],
)
def test_a_label_stands_for_its_level(labels, typed, stored):
    assert format_belief(parse_labelled(typed, 5, labels)) == stored


@pytest.mark.parametrize(
    "typed",
    ["3 - High", "High (1)", "2-High", "not high", "Critical high", "Low or High", "Low High", "Severe", "High 2"],
)
def test_what_has_two_readings_or_none_is_refused(typed):
    with pytest.raises(BeliefError):
        parse_labelled(typed, 5, WORDS)


def test_a_refusal_lists_the_labels():
    with pytest.raises(BeliefError, match="E = 1, D = 2, C = 3, B = 4, A = 5"):
        parse_labelled("F", 5, LETTERS)


@pytest.mark.parametrize(
    "labels", [["A", "a"], ["3"], ["1A"], ["Level 2"], ["n/a"], ["TBD"], ["other"], ["A:B"], ["x" * 25]]
)
def test_a_label_that_could_be_misread_is_refused(labels):
    with pytest.raises(BeliefError):
        check_labels(labels)
