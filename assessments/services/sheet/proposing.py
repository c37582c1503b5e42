"""Steps for proposals: an expert makes one, and a facilitator accepts or declines it."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Effect
from assessments.models.failure_mode import STRUCTURE_TEXTS
from assessments.services import failure_modes
from assessments.services.access import FACILITATE
from assessments.services.sheet.batch import Batch
from assessments.services.sheet.cells import Texts, tidy
from assessments.services.sheet.reading import CAUSE_TEXTS
from assessments.services.structure import effect_proposals


def propose(batch: Batch, *, values: Texts, key: str | None = None) -> None:
    """A cause or an effect for the failure `key`. Without one, a whole row."""
    texts = {field: tidy(text) for field, text in values.items()}
    failure = batch.find(key, "m").pk if key else None
    if failure and set(texts) == {"effect"} and texts["effect"]:
        effect_proposals.propose_effect(batch.access, failure=failure, name=texts["effect"])
    elif set(texts) <= {*CAUSE_TEXTS, *(() if failure else STRUCTURE_TEXTS)} and any(texts.values()):
        failure_modes.propose_failure_mode(batch.access, failure=failure, **texts)
    else:
        raise ValidationError(_("Propose a failure mode, a cause or an effect."))


def decide(batch: Batch, *, key: str, accept: bool) -> None:
    batch.access.require(FACILITATE)
    batch.flush()
    proposal = batch.find(key, "rx", status="")
    if isinstance(proposal, Effect):
        (effect_proposals.accept_effect if accept else effect_proposals.decline_effect)(batch.access, proposal.pk)
    else:
        failure_modes.take_step(batch.access, proposal.pk, "accept" if accept else "decline")
