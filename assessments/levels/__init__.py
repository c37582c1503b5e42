"""What the rating levels mean: each form's standard wording, which a project may replace."""

from functools import cache
from itertools import zip_longest

from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_noop as _

from assessments.beliefs import FACTORS
from assessments.levels.aiag_vda import DESIGN, PROCESS
from assessments.levels.classic import CLASSIC
from assessments.levels.plain import PLAIN, WITHOUT_DETECTION
from assessments.models import Form, Project

Lines = dict[str, list[str]]

MAX_LINE_LENGTH = 300
_BY_FORM: dict[str, Lines] = {Form.PLAIN: PLAIN, Form.DESIGN: DESIGN, Form.PROCESS: PROCESS, Form.AIAG4: CLASSIC}

IMPORTANCE_SCALE = 7
IMPORTANCE = [
    _("Hardly matters"),
    _("Matters little"),
    _("Matters somewhat"),
    _("Matters"),
    _("Matters quite a lot"),
    _("Matters a lot"),
    _("Matters most"),
]


def wording(project: Project) -> Lines:
    """Each factor's wording from level 1 up. A shorter scale takes evenly spaced lines of the standard."""
    standard = _standard(project.form, project.factors, project.scale, get_language())
    return {factor: project.levels.get(factor) or list(lines) for factor, lines in standard.items()}


@cache
def _standard(form: str, factors: int, scale: int, _language: str) -> Lines:
    standard = WITHOUT_DETECTION if factors == 2 else _BY_FORM[form]
    picks = [round(level * 9 / (scale - 1)) for level in range(scale)]
    return {factor: [gettext(lines[pick]) for pick in picks] for factor, lines in standard.items()}


def with_labels(levels: Lines, labels: Lines, factors: int) -> Lines:
    """As experts read it: the factors that are rated, each line led by its level's label."""
    return {
        factor: [f"{label} · {line}" if label else line for label, line in zip_longest(labels.get(factor, ()), lines)]
        for factor, lines in ((factor, levels[factor]) for factor in FACTORS[:factors])
    }
