import pytest

from assessments.templatetags.ui import as_id, in_words, num, percent, signed


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ("7", "7"),
        ("6-8", "6 to 8"),
        ("7:60%", "7, 60% sure"),
        ("3:40% 4-5:60%", "3 (40%) or 4 to 5 (60%)"),
        ("7:80% other:20%", "7, 80% sure; 20% off the scale"),
        ("", "No opinion"),
    ],
)
def test_a_belief_reads_as_plain_words(stored, words):
    assert in_words(stored) == words


def test_a_chance_is_never_rounded_to_none_or_to_certainty():
    assert [percent(chance) for chance in (0, 0.001, 0.5, 0.999, 1, None)] == ["0%", "<1%", "50%", ">99%", "100%", "–"]


def test_numbers_lose_only_zeros_that_mean_nothing():
    assert [num(100), num(1200.0, 0), num(7.50, 2), num(-0.01), num(float("nan"))] == ["100", "1,200", "7.5", "0", "–"]
    assert [num(131.25), num(2.675, 2), num(-0.5, 0), percent(0.125)] == ["131.3", "2.68", "-1", "13%"]
    assert [signed(0.5), signed(-0.5), signed(0.001)] == ["+0.5", "−0.5", "0"]


def test_only_an_id_that_starts_with_a_digit_gets_a_sign():
    assert [as_id(ref) for ref in ("7", "1.2", "FM7", "", None)] == ["#7", "#1.2", "FM7", "", ""]
