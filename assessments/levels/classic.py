"""The wording of the classic form.

These are our own words. The rates are those that public summaries give for AIAG's 4th edition, which was not consulted.
"""

from django.utils.translation import gettext_noop as _

from assessments.levels.plain import PLAIN

CLASSIC = {
    "severity": PLAIN["severity"],
    "occurrence": [
        _("Prevention rules it out"),
        _("1 item in 1,000,000, or fewer"),
        _("About 1 item in 100,000"),
        _("About 1 item in 10,000"),
        _("About 1 item in 2,000"),
        _("About 1 item in 500"),
        _("About 1 item in 100"),
        _("About 1 item in 50"),
        _("About 1 item in 20"),
        _("1 item in 10, or more"),
    ],
    "detection": [
        _("It cannot arise, so there is nothing to find"),
        _("The cause is caught automatically, before it does harm"),
        _("The fault is caught and held automatically where it arises"),
        _("The fault is caught and held automatically at a later step"),
        _("A measurement where it arises shows the fault or its cause"),
        _("A measurement at a later step shows the fault"),
        _("Someone looks, listens or feels for it where it arises"),
        _("Someone looks, listens or feels for it at a later step"),
        _("Only a random audit could find it"),
        _("Nothing checks for it"),
    ],
}
