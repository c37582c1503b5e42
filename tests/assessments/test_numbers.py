import re
from decimal import Decimal

import pytest
from django.conf import settings
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from assessments.numbers import read_number, write_number
from tests.planning import prepare

MEANINGS = {
    "1200.5": ["1200,50", "1200.50", "1,200.50", "1.200,50", "1 200,5", "1\u202f200,50", "1'200.50", "１２００．５"],
    "1200": ["1200", "1,200", " 1 200 ", "1200,00"],
    "1200000": ["1.200.000", "1,200,000", "12,00,000"],
    "0.333": ["0,333", "0.333", ",333"],
    "0": ["0", "0,0"],
}


@pytest.mark.parametrize("meant", MEANINGS)
def test_each_spelling_of_a_number_means_that_number(meant):
    assert {read_number(typed) for typed in MEANINGS[meant]} == {Decimal(meant)}


@pytest.mark.parametrize(
    "typed", ["1.200", "-5", "12 50", "1,2,3", "5 $", "10²", "½", "NaN", "1e3", "9" * 13, ".", "?"]
)
def test_what_is_unclear_is_refused(typed):
    with pytest.raises(ValidationError):
        read_number(typed)


@hypothesis_settings(derandomize=True, database=None)
@given(st.decimals(0, 10**11, places=3) | st.floats(1e-9, 1e11))
def test_what_a_field_shows_reads_back_the_same(number):
    assert type(number)(read_number(write_number(number))) == number


def test_a_plans_limit_takes_a_decimal_comma(cast):
    prepare(cast)
    assert cast.facilitator.post("new-plan", question="budget-risk", limit="500,50").status_code == 302
    assert cast.facilitator.get("plans/")["results"][0]["limit"] == 500.5


def test_no_page_has_a_number_box_which_would_drop_the_comma():
    root = settings.ASSET_DIR
    sources = [*root.glob("templates/**/*.html"), *root.glob("*/views/**/*.py"), *root.glob("fmea_site/**/forms.py")]
    box = re.compile(r'type="number"|= forms\.(Integer|Decimal|Float)Field')
    # Django draws neither form: scripts send the import's options, and the texts that a rating page has shown.
    assert sorted(path.name for path in sources if box.search(path.read_text())) == ["imports.py", "rating.py"]
