"""The workbook to hand in: the form, the ranking, the conflicts, every rating, the actions, and how it was made."""

from typing import IO, Any

import numpy as np
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.models import Doubt, Factor, Form
from assessments.worksheets.export_format import RATINGS_MARK, facts_line
from documents.services import ratings_table
from documents.services.findings import Findings
from documents.services.forms.drafts import draft_form
from documents.services.forms.files import add_form_sheets
from documents.services.workbook.effects import add_effects
from documents.services.workbook.form import add_form, round_label
from documents.services.workbook.planning import add_actions, add_estimates, add_plan
from documents.services.workbook.sheets import ACCENT, FONT, LINE, Book, Column, Sheet, new_book
from documents.services.workbook.verdicts import colour_verdicts, verdict_columns, verdicts
from fmea_site.core.text import one_line
from scoring import engine

_BARS = 15
_MOST_BOXED_ROWS = 3000
_MOST_ROWS_IN_MEMORY = 80_000


def write_workbook(file: IO[bytes], findings: Findings) -> None:
    in_memory = len(findings.modes) * max(len(findings.experts), 10) <= _MOST_ROWS_IN_MEMORY
    with new_book(file, findings.project.name, _("Draft: not released"), in_memory=in_memory) as book:
        for add in (
            _add_first_sheet,
            _add_ranking,
            add_effects,
            _add_conflicts,
            _add_ratings,
            add_actions,
            add_estimates,
            add_plan,
            _add_method,
        ):
            add(book, findings)


def _add_first_sheet(book: Book, findings: Findings) -> None:
    if findings.choice.form or findings.setup.form != Form.PLAIN:
        content, cover = draft_form(findings)
        add_form_sheets(book, content, cover, findings.choice.form)
    else:
        add_form(book, findings)


def _basis(findings: Findings) -> str:
    parts = {"method": _(findings.method.name), "round": round_label(findings), "date": findings.made_at.date()}
    return _("%(method)s · Round %(round)s · %(date)s") % parts


def _cause_column(findings: Findings) -> dict[str, Column]:
    return {"cause": Column(_("Cause"), 26)} if findings.has_siblings else {}


def _score_column(findings: Findings) -> Column:
    if findings.method.key == "d_topsis":
        return Column(_("Score"), 8, "closeness")
    return Column(_("RPN"), 8, "score")


def _add_ranking(book: Book, findings: Findings) -> None:
    score, setup, cause = _score_column(findings), findings.setup, _cause_column(findings)
    letters = (_("S"), _("O"), _("D"))[: setup.factors]
    columns = [Column(_("Rank"), 6.5, "centred"), Column(_("ID"), 8), Column(_("Item"), 22)]
    columns += [Column(_("Failure mode"), 30, "strong"), *cause.values(), score, *verdict_columns(setup)]
    columns += [Column(letter, 5.5, "level") for letter in letters]
    columns += [Column(_("RPN from*"), 10, "whole"), Column(_("RPN to*"), 9, "whole"), Column(_("Flags"), 20)]
    columns += [Column(_("%s of record") % name, 8, "centred") for name in (*letters, _("RPN"))]
    has_baseline = findings.standings.has_baseline
    columns += [Column(_("From the starting point"), 12, "centred"), Column(_("Before"), 12, "centred")] * has_baseline
    sheet = Sheet(book, "Ranking", _("Ranking"), columns)
    sheet.line(_basis(findings))
    sheet.line(_("* The middle 90% of the RPNs that the experts' pooled ratings allow."))
    sheet.line(_("The score rests on the method's combined values. The priority is read from the ratings of record."))
    rows = sheet.table(
        [
            *(result[key] for key in ("rank", "ref", "item", "name", *cause, "score")),
            *verdicts(result, setup),
            *(result[key] for key in (*setup.rated_factors, "rpn_low", "rpn_high")),
            ", ".join(_(engine.FLAGS[flag].label) for flag in result["flags"]),
            *(result["record"][key] for key in (*setup.rated_factors, "rpn")),
            *(_baseline_cells(result, dict(zip(setup.rated_factors, letters, strict=True))) if has_baseline else ()),
        ]
        for result in map(findings.result, findings.ranking.order.tolist())
    )
    colour_verdicts(sheet, rows, len(columns))
    top = [result for result in map(findings.result, findings.ranking.order[:_BARS].tolist()) if result["rank"]]
    if top:
        _add_chart(sheet, rows[0], top, score, findings.has_siblings)


