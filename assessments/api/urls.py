from django.urls import URLPattern, URLResolver, include, path

from assessments.api import (
    assignments,
    baseline,
    comments,
    deleting,
    discussion,
    failure_modes,
    grouping,
    members,
    merging,
    projects,
    ratings,
    reopening,
)

failure_mode = [
    path("", failure_modes.OneFailureMode.as_view(), name="failure-mode"),
    path("move/", failure_modes.Move.as_view(), name="move-failure-mode"),
    *(
        path(f"{step}/", failure_modes.step_endpoint(step).as_view(), name=f"{step}-failure-mode")
        for step in ("restore", "accept", "decline")
    ),
    path("rating/", ratings.OwnRating.as_view(), name="rating"),
    path("decisions/<factor:factor>/", discussion.OneDecision.as_view(), name="decision"),
    path("comments/", comments.Comments.as_view(), name="comments"),
    path("comments/<int:comment_id>/", comments.OneComment.as_view(), name="comment"),
]

project: list[URLPattern | URLResolver] = [
    path("", projects.OneProject.as_view(), name="project"),
    path("archive/", projects.ArchiveProject.as_view(), name="archive"),
    path("restore/", projects.RestoreProject.as_view(), name="restore"),
    path("delete/", deleting.DeleteProject.as_view(), name="delete-project"),
    path("copy/", projects.CopyProject.as_view(), name="copy"),
    path("focus/", projects.Focus.as_view(), name="focus"),
    path("rounds/", projects.Rounds.as_view(), name="rounds"),
    path("rounds/current/", projects.CurrentRound.as_view(), name="current-round"),
    path("rounds/current/reveal/", projects.RevealRound.as_view(), name="reveal"),
    path("rounds/current/close/", projects.CloseRound.as_view(), name="close"),
    path("rounds/current/reopen/", reopening.ReopenRound.as_view(), name="reopen"),
    path("rounds/current/discard/", reopening.DiscardRound.as_view(), name="discard"),
    path("members/", members.Members.as_view(), name="members"),
    path("members/<int:member_id>/", members.OneMember.as_view(), name="member"),
    path("members/<int:member_id>/merge/", merging.MergeMember.as_view(), name="merge-member"),
    path("members/<int:member_id>/assignment/", assignments.MemberAssignment.as_view(), name="assignment"),
    path("progress/", members.Progress.as_view(), name="progress"),
    path("invitations/", members.Invitations.as_view(), name="invitations"),
    path("invitations/<int:invitation_id>/", members.OneInvitation.as_view(), name="invitation"),
    path("failure-modes/", failure_modes.FailureModes.as_view(), name="failure-modes"),
    path("failure-modes/<int:mode_id>/", include(failure_mode)),
    path("", include("assessments.api.structure.urls")),
    path("group/", grouping.Group.as_view(), name="group"),
    path("group/settle/", grouping.Settle.as_view(), name="settle-group"),
    path("proposals/", failure_modes.Proposals.as_view(), name="proposals"),
    path("ratings/", ratings.Ratings.as_view(), name="ratings"),
    path("baseline/", baseline.Baseline.as_view(), name="baseline"),
    path("importance/", ratings.Importance.as_view(), name="importance"),
    path("decisions/", discussion.Decisions.as_view(), name="decisions"),
    path("history/", discussion.History.as_view(), name="history"),
]

urlpatterns = [
    path("join/", members.Join.as_view(), name="join"),
    path("projects/", projects.Projects.as_view(), name="projects"),
    path("projects/<int:project_id>/", include(project)),
]
