"""What the import and export routes take and give."""

from typing import Any

from rest_framework import serializers

from assessments.api.base import RoundQuery, id_field
from assessments.api.grouping import GroupedParts
from assessments.worksheets import ROLES
from documents.services.forms.columns import FORMS
from documents.services.importing.options import CONTENTS, ID_CLASHES
from documents.services.importing.report import SUBJECTS
from fmea_site.core.api.base import Input
from scoring import engine


def _flag(help_text: str) -> serializers.BooleanField:
    return serializers.BooleanField(required=False, help_text=help_text)


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(allow_blank=True, **options)


def _choices(help_text: str) -> serializers.ListField:
    entry = serializers.CharField(max_length=1000)
    return serializers.ListField(child=entry, required=False, max_length=1024, help_text=help_text)


class ImportQuery(Input):
    dry_run = _flag("Answer as the import would, but store nothing.")
    skip_invalid = _flag("Leave out what has an error, and import the rest.")
    with_actions = _flag("Make actions of the worksheet's recommended actions.")
    group = _flag("Join repeated effects and failure modes, where nothing is lost and no score changes.")
    baseline = _flag("Take a file's one set of ratings as the baseline, and not as a member's.")
    tidy = _flag("Do not also keep as text a column that has a place of its own, such as a requirement.")
    all_sheets = _flag("Read every visible sheet that has ratings, and not only the first.")
    fill_severity = _flag("An empty severity is that of the row above, within one failure mode.")
    remembered = _flag("Apply your corrections to an earlier file with the same titles. False forgets them.")
    content = serializers.ChoiceField(CONTENTS, required=False, help_text="What to read the file as.")
    id_clashes = serializers.ChoiceField(
        ID_CLASHES, required=False, help_text="For a row whose ID belongs to a failure mode with other text."
    )
    scale = serializers.IntegerField(
        min_value=3, max_value=10, required=False, help_text="Set the project's scale; only while it has no ratings."
    )
    factors = serializers.IntegerField(
        min_value=2, max_value=3, required=False, help_text="Set the project's factors: 2 if there is no detection."
    )
    sheet = serializers.CharField(max_length=300, required=False)
    header_row = serializers.IntegerField(
        min_value=0, max_value=2_000_000, required=False, help_text="The header's last row; 0 if there is no header."
    )
    encoding = serializers.CharField(max_length=40, required=False, help_text="Of a text file, such as cp1252.")
    column = _choices(f"`C=severity`, or `F=severity:Quality` for one expert's column. Roles: {', '.join(ROLES)}.")
    titled = _choices("`Impact=severity`: a column's role by its title, or its `key`, in every table that has it.")
    level = _choices("`severity:High=8`: the level that a word or a letter stands for; 0 for no rating.")
    reverse = _choices("A factor on whose scale 1 is the worst.")
    row = _choices("`12=skip`, `12=section` or `12=data`; with its sheet, `Line 2!12=skip`.")
    also_sheet = _choices("A further sheet to read.")
    skip_sheet = _choices("A sheet not to read.")
    answered = _choices("The `key` of a question whose reading is right.")
    expert = _choices(
        "`Quality=12` gives that expert's ratings to member 12, `Quality=new` to a new member, `Quality=baseline` to "
        "the baseline, and `Quality=none` to nobody."
    )


class Upload(ImportQuery):
    file = serializers.FileField(allow_empty_file=True, help_text="A spreadsheet, a document or a project's JSON.")


class ImportProblem(serializers.Serializer):
    level = _text(help_text="`error` or `warning`.")
    sheet = _text()
    row = serializers.IntegerField(allow_null=True)
    column = _text(help_text="Its letter.")
    message = _text()
    place = _text(help_text="The sheet, row and column in words.")


class ImportColumn(serializers.Serializer):
    letter = _text()
    header = _text()
    role = _text()
    part = _text(help_text="What else a column with the role `extra` is read as.")
    key = _text(help_text="Names it for `titled`.")
    expert = _text()
    samples = serializers.ListField(child=_text())


class ImportTable(serializers.Serializer):
    sheet = _text()
    header_rows = serializers.ListField(child=serializers.IntegerField())
    use = _text(help_text="`rows`, `joined` if it adds to the rows of another, or `unread`.")
    rows = serializers.IntegerField()
    columns = ImportColumn(many=True)


class ImportLeftOut(serializers.Serializer):
    sheet = _text()
    reason = _text()
    cells = serializers.ListField(child=_text(), help_text="Such as `B7` or `A12:F14`.")
    count = serializers.IntegerField()


class ImportAnswer(serializers.Serializer):
    label = _text()  # type: ignore[assignment]
    choices = serializers.ListField(
        child=serializers.ListField(child=_text()), help_text="Options to send, as pairs, with `answered=KEY`."
    )