def _baseline_cells(result: dict[str, Any], letters: dict[str, str]) -> list[str]:
    """The factors that rest on the baseline, and its ratings for those that no longer do."""
    before, standing = result["baseline"] or {}, result["on_baseline"]
    replaced = (f"{letter} {before[key]}" for key, letter in letters.items() if before.get(key) and key not in standing)
    return [", ".join(letters[key] for key in standing), ", ".join(replaced)]


def _add_chart(sheet: Sheet, first_row: int, top: list[dict[str, Any]], score: Column, with_causes: bool) -> None:
    # The bars have cells of their own, hidden below the table, so that sorting and filtering leave them alone.
    labels = [Truncator(one_line(f"{result['ref']} {result['name']}")).chars(36) for result in top]
    if with_causes:
        labels = [
            f"{label} · {Truncator(one_line(each['cause'])).chars(24)}".removesuffix(" · ")
            for label, each in zip(labels, top, strict=True)
        ]
    scores, first, column = [result["score"] for result in top], sheet.row + 1, len(sheet.columns)
    for sheet.row, (label, value) in enumerate(zip(labels, scores, strict=True), first):
        sheet.worksheet.set_row(sheet.row, None, None, {"hidden": True})
        sheet.put(0, label, "note")
        sheet.put(1, value, "note")
    chart, font = sheet.book.workbook.add_chart({"type": "bar"}), {"name": FONT, "size": 8}
    digits = "0.000" if score.style == "closeness" else "0.0"
    chart.add_series(
        {
            "categories": ["Ranking", first, 0, sheet.row, 0],
            "values": ["Ranking", first, 1, sheet.row, 1],
            "categories_data": labels,
            "values_data": scores,
            "fill": {"color": ACCENT},
            "gap": 45,
            "data_labels": {"value": True, "num_format": digits, "font": font},
        }
    )
    chart.show_hidden_data()
    chart.set_title({"name": _("Highest risks"), "name_font": font | {"size": 11}})
    chart.set_legend({"none": True})
    chart.set_y_axis({"reverse": True, "num_font": font, "line": {"color": LINE}, "major_tick_mark": "none"})
    chart.set_x_axis({"visible": False, "min": 0, "major_gridlines": {"visible": False}})
    chart.set_chartarea({"border": {"color": LINE}})
    chart.set_size({"width": 500, "height": 90 + 22 * len(top)})
    placing = {"x_offset": 12, "object_position": 3, "description": _("Bar chart of the highest scores in the table.")}
    sheet.worksheet.insert_chart(first_row, column, chart, placing)


def _add_conflicts(book: Book, findings: Findings) -> None:
    cause = _cause_column(findings)
    columns = [Column(_("Rank"), 6.5, "centred"), Column(_("ID"), 8), Column(_("Item"), 22)]
    columns += [Column(_("Failure mode"), 32, "strong"), *cause.values()]
    columns += [Column(str(each.label), 12, "level") for each in Factor][: findings.setup.factors]
    sheet = Sheet(book, "Conflict", _("Conflict heatmap"), [*columns, Column(_("Decided by the team"), 20)], wide=False)
    sheet.line(_basis(findings))
    sheet.paragraph(f"{_(engine.MEASURES['gap'].description)} {_('An empty cell has fewer than two ratings.')}")
    if findings.effects:
        sheet.line(_("The severity of a shared effect stands once, on a line of its own."))

    def row(line: dict[str, Any]) -> list[Any]:
        decided = ", ".join(str(each.label) for each in Factor if each.value in findings.decisions.get(line["id"], ()))
        return [*(line[key] for key in ("rank", "ref", "item", "name", *cause)), *line["gaps"], decided]

    first, last = sheet.table(map(row, findings.conflicts))
    # Fixed ends, so that a shade means the same in every export.
    step = (findings.setup.scale - 1) / 9
    shades = {"min": (0, "#FFFFFF"), "mid": (2 * step, "#FBCF8D"), "max": (5 * step, "#E8823A")}
    rule = {"type": "3_color_scale"}
    for end, (value, colour) in shades.items():
        rule |= {f"{end}_type": "num", f"{end}_value": f"{value:.3f}", f"{end}_color": colour}
    sheet.worksheet.conditional_format(first, 4 + len(cause), last, 3 + findings.setup.factors + len(cause), rule)


