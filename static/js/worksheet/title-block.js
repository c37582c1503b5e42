// The form's title block, edited over the worksheet.
import { element, field, openForm } from "./dialog.js";
import { submit } from "./queue.js";
import { Refusal, format, quickFold, server } from "./state.js";
import { tidy } from "./writing.js";

const TEXT_LENGTH = 1000;
const FILLED_IN = {
  subject: gettext("The project's name"),
  team: gettext("Everyone who rates"),
  start_date: gettext("The day the project began"),
  revision_date: gettext("The day of the release"),
};

export function openTitleBlock() {
  const { edits } = server.standing;
  const fields = server.round.header.map(([key, label, value]) => {
    const placeholder = FILLED_IN[key] ?? "";
    const box = element("textarea", { rows: 1, value, placeholder, maxLength: TEXT_LENGTH, readOnly: !edits });
    return { key, label, value, box };
  });
  const [name, text] = [element("input", { maxLength: 100 }), element("input", { maxLength: TEXT_LENGTH })];
  const own = [field(gettext("Another field: its name"), name), field(gettext("Its text"), text)];
  const boxes = [...fields.map(({ label, box }) => field(label, box)), ...(edits ? own : [])];
  own[0].classList.add("first");

  openForm(gettext("Title block"), [element("div", { className: "pairs" }, ...boxes)], gettext("Save"), () => {
    const changed = fields.filter(({ value, box }) => tidy(box.value) !== tidy(value));
    const [values, was] = [Object.create(null), Object.create(null)];
    for (const { key, value, box } of changed) [values[key], was[key]] = [tidy(box.value), value];
    const [newName, newText] = [tidy(name.value), tidy(text.value)];
    if (Boolean(newName) !== Boolean(newText)) throw new Refusal(gettext("Another field needs a name and a text."));
    if (fields.some(({ label }) => quickFold(label) === quickFold(newName))) {
      throw new Refusal(format(gettext("There is a field “%s” already."), newName));
    }
    if (newName) [values[newName], was[newName]] = [newText, ""];
    const details = { label: gettext("Title block"), typed: Object.values(values).join(" · ") };
    if (Object.keys(values).length) submit([{ do: "header", values, was }], details);
  });
}
