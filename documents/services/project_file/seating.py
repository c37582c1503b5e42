"""Seats the members of a project file. No account but the importer's gets one of their seats."""

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Member, Role
from assessments.services.access import Access
from assessments.services.members import shuffle_aliases
from documents.services.importing.identities import NAME_LENGTH
from documents.services.importing.report import Report
from documents.services.project_file.reading import ProjectFile, Row
from documents.services.project_file.rules import is_on_team
from fmea_site.accounts.models import name_key


class Seating:
    def __init__(self, access: Access, file: ProjectFile, report: Report) -> None:
        self.access, self.rows = access, file.tables["members"]
        present = [row for row in self.rows if is_on_team(row)]
        self.own = self._own_seat(file, present)
        self.others = list(
            access.project.members.exclude(pk=access.member.pk) if self.own else access.project.members.all()
        )
        staying = [member for member in self.others if member.removed_at is None]
        limits.check_members(len(staying) + len(present))
        self.names = {row["id"]: row["name"] for row in self.rows}
        held = {name_key(member.name) for member in staying}
        taken = held | {name_key(row["name"]) for row in present}
        for row in present:
            if name_key(row["name"]) in held:
                numbered = (f"{row['name'][:NAME_LENGTH]} ({number})" for number in range(2, len(taken) + 3))
                name = self.names[row["id"]] = next(each for each in numbered if name_key(each) not in taken)
                taken.add(name_key(name))
                message = _("A member here is called %(old)s too, so the one in the file becomes %(new)s.")
                report.warn(message % {"old": row["name"], "new": name})
        self._describe(file, present, report)

    def _own_seat(self, file: ProjectFile, present: list[Row]) -> Row | None:
        user, exporter = self.access.member.user, file.exported_by
        assert user is not None
        if exporter and name_key(exporter["account"]) == name_key(user.username):
            return next((row for row in present if row["id"] == exporter["member"]), None)
        return next((row for row in present if name_key(row["name"]) == name_key(user.username)), None)

    def _describe(self, file: ProjectFile, present: list[Row], report: Report) -> None:
        counts = dict.fromkeys(self.names, 0)
        for rating in file.tables["ratings"]:
            counts[rating["member"]] += 1
        you = self.access.member
        for row in present:
            seat = {"member": you.pk, "member_name": you.name, "outcome": "matched"} if row is self.own else {}
            new = {"name": self.names[row["id"]], "member": None, "member_name": None, "outcome": "new"}
            report.experts.append(new | seat | {"ratings": counts[row["id"]]})
        tally = report.summary["members"]
        tally.updated = int(self.own is not None)
        tally.added = len(present) - tally.updated

    def store(self) -> dict[int, int]:
        """Returns each member's id here, by their id in the file."""
        project, you = self.access.project, self.access.member
        first_alias = max((row["alias"] or 0 for row in self.rows), default=0) + 1
        for alias, member in enumerate((each for each in self.others if each.alias), first_alias):
            Member.objects.filter(pk=member.pk).update(alias=alias)
        ids = {}
        # Ids are the roster's order, which some methods depend on. So the importer keeps their row only if that leaves
        # the order as it is in the file; otherwise they give it up for a new one.
        before_own = self.rows[: self.rows.index(self.own)] if self.own else []
        keeps_row = not (self.own and self.own["alias"] and any(row["alias"] for row in before_own))
        for row in self.rows:
            member = Member(**row | {"id": None, "merged_into": None, "name": self.names[row["id"]]}, project=project)
            if row is self.own:
                member.user, member.role = you.user, Role.FACILITATOR
                if keeps_row:
                    member.pk = you.pk
                else:
                    given_up = {"user": None, "rates": False, "alias": None, "removed_at": timezone.now()}
                    Member.objects.filter(pk=you.pk).update(**given_up)
                self.access.member = member
            member.save()
            ids[row["id"]] = member.pk
        for row in self.rows:
            if row["merged_into"] is not None:
                Member.objects.filter(pk=ids[row["id"]]).update(merged_into=ids[row["merged_into"]])
        if any(member.alias for member in self.others):
            shuffle_aliases(project)
        return ids
