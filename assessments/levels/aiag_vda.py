"""The wording of the AIAG-VDA forms, where occurrence goes by the prevention in place and not by a failure rate.

These are our own words for the steps that public summaries describe. The handbook was not consulted.
"""

from django.utils.translation import gettext_noop as _

DESIGN = {
    "severity": [
        _("Nobody would notice"),
        _("Look, sound or feel is a little off"),
        _("Look, sound or feel bothers many users"),
        _("Look, sound or feel bothers nearly every user"),
        _("A comfort or side function is weakened"),
        _("A comfort or side function stops"),
        _("A function needed for normal use is weakened"),
        _("A function needed for normal use stops"),
        _("The product breaks a law or regulation"),
        _("Someone's safety or health is at risk"),
    ],
    "occurrence": [
        _("The design rules this cause out"),
        _("Almost the same as a design with long, clean service; prevention is proven"),
        _("Small changes to a mature design, in like use; prevention has been shown to work"),
        _("Almost the same as a design with short service; prevention follows best practice"),
        _("Small changes to a known design; prevention finds some of its weaknesses"),
        _("Like earlier designs, but in other use; prevention helps only in part"),
        _("A new design from familiar technology, not yet verified; prevention says little"),
        _("New ideas or materials in a new use; few standards apply"),
        _("The first time that we use this technology; nothing is aimed at this cause"),
        _("Nobody has used this technology, and nothing prevents the cause"),
    ],
    "detection": [
        _("Tests have shown that it cannot happen, or it is found every time"),
        _("A proven test that tracks wear, early enough to change the design"),
        _("A proven test run until failure, early enough to change the design"),
        _("A proven pass-or-fail test, early enough to change the design"),
        _("A proven test that tracks wear, but so late that a failure delays the launch"),
        _("A proven test run until failure, but so late that a failure delays the launch"),
        _("A proven pass-or-fail test, but so late that a failure delays the launch"),
        _("A new test that has not yet proved itself"),
        _("A general test that is not aimed at this failure"),
        _("There is no test yet"),
    ],
}

PROCESS = {
    "severity": [
        _("No effect in any plant or for the user"),
        _("A slight nuisance in a plant, or a flaw that users barely notice"),
        _("Some parts are reworked at the station, or a flaw bothers many users"),
        _("All parts are reworked at the station, or a flaw bothers nearly every user"),
        _("Some parts are reworked off the line, or a side function is weakened"),
        _("All parts are reworked off the line, or a side function stops"),
        _("Some parts are scrapped, a line stops for hours, or a main function is weakened"),
        _("All parts are scrapped, a line stops beyond a shift, or a main function stops"),
        _("The plant or the product breaks a law or regulation"),
        _("The safety or health of a worker or a user is at risk"),
    ],
    "occurrence": [
        _("The part or the tooling makes this cause impossible"),
        _("Technical prevention with a long record of success"),
        _("Technical prevention or best practice that nearly always holds"),
        _("Prevention by equipment and routine that holds well"),
        _("Prevention by equipment and routine that mostly holds"),
        _("Prevention that holds only part of the time"),
        _("Prevention that often gives way"),
        _("Prevention rests on people's care, and helps a little"),
        _("Prevention rests on people's care, and hardly helps"),
        _("Nothing prevents this cause"),
    ],
    "detection": [
        _("The fault cannot be made, or is found every time"),
        _("Proven error-proofing catches the cause before a bad part is made"),
        _("A proven automatic check stops the part at this station"),
        _("A proven automatic check stops the part at a later station"),
        _("A proven machine check or sample test signals the fault"),
        _("A proven check by eye, hand or gauge"),
        _("A machine check that has not yet proved itself"),
        _("A check by eye, hand or gauge that has not yet proved itself"),
        _("Only an occasional audit could find it"),
        _("Nothing checks for it"),
    ],
}
