from django.urls import path

from assessments.views import actions, estimates
from scoring.views.planning import plans

urlpatterns = [
    path("actions/", actions.action_list, name="actions"),
    path("actions/mine/", actions.my_actions, name="my-actions"),
    path("actions/new/", actions.edit_action, name="new-action"),
    path("actions/rerate/", actions.rerate, name="rerate"),
    path("actions/<int:action_id>/", actions.one_action, name="action"),
    path("actions/<int:action_id>/edit/", actions.edit_action, name="edit-action"),
    path("actions/<int:action_id>/status/", actions.set_status, name="action-status"),
    path("actions/<int:action_id>/outcome/", actions.outcome, name="action-outcome"),
    path("actions/<int:action_id>/delete/", actions.delete_action, name="delete-action"),
    path("estimate/", estimates.estimate, name="estimate"),
    path("savings/", estimates.savings, name="savings"),
    path("best-actions/", plans.chances, name="chances"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/new/", plans.new_plan, name="new-plan"),
    path("plans/<int:plan_id>/", plans.one_plan, name="plan"),
    path("plans/<int:plan_id>/adopt/", plans.adopt, name="adopt-plan"),
    path("plans/<int:plan_id>/delete/", plans.delete, name="delete-plan"),
]
