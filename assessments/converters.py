from django.urls.converters import StringConverter

from assessments.beliefs import FACTORS


class FactorConverter(StringConverter):
    regex = "|".join(FACTORS)