def _add_ratings(book: Book, findings: Findings) -> None:
    looks = [(8, "text"), (22, "text"), (28, "text"), (16, "text"), *[(15, "belief")] * 3, *[(30, "text")] * 3]
    looks += [*[(8, "centred")] * 3, *[(12, "belief")] * 3, *[(30, "one_line")] * 5, (12, "money")]
    headers = ratings_table.headers(findings)
    looks += [(18, "one_line")] * (len(headers) - len(looks))
    columns = [Column(header, *look) for header, look in zip(headers, looks, strict=True)]
    sheet = Sheet(book, "Ratings", _("Every expert's ratings"), columns)
    sheet.line(facts_line(RATINGS_MARK, ratings_table.facts(findings)))
    sheet.line(_("This is the sheet that an import reads. 6-8 is a range; 3:40% 4:60% shares a rating between levels."))
    if findings.effects:
        sheet.line(_("A shared effect has its severity on lines of its own, under an ID such as [E1]."))
    sheet.keep_beliefs_as_text()
    if len(findings.modes) * len(findings.experts) > _MOST_BOXED_ROWS:
        sheet.leave_empty_cells_unwritten()
    sheet.table((row for _cell, row in ratings_table.rows(findings)), frozen_columns=1)
    sheet.print_up_to(ratings_table.COLUMNS.index("detection_reason"))


def _ranked(findings: Findings) -> str:
    counts = np.count_nonzero(findings.ranking.rank), len(findings.modes), findings.standings.worksheet.failure_count
    words = {key: f"{count:,}" for key, count in zip(("ranked", "all", "failures"), counts, strict=True)}
    if findings.has_siblings:
        return _("%(ranked)s of %(all)s causes, of %(failures)s failure modes") % words
    return _("%(ranked)s of %(all)s failure modes") % words


def _add_method(book: Book, findings: Findings) -> None:
    setup, method, round = findings.setup, findings.method, findings.round
    columns = [Column("", 20), *[Column("", 32)] * 3]
    sheet = Sheet(book, "Method", _("How this was made"), columns, wide=False)
    facts = {
        _("Method"): f"{_(method.name)} ({method.key})",
        _("What it does"): _(method.guidance),
        _("Source"): method.source,
        _("Round"): round_label(findings),
        _("Scale"): _("1 to %s") % setup.scale,
        _("Ranked"): _ranked(findings),
        _("Exported"): f"{findings.made_at:%Y-%m-%d %H:%M %Z}",
    }
    if round.closed_at:
        facts[_("Round closed")] = f"{round.closed_at.astimezone(findings.made_at.tzinfo):%Y-%m-%d %H:%M %Z}"
    if setup.doubt == Doubt.OWN:
        facts[_("Where doubt goes")] = str(Doubt.OWN.label)
    if method.key == "cfrpn" and setup.conflict_level:
        facts[_("Conflict level")] = str(setup.conflict_level)
    if method.key == "d_topsis":
        weights = zip(Factor, findings.standings.factor_weights[: setup.factors], strict=False)
        facts[_("Factor importance")] = ", ".join(f"{factor.label} {weight:.0%}" for factor, weight in weights)
    raised = int(np.bitwise_or.reduce(findings.ranking.flags, initial=0))
    flags = {_(flag.label): _(flag.explanation) for flag in engine.FLAGS.values() if raised & flag.bit}
    for heading, lines in (("", facts), (_("Flags in the ranking"), flags)):
        if heading and lines:
            sheet.line()
            sheet.line(heading, "heading")
        for label, text in lines.items():
            sheet.make_room(text, 1, 3)
            sheet.span(0, 0, label, "label")
            sheet.span(1, 3, text, "text")
            sheet.end_line()
    sheet.line()
    sheet.line(_("Experts and their weights"), "heading")
    sheet.cells([_("Expert"), *map(str, Factor.labels[: setup.factors])], ["header"] * (setup.factors + 1))
    for rater in findings.experts:
        sheet.cells([rater.name, *rater.weights[: setup.factors]], ["text"] * (setup.factors + 1))
    sheet.line()
    sheet.levels(setup.worded_levels)
