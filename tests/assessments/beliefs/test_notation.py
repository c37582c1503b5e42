from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.beliefs import MAX_BELIEF_LENGTH, Belief, BeliefError, Share, format_belief, parse_belief

SPELLINGS = {
    "7": ["7", " 7 ", "7.0", "7,0", "07", "+7", "７", "7\u200b", "7-7", "7:100%", "7:1", "7:100", "٧", "7:100% 8:0%"],
    "8": ["8 - High", "8 (High)", "High (8)", "8 High", "8: very high", "8-高", "High - 8", "8 - High (1 in 50)"],
    "10": ["10 - Not detectable", "10 = Hazardous without warning"],
    "6-8": ["6–8", "6 to 8", "6 - 8", "6..8", "６～８", "6 bis 8", "between 6 and 8", "6-8 (High)", "6.0-8.0"],
    "3:40% 4:60%": [
        *("3:0.4, 4:0.6", "3 (40%); 4 (60%)", "3:40 4:60", "3:0,4 4:0,6", "3:0,4; 4:0,6", "3:40,4:60", "4:60% 3:40%"),
        *("3：40％，4：60％", "3:40%\r\n4:60%", "3=40 %, 4=60 %", "3:40% 4:60", "3:40% 4:0.6", "40% 3, 60% 4"),
        *("3:.4 4:.6", "3:2/5 4:3/5", "3:0,4,4:0,6", "3 40% 4 60%", "(3, 0.4), (4, 0.6)", "3:40%,4:60%"),
        *("3(40%)4(60%)", "3:0.4,4:0.6", "3.6"),
    ],
    "6:50% 7:50%": ["6.5", "6,5"],
    "7:60%": ["7:60%", "7:0.6", "7:60", "7 (60%)"],
    "7:0.5%": ["7:0,5%"],
    "6-7:80% 9:20%": ["9:20% 6 to 7:80%", "9:20,6-7:80"],
    "7:80% other:20%": ["Other: 20%, 7: 80%"],
    "3:1/3 4:1/3 5:1/3": ["3:33% 4:33% 5:33%", "3:33.3% 4:33.3% 5:33.3%", "3:0.33 4:0.33 5:0.33"],
    "3:33% 4:33% 5:34%": ["3:33% 4:33% 5:34%"],
    "3:49.5% 4:49.5%": ["3:49.5% 4:49.5%"],
    "3:32% 4:33% 5:34%": ["3:32% 4:33% 5:34%"],
    "": ["", " ", "?", "n/a", "N/A", "n.a.", "-", "—", "TBD", "？"],
}
REFUSALS = {
    "not on the scale": ["0", "11", "-3", "9-11", "10.5", "0.5", "9" * 900, "11:0% 7:100%"],
    "more than 100%": ["3:60% 4:60%", "7:101%", "3:0.6 4:0.6", "3:34% 4:34% 5:34%", "7:" + "9" * 900],
    "negative": ["3:-10% 4:60%"],
    "not a number": ["NaN", "7:nan", "inf"],
    "more than one way": ["6 8", "6, 8", "7/10", "6 or 7"],
    "two ways": ["6:8", "3:0.4 4:50", "3:20% 4:0.5", "3:40,6,5:50"],
    "date or a time": ["8-Jun", "Jun-08", "2026-06-08", "03:40:00", "08. Jun", "6月8日"],
    "not a rating": ["High", "6½", "1²", "1e1", "7:1e999999999", "7\0", "8 or more", "<7", "about 7", "7 other:20%"],
    "backwards": ["8-6"],
    "whole levels": ["6.5-8"],
    "twice": ["3:40% 3:60%"],
    "at least one level": ["other:100%", "7:0%"],
    "without a level": ["70%"],
    "not a share": ["7:1/0"],
    "too many digits": ["7:0." + "0" * 400 + "1"],
    "at most": ["7" * (MAX_BELIEF_LENGTH + 1)],
}


@pytest.mark.parametrize("canonical", SPELLINGS)
def test_every_spelling_gives_the_canonical_text(canonical):
    texts = [canonical, *SPELLINGS[canonical]]
    assert {text: format_belief(parse_belief(text)) for text in texts} == dict.fromkeys(texts, canonical)


@pytest.mark.parametrize(
    ("cause", "text"), [(cause, text) for cause in REFUSALS for text in REFUSALS[cause]], ids=lambda text: text[:20]
)
def test_a_refusal_names_its_cause(cause, text):
    with pytest.raises(BeliefError, match=cause):
        parse_belief(text)


def test_shares_are_exact():
    belief = parse_belief("6-7:70% other:20%")
    assert belief == Belief((Share(6, 7, Fraction(7, 10)),), Fraction(1, 5))
    assert belief.unassigned == Fraction(1, 10)


@pytest.mark.parametrize("text", ["6", "4-6", "5:50% 6:50%", "5.5"])
def test_a_shorter_scale_refuses_higher_levels(text):
    with pytest.raises(BeliefError, match="from 1 to 5"):
        parse_belief(text, scale=5)


terms = st.tuples(
    st.sampled_from(["1", "2", "3", "6.5", "7", "2-4", "2-9", "10", "other", "9,25"]),
    st.sampled_from(["33%", "66%", "33.3%", "1/7", "0.1", "12,5%", "20", "0%", "49.5%", "1%"]),
).map(":".join)


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.lists(terms, max_size=4).map(" ".join) | st.text("0123456789:%-., ()/e½\0", max_size=12))
def test_any_text_is_refused_or_survives_printing(text):
    try:
        belief = parse_belief(text)
    except BeliefError:
        return
    assert parse_belief(format_belief(belief)) == belief
    assert belief is None or belief.unassigned >= 0


@pytest.mark.parametrize(
    ("canonical", "texts"),
    {
        "6-8": ["6ー8", "６ｰ８", "6 ─ 8", "6∼8", "6から8", "6 a\u0300 8", "⑥ー⑧", "\u2066٦-٨\u2069", "۶–۸", "६-८"],
        "3:40% 4:60%": ["3：40％、4：60％", "3:40、4:60", "٣:٤٠٪، ٤:٦٠٪", "3:0，4 4:0，6", "3:⅖ 4:⅗", "3:2⁄5 4:3⁄5"],
        "6:50% 7:50%": ["６。５", "٦٫٥", "6:½ 7:½"],
        "8": ["⑧", "8ー高", "8【高】", "8 - エラー", "8 - 一般", "8 (eight)", "8 - II", "最高 (8)", "8 - 最高"],
        "10": ["⑩", "１０"],
        "": ["ー", "؟"],
    }.items(),
)
def test_input_methods_and_other_scripts_mean_what_was_meant(canonical, texts):
    assert {text: format_belief(parse_belief(text)) for text in texts} == dict.fromkeys(texts, canonical)


@pytest.mark.parametrize(
    ("cause", "texts"),
    {
        "more than one way": ["6、8", "６，８", "6､8", "٦،٨", "6・8", "6·8", "1、10", "10、5", "⑥、⑧"],
        "not a plain digit": ["6½", "1⁰", "⁷", "7₁", "½", "①⓪", "1①", "⑥.⑧", "Ⅶ", "七", "6一8", "6ー八", "6-八分"],
        "not a rating": ["3:40、4", "6、8:50%", "6-eight", "6-VIII", "高于7", "最低6", "7より高い", "high >= 7"],
    }.items(),
)
def test_what_they_leave_open_is_refused(cause, texts):
    for text in texts:
        with pytest.raises(BeliefError, match=cause):
            parse_belief(text)
