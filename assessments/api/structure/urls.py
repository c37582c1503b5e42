from django.urls import path

from assessments.api.structure import effects, schemas
from assessments.api.structure.parts import part_routes
from assessments.models import Effect, Element, Failure, Function

urlpatterns = [
    *part_routes(Element, schemas.ElementFields, schemas.ElementDetail, schemas.ElementQuery),
    *part_routes(Function, schemas.FunctionFields, schemas.FunctionDetail, schemas.FunctionQuery),
    *part_routes(Failure, schemas.FailureFields, schemas.FailureDetail, schemas.FailureQuery),
    *part_routes(Effect, schemas.EffectFields, schemas.EffectDetail, schemas.EffectQuery, schemas.EffectEdit),
    path("effects/<int:effect_id>/rating/", effects.OwnEffectRating.as_view(), name="effect-rating"),
    path("effects/<int:effect_id>/ratings/", effects.EffectRatings.as_view(), name="effect-ratings"),
    path("effects/<int:effect_id>/decision/", effects.EffectDecision.as_view(), name="effect-decision"),
    path("effects/<int:effect_id>/accept/", effects.AcceptEffect.as_view(), name="accept-effect"),
    path("effects/<int:effect_id>/decline/", effects.DeclineEffect.as_view(), name="decline-effect"),
    path("effect-proposals/", effects.ProposeEffect.as_view(), name="effect-proposals"),
]
