"""The wording of a plain FMEA, and that of an analysis without detection."""

from django.utils.translation import gettext_noop as _

# The failure rates are those commonly used for a 1-10 occurrence scale (tabulated in Yang et al. 2011, Table 1).
PLAIN = {
    "severity": [
        _("No effect that anyone could notice"),
        _("A blemish that few would notice"),
        _("A small annoyance; everything still works"),
        _("An annoyance that most would notice"),
        _("A secondary function works poorly"),
        _("A secondary function is lost"),
        _("The main function works poorly"),
        _("The main function is lost; nobody is in danger"),
        _("Endangers people or breaks a regulation, with warning"),
        _("Endangers people or breaks a regulation, without warning"),
    ],
    "occurrence": [
        _("Practically ruled out: 1 in 1,500,000 or fewer"),
        _("Very rare: about 1 in 150,000"),
        _("Rare: about 1 in 15,000"),
        _("Seen once in a while: about 1 in 2,000"),
        _("Occasional: about 1 in 400"),
        _("Regular: about 1 in 80"),
        _("Frequent: about 1 in 20"),
        _("Very frequent: about 1 in 8"),
        _("Persistent: about 1 in 3"),
        _("To be expected: 1 in 2 or more"),
    ],
    "detection": [
        _("Always caught, or made impossible by design"),
        _("Caught at the source by a proven automatic check"),
        _("Very likely caught before it moves on"),
        _("Likely caught by a later check"),
        _("Caught a little more often than not"),
        _("Missed a little more often than not"),
        _("Likely missed: it takes an alert person"),
        _("Very likely missed: spot checks only"),
        _("Found only by luck"),
        _("Nothing checks for it"),
    ],
}

# For harm to people, as in the risk analysis of a medical device or of a care process.
WITHOUT_DETECTION = {
    "severity": [
        _("No harm; at most an inconvenience"),
        _("Brief discomfort"),
        _("Slight harm that passes without treatment"),
        _("Slight harm that needs first aid"),
        _("Harm that needs professional treatment, and heals"),
        _("Harm that needs a stay in hospital, and heals"),
        _("Serious harm with a long recovery"),
        _("Lasting impairment"),
        _("Life is in danger"),
        _("Someone dies"),
    ],
    "occurrence": [
        _("Not expected ever to happen"),
        _("Conceivable, but unheard of"),
        _("Has happened elsewhere; not expected here"),
        _("May happen once in many years"),
        _("May happen once in a few years"),
        _("Happens about once a year"),
        _("Happens a few times a year"),
        _("Happens about every month"),
        _("Happens about every week"),
        _("Happens almost every day"),
    ],
    "detection": PLAIN["detection"],
}
