from django.apps import AppConfig
from django.urls import register_converter

from assessments.converters import FactorConverter
from fmea_site.accounts.signals import account_disabled, account_renamed


class AssessmentsConfig(AppConfig):
    name = "assessments"

    def ready(self) -> None:
        from assessments.services.invitations import end_links_of
        from assessments.services.renaming import follow_account

        register_converter(FactorConverter, "factor")
        account_renamed.connect(follow_account)
        account_disabled.connect(end_links_of)
