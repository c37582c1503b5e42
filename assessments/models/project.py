from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.models.fields import long_text, new_stamp

# Only the keys: what a method does is for `scoring` to know.
METHOD_KEYS = ("rpn", "mvrpn", "mvrpn_spread", "am_rpn", "cfrpn", "d_topsis")


class Form(models.TextChoices):
    PLAIN = "plain", _("Plain")
    DESIGN = "aiag_vda_design", _("AIAG-VDA design FMEA")
    PROCESS = "aiag_vda_process", _("AIAG-VDA process FMEA")
    AIAG4 = "aiag4", _("Classic FMEA (AIAG, 4th edition)")


class Doubt(models.TextChoices):
    OWN = "own", _("Around the expert's own rating")
    FRAME = "frame", _("On all the levels that the team named")


class Acceptability(models.TextChoices):
    ACCEPTABLE = "acceptable", _("Acceptable")
    TOLERABLE = "tolerable", _("Tolerable")
    UNACCEPTABLE = "unacceptable", _("Unacceptable")


class Project(models.Model):
    name = models.CharField(_("name"), max_length=200)
    description = long_text(_("description"))
    method = models.CharField(_("ranking method"), max_length=20, default="rpn", choices=[(k, k) for k in METHOD_KEYS])
    scale = models.PositiveSmallIntegerField(
        _("highest level"), default=10, validators=[MinValueValidator(3), MaxValueValidator(10)]
    )
    conflict_level = models.PositiveSmallIntegerField(
        _("conflict level"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(10)]
    )
    top_n = models.PositiveIntegerField(
        _("size of the top group"),
        default=5,
        validators=[MinValueValidator(1), MaxValueValidator(limits.FAILURE_MODES)],
    )
    anonymous = models.BooleanField(_("anonymous"), default=False)
    currency = models.CharField(_("currency"), max_length=8, default="EUR")
    # {factor: [wording of level 1, 2, ...]}; a missing factor has the standard wording.
    levels = models.JSONField(default=dict, blank=True)
    # {factor: [label of level 1, 2, ...]}
    labels = models.JSONField(default=dict, blank=True)
    form = models.CharField(_("form"), max_length=20, choices=Form, default=Form.PLAIN.value)
    doubt = models.CharField(_("where doubt goes"), max_length=5, choices=Doubt, default=Doubt.FRAME.value)
    factors = models.PositiveSmallIntegerField(
        _("factors"), default=3, validators=[MinValueValidator(2), MaxValueValidator(3)]
    )
    # The risk matrix: for each severity from 1 up, the class of each occurrence. Empty if there is none.
    acceptability = models.JSONField(default=list, blank=True)

    experts_edit = models.BooleanField(_("experts may edit the worksheet"), default=False)
    # Headers of the worksheet's own columns, in order. Rows may hold others, which came with an import.
    columns = models.JSONField(default=list, blank=True)
    # The title block, as [key, text] pairs. See `assessments.title_block`.
    header = models.JSONField(default=list, blank=True)
    # The columns of the file that the project came from, as [role, title, header among the rows' own columns].
    imported_columns = models.JSONField(default=list, blank=True)
    # Headers of the own columns that came with the baseline and give it away, such as its Action Priority.
    baseline_columns = models.JSONField(default=list, blank=True)
    current_round = models.OneToOneField("Round", models.SET_NULL, null=True, blank=True, related_name="+")
    focus = models.ForeignKey("FailureMode", models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    archived_at = models.DateTimeField(null=True, blank=True)

    revision = models.PositiveBigIntegerField(default=0)
    # The last revision that was more than an invitation or the like, and the last that undid an import.
    content_revision = models.PositiveBigIntegerField(default=0)
    undo_revision = models.PositiveBigIntegerField(default=0)
    changed_at = models.DateTimeField(default=timezone.now)
    # Renewed only by changes that every member may see, so that it tells a blind expert nothing.
    stamp = models.CharField(max_length=16, default=new_stamp)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def archived(self) -> bool:
        return self.archived_at is not None

    @property
    def rated_factors(self) -> tuple[str, ...]:
        return FACTORS[: self.factors]
