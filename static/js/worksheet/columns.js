// The columns, and which of them this user shows how wide.
import { user } from "../server.js";
import { inBrowser } from "../storage.js";
import { ROOT } from "./model.js";
import { on, server, setup, sheet, tell } from "./state.js";

const KEY = `quorum-columns:${user}:${setup.project}`;
export const WIDTHS = { least: 36, most: 800 };
const chosen = inBrowser.get(KEY) ?? {};
const inUse = new Set();

/** `names` marks the column that names its kind. An `optional` one shows once it holds something. */
const text = (id, kind, field, label, width, more) => ({ id, kind, field, label, width, ...more });
const rating = (factor, kind, label, title) => ({ id: factor, kind, factor, label, title, width: 44, figure: true });
const optional = { optional: true };
const detail = (field, label, width, more) => text(field, "r", field, label, width, { ...optional, ...more });

const ofAction = (field, label, width, more) => text(`action_${field}`, "a", field, label, width, more);
const target = (factor, label) => ofAction(`target_${factor}`, label, 66, { level: true });

const STANDARD = [
  text("number", "e", "number", gettext("No."), 56, optional),
  text("item", "e", "name", gettext("Item or step"), 112, { names: true }),
  text("function", "f", "name", gettext("Function"), 116, { names: true }),
  text("requirement", "f", "requirement", gettext("Requirement"), 124, optional),
  text("failure", "m", "name", gettext("Failure mode"), 132, { names: true }),
  text("effect", "x", "name", gettext("Effect"), 140, { names: true }),
  text("where", "x", "where", gettext("Where"), 96, { ...optional, choices: setup.choices.where }),
  rating("severity", "x", gettext("S"), gettext("Severity")),
  detail("cause_element", gettext("Cause's element"), 120),
  detail("cause_type", gettext("4M type"), 96, { choices: setup.choices.cause_type }),
  detail("cause_function", gettext("Cause's function or characteristic"), 150),
  text("cause", "r", "cause", gettext("Cause"), 148, { names: true }),
  text("prevention", "r", "prevention", gettext("Prevention controls"), 132),
  rating("occurrence", "r", gettext("O"), gettext("Occurrence")),
  text("detection_controls", "r", "detection_controls", gettext("Detection controls"), 132),
  rating("detection", "r", gettext("D"), gettext("Detection")),
  { id: "priority", kind: "r", label: gettext("AP"), title: gettext("Action Priority"), width: 44, figure: true },
  { id: "class", kind: "r", label: gettext("Class"), title: gettext("Risk class"), width: 52, figure: true },
  { id: "rpn", kind: "r", label: gettext("RPN"), width: 52, figure: true },
  detail("special_characteristic", gettext("Special characteristic"), 124),
  detail("filter_code", gettext("Filter code"), 80),
  text("actions", "a", "name", gettext("Actions"), 200),
  ofAction("kind", gettext("Kind"), 96, { choices: setup.choices.kind }),
  ofAction("owner", gettext("Owner"), 104),
  ofAction("due", gettext("Due"), 100, { date: true }),
  ofAction("status", gettext("Status"), 96, { choices: setup.choices.status }),
  target("severity", gettext("Target S")),
  target("occurrence", gettext("Target O")),
  target("detection", gettext("Target D")),
  ofAction("evidence", gettext("What was done, and the proof"), 160),
  ofAction("completed_on", gettext("Completed"), 100, { date: true }),
  ofAction("drop_reason", gettext("Why it was dropped"), 140),
  detail("no_action_reason", gettext("Why no action is needed"), 160),
  text("saving", "r", "saving", gettext("Saving"), 100, { money: true, unique: true }),
  text("ref", "r", "ref", gettext("ID"), 76, { unique: true }),
  detail("remarks", gettext("Remarks"), 160),
];

const AIAG_VDA = ["requirement", "cause_element", "cause_function"];
/**
 * By form: the optional columns that it always `shows`, its own words for some, and its `details`. Those would push
 * the cause and its ratings off a laptop's screen, so they wait until they hold something or are asked for.
 */
