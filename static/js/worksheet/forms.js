// The forms for what has no cell to type in: a proposal, and any text on a phone.
import { allColumns, nameOf, naming } from "./columns.js";
import { element, field, isDialogOpen, openForm } from "./dialog.js";
import { KINDS } from "./layout.js";
import { say } from "./notices.js";
import { submit } from "./queue.js";
import { Refusal, format, real, server, setup, sheet } from "./state.js";
import { openCell, saveCell } from "./typing.js";
import { Writing, tidy } from "./writing.js";

const CAUSE = ["cause", "prevention", "detection_controls"];
const FIELDS = { e: ["item"], f: ["function"], m: ["failure", "effect", ...CAUSE], x: ["effect"], r: CAUSE };
const TITLES = {
  e: [gettext("Add an item or step")],
  f: [gettext("Add a function")],
  m: [gettext("Add a failure mode"), gettext("Propose a failure mode")],
  x: [gettext("Add an effect"), gettext("Propose an effect")],
  r: [gettext("Add a cause"), gettext("Propose a cause")],
};

function propose(kind, place, texts) {
  const values = Object.fromEntries(texts.map(([{ id }, text]) => [id === "failure" ? "name" : id, text]));
  const typed = texts.map(([, text]) => text).filter(Boolean).join(" · ");
  const step = { do: "propose", key: kind === "m" ? null : place.m, values };
  submit([step], { label: TITLES[kind][1], typed, undoable: false });
  say(gettext("It goes to the facilitator. Until it is accepted, only the two of you see it."));
}

function addTo(kind, place, slot, texts) {
  const [writing, now] = [new Writing(), { slot: slot && { ...slot, parent: real(slot.parent) } }];
  for (const each of KINDS) now[each] = KINDS.indexOf(each) < KINDS.indexOf(kind) ? real(place[each]) : null;
  for (const [column, text] of texts) if (text) writing.write(now, column, text);
  writing.submit({ label: TITLES[kind][0], typed: texts.map(([, text]) => text).filter(Boolean).join(" · ") });
}

export function openAddForm(kind, place, slot) {
  const proposes = !server.standing.edits;
  const ids = proposes && kind === "m" ? ["item", "function", ...FIELDS.m] : FIELDS[kind];
  const boxes = ids.map((id) => {
    const column = allColumns().find((each) => each.id === id);
    const given = kind === "m" && "ef".includes(column.kind) ? sheet.model.get(place[column.kind])?.name : "";
    const box = element("textarea", { rows: 2, value: given ?? "", maxLength: setup.limits.text });
    if (id === naming(kind).id) box.dataset.first = "";
    return [column, box];
  });
  const failure = "xr".includes(kind) && format(gettext("Failure mode: %s"), sheet.model.get(place.m).name);
  const children = [failure && element("p", {}, failure), ...boxes.map(([column, box]) => field(nameOf(column), box))];
  openForm(TITLES[kind][Number(proposes)], children, proposes ? gettext("Propose") : gettext("Add"), () => {
    const texts = boxes.map(([column, box]) => [column, tidy(box.value)]);
    if (!texts.find(([{ id }]) => id === naming(kind).id)[1]) {
      throw new Refusal(format(gettext("“%s” cannot be empty."), nameOf(naming(kind))));
    }
    if (proposes) propose(kind, place, texts);
    else addTo(kind, place, slot, texts);
  });
}

export function openCellForm(place, column) {
  const cell = !isDialogOpen() && openCell(place, column);
  if (!cell) return;
  const box = column.factor || column.money ? element("input") : element("textarea", { rows: 4 });
  box.value = cell.text;
  const label = column.factor ? gettext("Your rating") : nameOf(column);
  openForm(nameOf(column), [field(label, box)], gettext("Save"), () => saveCell(cell, box.value));
}
