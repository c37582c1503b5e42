from django.urls import URLPattern, URLResolver, include, path

from assessments.views import (
    archived_rows,
    comments,
    deleting,
    merging,
    projects,
    rating,
    room,
    scales,
    team,
    worksheet,
)
from assessments.views.grouping import group

project: list[URLPattern | URLResolver] = [
    path("", projects.home, name="project"),
    path("pulse/", projects.pulse, name="pulse"),
    path("show-results/", projects.show_results, name="show-results"),
    path("settings/", projects.settings, name="settings"),
    path("settings/levels/", scales.levels, name="levels"),
    path("settings/matrix/", scales.matrix, name="matrix"),
    path("settings/copy/", projects.copy, name="copy"),
    path("settings/archive/", projects.archive, name="archive"),
    path("settings/delete/", deleting.delete_project, name="delete-project"),
    path("room/", room.room, name="room"),
    path("room/round/", room.move_round, name="move-round"),
    path("room/focus/", room.focus, name="focus"),
    path("room/effects/<int:effect_id>/", room.answer_effect, name="answer-effect"),
    path("team/", team.team, name="team"),
    path("team/<int:member_id>/", team.edit_member, name="member"),
    path("team/<int:member_id>/remove/", team.remove_member, name="remove-member"),
    path("team/<int:member_id>/merge/", merging.merge_member, name="merge-member"),
    path("invitations/", team.invite, name="invite"),
    path("invitations/<int:invitation_id>/revoke/", team.revoke_invitation, name="revoke-invitation"),
    path("worksheet/", worksheet.worksheet, name="worksheet"),
    path("worksheet/new/", worksheet.new_mode, name="new-mode"),
    path("worksheet/archived/", archived_rows.archived_rows, name="archived-rows"),
    path("worksheet/archived/step/", archived_rows.step, name="step-part"),
    path("worksheet/borrow/", worksheet.borrow, name="worksheet-borrow"),
    path("worksheet/<int:mode_id>/", worksheet.edit_mode, name="edit-mode"),
    path("worksheet/<int:mode_id>/step/", worksheet.step_mode, name="step-mode"),
    path("worksheet/<int:mode_id>/history/", worksheet.project_history, name="mode-history"),
    path("worksheet/<int:mode_id>/comments/<int:comment_id>/", comments.edit_comment, name="comment"),
    path("group/", group, name="group"),
    path("history/", worksheet.project_history, name="history"),
    path("rate/", rating.next_unrated, name="rate"),
    path("rate/<int:mode_id>/", rating.rate_mode, name="rate-mode"),
    path("rate/grid/", rating.grid, name="grid"),
    path("rate/importance/", rating.importance, name="importance"),
]

urlpatterns = [
    path("", projects.project_list, name="projects"),
    path("join/<str:secret>/", team.join, name="join"),
    path("projects/new/", projects.new_project, name="new-project"),
    path("projects/<int:project_id>/", include(project)),
]
