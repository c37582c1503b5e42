from datetime import UTC, datetime
from typing import Any

from rest_framework import serializers


class Moment(serializers.DateTimeField):
    """For a moment that a client chose. The end of the year 9999, its "never", has no date in zones east of UTC."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            return super().to_internal_value(value).astimezone(UTC)
        except OverflowError:
            self.fail("overflow")

    def to_representation(self, value: datetime) -> Any:
        try:
            return super().to_representation(value)
        except serializers.ValidationError:
            return serializers.DateTimeField(default_timezone=UTC).to_representation(value)
