"""A form as an XLSX file: the form, its revisions and approvals, its actions, and what its levels mean."""

import io

from django.utils.translation import gettext as _

from documents.services.forms.cover import Cover, Revision, disclaimer
from documents.services.forms.form_sheet import FormWriter
from documents.services.forms.layout import Layout
from documents.services.record.content import Data
from documents.services.workbook.action_list import add_action_list
from documents.services.workbook.sheets import Book, Column, Sheet, new_book


def form_bytes(content: Data, cover: Cover, form: str = "") -> bytes:
    file = io.BytesIO()
    with new_book(file, content["name"], cover.status) as book:
        add_form_sheets(book, content, cover, form)
        add_action_list(book, content["actions"], _("As of %s.") % content["date"])
        columns = [Column("", 7), *[Column("", 126 / content["factors"])] * content["factors"]]
        Sheet(book, "Scales", _("Rating scales"), columns).levels(content["levels"])
    return file.getvalue()


def add_form_sheets(book: Book, content: Data, cover: Cover, form: str = "") -> None:
    FormWriter(book, content, cover, Layout.of(content, form)).write()
    sheet = Sheet(book, "Revisions", _("Revisions and approvals"), [Column("", width) for width in (24, 22, 48, 40)])
    sheet.paragraph(cover.statement)
    if content["description"]:
        sheet.paragraph(_("Scope: %s") % content["description"])
    sheet.line()
    sheet.cells([_("Revision"), _("Date"), _("What changed"), _("Approval")], ["header"] * 4)
    for revision in cover.revisions or [Revision(_("None yet"), "", "", "")]:
        sheet.cells(revision, ["strong", "text", "text", "text"])
    if cover.approvals:
        sheet.line()
        sheet.cells([_("Approver"), _("Answer"), _("When")], ["header"] * 3)
        for approval in cover.approvals:
            sheet.cells(approval, ["strong", "text", "text"])
        sheet.line()
        sheet.paragraph(disclaimer())
        sheet.paragraph(_("SHA-256 of the released content: %s") % cover.digest)
