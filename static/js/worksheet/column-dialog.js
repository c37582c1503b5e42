// The dialog that shows, hides and sizes columns, and adds the project's own.
import { WIDTHS, allColumns, choose, nameOf } from "./columns.js";
import { goTo } from "./cursor.js";
import { button, choice, element, field, openDialog, openForm } from "./dialog.js";
import { submit } from "./queue.js";
import { Refusal, format, quickFold, server, sheet } from "./state.js";

function openName(header = "") {
  const box = element("input", { value: header, maxLength: 200 });
  const label = format(gettext("Column “%s”"), header);
  const remove = () => submit([{ do: "column", header }], { label });
  const children = [field(gettext("Name"), box), header && element("p", {}, choice(gettext("Remove it"), remove))];
  openForm(header ? label : gettext("Add a column"), children, gettext("Save"), () => {
    const text = box.value.trim().replace(/\s+/g, " ");
    if (!text) throw new Refusal(gettext("A column needs a name."));
    if (allColumns().some((column) => column.header !== header && quickFold(nameOf(column)) === quickFold(text))) {
      throw new Refusal(format(gettext("There is a column “%s” already."), text));
    }
    if (text !== header) submit([{ do: "column", header, text }], { label: format(gettext("Column “%s”"), text) });
    if (!header) goTo(0, sheet.columns.length - 1);
  });
}

function line(column) {
  const name = nameOf(column);
  const tick = element("input", { type: "checkbox", checked: column.shown });
  tick.onchange = () => choose(column.id, { shown: tick.checked });
  const width = element("input", { type: "range", min: WIDTHS.least, max: WIDTHS.most, step: 4, value: column.width });
  width.setAttribute("aria-label", format(gettext("Width of %s"), name));
  width.oninput = () => choose(column.id, { width: Number(width.value) });
  const isOwn = column.header && server.standing.edits;
  const rename = isOwn && button(gettext("Rename"), () => openName(column.header), "small");
  return element("li", {}, element("label", { className: "check" }, tick, name), rename, width);
}

export function openColumns() {
  const lines = allColumns().filter((column) => column.possible).map(line);
  const add = server.standing.edits && button(gettext("Add a column"), () => openName());
  const buttons = element("p", { className: "row" }, choice(gettext("Done"), null, "primary"), add);
  openDialog(gettext("Columns"), [buttons, element("ul", { className: "sheet-columns" }, ...lines)]);
}
