"""The aircraft turbine rotor-blade study of Yang et al. 2011 (Table 5), as a project."""

import csv
from collections.abc import Sequence
from pathlib import Path

from assessments.beliefs import FACTORS
from assessments.services import bulk_ratings, failure_modes, members, projects, rounds
from assessments.services.access import BELONG, Access, project_access
from fmea_site.accounts.models import User

NAME = "Aircraft turbine rotor blades"
DESCRIPTION = (
    "17 failure modes rated by three experts, from Yang, Huang, He, Zhu and Wen (2011), "
    "Engineering Failure Analysis, doi 10.1016/j.engfailanal.2011.06.014, Table 5."
)
WORKSHEET = Path(__file__).with_suffix(".csv")


def create(facilitator: User, experts: Sequence[User]) -> Access:
    access = projects.create_project(facilitator, name=NAME, description=DESCRIPTION)
    with WORKSHEET.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in {row["ID"]: row for row in rows}.values():
        failure_modes.add_failure_mode(access, ref=row["ID"], item=row["Item"], name=row["Failure mode"])
    for name, expert in zip(dict.fromkeys(row["Expert"] for row in rows), experts, strict=False):
        members.add_member(access, username=expert.username, name=name)
        own = [
            {"ref": row["ID"]} | {factor: row[factor.title()] for factor in FACTORS}
            for row in rows
            if row["Expert"] == name
        ]
        bulk_ratings.upload_ratings(project_access(expert, access.project.pk, BELONG), own)
    rounds.reveal_round(access)
    return access
