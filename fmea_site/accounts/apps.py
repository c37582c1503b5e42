from django.apps import AppConfig
from django.db.models.signals import pre_save


class AccountsConfig(AppConfig):
    name = "fmea_site.accounts"

    def ready(self) -> None:
        from fmea_site.accounts.throttle import forget_request

        pre_save.connect(forget_request, sender="axes.AccessAttempt")
