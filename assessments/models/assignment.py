from django.db import models

from assessments.models.member import Member
from assessments.models.rating import Factor
from assessments.models.structure import Element


class Assignment(models.Model):
    """One factor or one element that a member is asked to rate. With none of a kind, they are asked for all of it."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="assignments")
    factor = models.CharField(max_length=10, choices=Factor, blank=True)
    element = models.ForeignKey(Element, models.CASCADE, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.factor or str(self.element)