class ImportQuestion(serializers.Serializer):
    key = _text()
    sheet = _text()
    column = _text()
    message = _text()
    answers = ImportAnswer(many=True)
    factor = _text(help_text="For ratings in words, which `level` answers.")
    words = serializers.DictField(child=serializers.IntegerField(allow_null=True), help_text="With suggested levels.")


class ImportLayout(serializers.Serializer):
    sheet = _text()
    sheet_names = serializers.ListField(child=_text())
    other_filled_sheets = serializers.ListField(child=_text())
    header_rows = serializers.ListField(child=serializers.IntegerField(), help_text="The first and the last.")
    encoding = _text(allow_null=True)
    columns = ImportColumn(many=True)
    tables = ImportTable(many=True, help_text="Every table of failure modes in the file, this one first.")


class ImportTally(serializers.Serializer):
    added = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()


class ImportSummary(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {subject: ImportTally() for subject in SUBJECTS}


class ImportExpert(serializers.Serializer):
    name = _text(help_text="In the file.")
    member = serializers.IntegerField(allow_null=True, help_text="The member that was there already.")
    member_name = _text(allow_null=True)
    outcome = _text(help_text="`matched`, `joins_roster`, `new`, `baseline` or `left_out`.")
    ratings = serializers.IntegerField(help_text="How many failure modes they rate.")


class ImportChange(serializers.Serializer):
    field = _text()
    old = _text(allow_null=True)
    new = _text(allow_null=True)


class ImportEdit(serializers.Serializer):
    ref = _text()
    name = _text()
    cause = _text(required=False)
    effect = _text(required=False, help_text="The shared effect whose severity changes.")
    expert = _text(required=False)
    changes = ImportChange(many=True)


class ImportGrouping(serializers.Serializer):
    effects = serializers.IntegerField(help_text="How many texts are joined.")
    failures = serializers.IntegerField()
    conflicts = serializers.IntegerField(help_text="How many are left to settle; `group/` lists them.")
    joins = GroupedParts(many=True, help_text="The first 50. In a dry run, the ids of what is new mean nothing.")


class ImportUndoing(serializers.Serializer):
    possible = serializers.BooleanField()
    reason = _text(help_text="Why not; empty if it is possible.")
    revision = serializers.IntegerField(allow_null=True, help_text="Names the import. Null if there is none to undo.")
    filename = _text(source="line.topic", allow_null=True)
    imported_at = serializers.DateTimeField(source="line.at", allow_null=True)
    imported_by = _text(source="line.actor.name", allow_null=True)


class UndoImport(Input):
    revision = serializers.IntegerField(min_value=0, required=False, help_text="409 if the last import is another.")


class ImportReport(serializers.Serializer):
    stored = serializers.BooleanField()
    undo = ImportUndoing(allow_null=True, help_text="Null unless it was stored.")
    content = _text(help_text="`worksheet`, `rating_sheet`, `actions` or `project`; empty if it could not be read.")
    own_export = serializers.BooleanField()
    summary = ImportSummary(help_text="A rating here is one expert's row for one failure mode.")
    problems = ImportProblem(many=True)
    questions = ImportQuestion(many=True, help_text="What the reader is unsure of. `problems` says the same in words.")
    left_out = ImportLeftOut(many=True, help_text="Every filled cell of the file that is not stored.")
    recalled = serializers.BooleanField(help_text="Whether `remembered` found corrections.")
    layout = ImportLayout(allow_null=True)
    shape = _text(allow_null=True, help_text="`single`, `long` (one row per expert) or `wide` (side by side).")
    scale = serializers.IntegerField(allow_null=True)
    suggested_scale = serializers.IntegerField(allow_null=True)
    factors = serializers.IntegerField(allow_null=True)
    suggested_factors = serializers.IntegerField(allow_null=True)
    settings = ImportChange(many=True, help_text="The project's settings that change.")
    experts = ImportExpert(many=True)
    edits = ImportEdit(many=True, help_text="The first 100 at most.")
    id_clashes = serializers.IntegerField()
    recommended_actions = serializers.IntegerField(help_text="How many `with_actions` would take.")
    grouping = ImportGrouping(allow_null=True, help_text="Null without `group`.")


class ExportQuery(RoundQuery):
    aliases = _flag("Call the members Expert A, B, … even if the caller may see their names.")


class ResultExportQuery(ExportQuery):
    method = serializers.ChoiceField(list(engine.METHODS), required=False, help_text="The round's own by default.")


def _form(help_text: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(FORMS, required=False, help_text=help_text)


class WorkbookQuery(ResultExportQuery):
    form = _form("The form on the first sheet; the project's own by default.")


class FormQuery(serializers.Serializer):
    form = _form("The project's own by default.")
    aliases = _flag("Name no member.")


class ProjectExportQuery(ExportQuery):
    gzip = _flag("Compress it, so that a large project stays within the upload limit.")


class RatingSheetQuery(serializers.Serializer):
    member = id_field(required=False, help_text="For a facilitator: whose sheet. The caller's own by default.")
    blank = _flag("Without a name or ratings. A facilitator who does not rate gets this by default.")
