// A row's actions as forms, for a phone and the menu: each of them, a new one, or the reason why none is needed.
import { REPORTED } from "./action-cells.js";
import { allColumns } from "./columns.js";
import { button, choice, element, field, openDialog, openForm } from "./dialog.js";
import { say } from "./notices.js";
import { submit } from "./queue.js";
import { Refusal, format, real, server, setup, sheet, shorten, urlOf } from "./state.js";
import { openCell, saveCell } from "./typing.js";
import { actionFacts, actionsOf } from "./values.js";
import { labelOf, tidy } from "./writing.js";

const TARGETS = {
  target_severity: gettext("Target S"),
  target_occurrence: gettext("Target O"),
  target_detection: gettext("Target D"),
};
const OUTCOMES = {
  done: ["action_evidence", gettext("What was done, and where is the proof?")],
  dropped: ["action_drop_reason", gettext("Why was it dropped?")],
};
const area = (rows) => element("textarea", { rows, maxLength: setup.limits.text });
const select = (choices) => element("select", {}, ...choices.map(([value, text]) => element("option", { value }, text)));
const columns = (className, ...fields) => element("div", { className }, ...fields);

function controls() {
  const levels = [["", "–"], ...Array.from({ length: server.standing.scale }, (_, at) => [at + 1, `${at + 1}`])];
  const targets = Object.keys(TARGETS).slice(0, server.standing.factors);
  const owner = element("input", { maxLength: 200, autocomplete: "off" });
  owner.setAttribute("list", "sheet-members");
  return {
    name: area(2),
    kind: select([["", "–"], ...setup.choices.kind]),
    owner,
    due: element("input", { type: "date", max: "9999-12-31" }),
    status: select(setup.choices.status),
    ...Object.fromEntries(targets.map((name) => [name, select(levels)])),
    evidence: area(3),
    completed_on: element("input", { type: "date", max: "9999-12-31" }),
    drop_reason: area(2),
  };
}

/** What it asks follows the status. */
function outcomeFields(boxes) {
  const done = columns(
    "stack",
    field(OUTCOMES.done[1], boxes.evidence),
    field(gettext("Completed on (today, if left empty)"), boxes.completed_on),
  );
  const dropped = field(OUTCOMES.dropped[1], boxes.drop_reason);
  function follow() {
    done.hidden = boxes.status.value !== "done" && !boxes.evidence.value;
    boxes.completed_on.parentNode.hidden = boxes.status.value !== "done";
    dropped.hidden = boxes.status.value !== "dropped";
  }
  boxes.status.addEventListener("change", follow);
  follow();
  return [done, dropped];
}

export function openAction(place, action) {
  const [boxes, was] = [controls(), action ?? { status: "proposed" }];
  for (const [name, box] of Object.entries(boxes)) {
    Object.assign(box, { value: was[name] ?? "", disabled: !server.standing.facilitates && !REPORTED.includes(name) });
  }
  boxes[server.standing.facilitates ? "name" : "status"].dataset.first = "";
  const children = [
    field(gettext("Action"), boxes.name),
    columns("pairs", field(gettext("Kind"), boxes.kind), field(gettext("Status"), boxes.status)),
    columns("pairs", field(gettext("Owner"), boxes.owner), field(gettext("Due"), boxes.due)),
    element("datalist", { id: "sheet-members" }, ...setup.members.map((value) => element("option", { value }))),
    columns("targets", ...Object.keys(TARGETS).map((name) => boxes[name] && field(TARGETS[name], boxes[name]))),
    ...outcomeFields(boxes),
    action && element("a", { href: urlOf("action", action.id) }, gettext("Its page, with cost, estimates and other rows")),
  ];
  let asked = false;
  openForm(action ? gettext("Edit an action") : gettext("Add an action"), children, gettext("Save"), () => {
    const typed = Object.entries(boxes).map(([name, box]) => [name, tidy(box.value)]);
    const values = Object.fromEntries(typed.filter(([name, text]) => text !== tidy(was[name] ?? "")));
    if (boxes.status.value !== "done") delete values.completed_on;
    const name = tidy(boxes.name.value);
    if (!name) throw new Refusal(gettext("Say what is to be done."));
    if (values.status === "done" && !tidy(boxes.evidence.value) && !asked) {
      asked = true;
      boxes.evidence.focus();
      throw new Refusal(gettext("Say what was done. To leave that for later, save again."));
    }
    const before = Object.fromEntries(Object.keys(values).map((each) => [each, was[each] ?? ""]));
    const step = action
      ? { do: "detail", action: action.id, values, was: before }
      : { do: "action", key: real(place.r), text: name, values };
    const label = format(gettext("Action: %s"), shorten(name));
    if (Object.keys(values).length) submit([step], { label, typed: Object.values(values).join(" · ") });
  });
}

function askFor(place, columnId, title, question) {
  const cell = openCell(place, allColumns().find((column) => column.id === columnId));
  if (!cell) return;
  const box = Object.assign(area(3), { value: cell.text });
  openForm(title, [field(question, box)], gettext("Save"), () => saveCell(cell, box.value));
}

/** After a status was typed in place of `was`. */
export function askForOutcome(place, was) {
  const a = sheet.model.actionNow(place.r, place.a);
  const action = sheet.model.get(a);
  if (action?.status === was || !OUTCOMES[action?.status]) return;
  const [columnId, question] = OUTCOMES[action.status];
  askFor({ ...place, a }, columnId, shorten(action.name), question);
}

function openReason(place) {
  askFor(place, "no_action_reason", gettext("No action"), gettext("Why is no action needed?"));
}

export function openActions(place, column) {
  const { facilitates, edits, archived } = server.standing;
  if (!place.r || sheet.model.get(place.r).proposal) return say(gettext("Name the failure mode first."));
  const lines = actionsOf(real(place.r)).filter((action) => action.id).map((action) => {
    const opens = !archived && (facilitates || action.mine);
    const name = opens
      ? button(action.name, () => openAction(place, action), "as-link quiet")
      : element("a", { href: urlOf("action", action.id) }, action.name);
    return element("li", {}, name, element("p", { className: "small muted" }, actionFacts(action)));
  });
  const buttons = [
    facilitates && button(gettext("Add an action"), () => openAction(place), "primary"),
    edits && button(gettext("No action is needed…"), () => openReason(place)),
    choice(gettext("Close")),
  ];
  const list = lines.length ? element("ul", { className: "lines" }, ...lines) : element("p", {}, gettext("None yet."));
  openDialog(labelOf(place, column), [list, element("p", { className: "row" }, ...buttons)]);
}
