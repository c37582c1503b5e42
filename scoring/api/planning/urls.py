from django.urls import path

from assessments.api import actions, estimates
from scoring.api.planning import plans

urlpatterns = [
    path("actions/", actions.Actions.as_view(), name="actions"),
    path("actions/rerate/", actions.Rerate.as_view(), name="rerate"),
    path("actions/<int:action_id>/", actions.OneAction.as_view(), name="action"),
    path("actions/<int:action_id>/estimates/<int:mode_id>/", estimates.OwnEstimate.as_view(), name="estimate"),
    path("estimates/", estimates.Estimates.as_view(), name="estimates"),
    path("failure-modes/<int:mode_id>/saving/", estimates.OneSaving.as_view(), name="saving"),
    path("savings/", estimates.ManySavings.as_view(), name="savings"),
    path("chances/", plans.PooledChances.as_view(), name="chances"),
    path("plans/", plans.Plans.as_view(), name="plans"),
    path("plans/<int:plan_id>/", plans.OnePlan.as_view(), name="plan"),
    path("plans/<int:plan_id>/adopt/", plans.Adopt.as_view(), name="adopt-plan"),
]
