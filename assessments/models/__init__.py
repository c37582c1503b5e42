from assessments.models.action import Action, ActionLink, Estimate
from assessments.models.assignment import Assignment
from assessments.models.event import Event
from assessments.models.failure_mode import FailureMode
from assessments.models.member import Invitation, Member, Role
from assessments.models.project import Acceptability, Doubt, Form, Project
from assessments.models.rating import Comment, Decision, Factor, Rating
from assessments.models.round import Phase, Round, RoundSnapshot
from assessments.models.structure import Effect, EffectLink, Element, Failure, Function, Part
from assessments.models.typing_times import TypingTimes

__all__ = [
    "Acceptability",
    "Action",
    "ActionLink",
    "Assignment",
    "Comment",
    "Decision",
    "Doubt",
    "Effect",
    "EffectLink",
    "Element",
    "Estimate",
    "Event",
    "Factor",
    "Failure",
    "FailureMode",
    "Form",
    "Function",
    "Invitation",
    "Member",
    "Part",
    "Phase",
    "Project",
    "Rating",
    "Role",
    "Round",
    "RoundSnapshot",
    "TypingTimes",
]