const FORMS = {
  aiag_vda_design: {
    details: AIAG_VDA,
    labels: { item: gettext("Focus element"), cause_element: gettext("Next lower level") },
  },
  aiag_vda_process: {
    details: [...AIAG_VDA, "where", "cause_type"],
    shows: ["special_characteristic"],
    labels: {
      item: gettext("Process step"),
      requirement: gettext("Product characteristic"),
      cause_element: gettext("Work element"),
    },
  },
  aiag4: {
    details: ["requirement"],
    shows: ["special_characteristic"],
    labels: { special_characteristic: gettext("Classification") },
  },
};
const ownForm = () => ({ details: [], shows: [], labels: {}, ...FORMS[server.round.form] });

const EXISTS = {
  detection: () => server.standing.factors === 3,
  action_target_detection: () => server.standing.factors === 3,
  priority: () => Boolean(server.round.priorities),
  class: () => server.round.matrix.length > 0,
};

export const nameOf = (column) => column.title ?? column.label;
/** For all but typing, an action's cell counts as its row's. */
export const partOf = (column) => (column.kind === "a" ? "r" : column.kind);
export const naming = (kind) => STANDARD.find((column) => column.kind === kind && column.names);

on("nodes", (nodes) => {
  for (const key in nodes) for (const field in nodes[key]) if (nodes[key][field]) inUse.add(key[0] + field);
});

/** An action's columns appear with the first action. */
function isUsual(column, form) {
  if (column.kind === "a" && column.id !== "actions") {
    const actions = [...server.actions.values()];
    if (column.field === "drop_reason") return actions.some((action) => action.status === "dropped");
    return actions.length > 0 || sheet.model.links.size > 0;
  }
  const optional = column.optional || (column.id === "detection_controls" && server.standing.factors === 2);
  return !optional || form.shows.includes(column.id) || inUse.has(column.kind + column.field);
}

export function allColumns() {
  const own = sheet.model.get(ROOT).headers.map((header) => {
    return text(`extra:${header}`, "r", `extra:${header}`, header, 140, { header });
  });
  const form = ownForm();
  return [...STANDARD, ...own].map((column) => {
    const { shown, width = column.width } = chosen[column.id] ?? {};
    const possible = EXISTS[column.id]?.() ?? true;
    const label = column.money ? `${column.label}, ${server.standing.currency}` : form.labels[column.id] ?? column.label;
    return { ...column, label, width, possible, shown: possible && (shown ?? isUsual(column, form)) };
  });
}

export const detailColumns = () => allColumns().filter(({ id }) => ownForm().details.includes(id));

/** Shows all of the form's details or, if they all are shown, hides them. */
export function toggleDetails() {
  const columns = detailColumns();
  const shown = columns.some((column) => !column.shown);
  for (const { id } of columns) chosen[id] = { ...chosen[id], shown };
  inBrowser.set(KEY, chosen);
  tell("change");
}

/** Those up to the failure mode stay in view, as far as they leave half of the `room`. */
export function shownColumns(room) {
  let left = 0;
  const shown = allColumns().filter((column) => column.shown);
  return (shown.length ? shown : [{ ...naming("m") }]).map((column) => {
    left += column.width;
    return { ...column, left: left - column.width, frozen: "efm".includes(column.kind) && left <= room / 2 };
  });
}

export function choose(id, choice) {
  if ("width" in choice) choice.width = Math.round(Math.min(Math.max(choice.width, WIDTHS.least), WIDTHS.most));
  chosen[id] = { ...chosen[id], ...choice };
  inBrowser.set(KEY, chosen);
  tell("change");
}

/** The place of a column, which is shown if it was hidden. */
export function placeOfColumn(id) {
  const find = () => sheet.columns.findIndex((column) => column.id === id);
  if (find() < 0 && allColumns().some((column) => column.id === id)) choose(id, { shown: true });
  return Math.max(find(), 0);
}
