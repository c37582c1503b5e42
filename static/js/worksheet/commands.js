// What can be done with the row or the branch under the cursor.
import { openAction } from "./actions.js";
import { naming, partOf } from "./columns.js";
import { columnNow, cursor, goToNode } from "./cursor.js";
import { begin, beginDraft } from "./editor.js";
import { keepInView } from "./filters.js";
import { openAddForm } from "./forms.js";
import { placeAt } from "./layout.js";
import { ABOVE, ROOT } from "./model.js";
import { quote, say } from "./notices.js";
import { submit, takeBack } from "./queue.js";
import { format, narrow, newKey, server, sheet } from "./state.js";
import { obstacle } from "./writing.js";

export const KIND_NAMES = {
  e: gettext("Item or step"),
  f: gettext("Function"),
  m: gettext("Failure mode"),
  x: gettext("Effect"),
  r: gettext("Cause"),
};

/** {key, node, place}: what the cursor's column shows on its line. */
export function target(kind = partOf(columnNow())) {
  const place = placeAt(cursor.line);
  return { key: place[kind], node: sheet.model.get(place[kind]), place };
}

export const titleOf = ({ key, node }) => `${KIND_NAMES[key[0]]} ${quote(node.name ?? node.cause ?? node.ref)}`;

function editable() {
  const found = target();
  const reason = obstacle(naming(partOf(columnNow())), found.place) || (found.node ? "" : gettext("This cell is empty."));
  if (reason) say(reason);
  return reason ? null : found;
}

function addAction(place) {
  const reason = place.r ? obstacle(columnNow(), { r: place.r }) : gettext("Name the failure mode first.");
  return reason ? say(reason) : openAction(place);
}

/** Another of a kind, by default that of the cursor's column. Someone who may not edit proposes it. */
export function add(kind = columnNow().kind, { under } = {}) {
  const { model } = sheet;
  const { edits, contributes } = server.standing;
  const here = placeAt(cursor.line);
  const place = here.above ?? here;
  if (kind === "a") return addAction(place);
  for (const each in ABOVE) if (model.get(place[each])?.proposal) place[each] = null;
  if (!contributes) return say(obstacle(naming(kind)));
  if (ABOVE[kind] === "m" && !place.m) return say(gettext("Name the failure mode first."));
  if (!edits) return openAddForm("xr".includes(kind) ? kind : "m", place);

  const current = under ? null : place[kind];
  const parent = under ?? (kind === "e" ? model.get(current)?.parent : place[ABOVE[kind]]) ?? ROOT;
  // From further left, a cause or an effect goes after the failure's last.
  const beside = current && (ABOVE[kind] !== "m" || columnNow().kind === kind);
  const before = beside ? model.following(current, place.m) : null;
  const lacksFunction = kind === "m" && !place.f && place.e;
  if (narrow.matches) return openAddForm(kind, place, lacksFunction ? null : { kind, parent, before });

  // An empty one that is there already is filled first.
  const siblings = kind === "x" ? model.effectsOf(parent) : model.childrenOf(parent);
  const isBlank = (key) => !model.get(key)[naming(kind).field];
  if (ABOVE[kind] === "m" && siblings.length <= 1 && siblings.every(isBlank)) {
    goToNode(parent, null, naming(kind).id);
    return begin({ keep: false });
  }
  if (!lacksFunction) return beginDraft(kind, parent, before);
  goToNode(place.e, null, "failure");
  begin({ keep: false });
}

export function moveTo({ key, node }, parent, before) {
  submit([{ do: "move", key, parent, before }], { label: format(gettext("Moving %s"), titleOf({ key, node })) });
  goToNode(key);
}

/** Among those of its kind under the same parent. */
export function move(by) {
  const found = editable();
  if (!found) return;
  const { key, node, place } = found;
  const siblings = sheet.model.siblingsOf(key, place.m);
  const index = siblings.indexOf(key);
  if (!siblings[index + by]) return say(gettext("It goes no further here. “Move to…” puts it under something else."));
  const before = siblings[by < 0 ? index - 1 : index + 2] ?? null;
  if (key[0] !== "x") return moveTo(found, node.parent, before);
  const label = format(gettext("Moving %s"), titleOf(found));
  submit([{ do: "link", key: place.m, old: key, new: key, before }], { label });
  goToNode(key, place.m);
}

export function duplicate() {
  const found = editable();
  if (!found) return;
  const { key, node } = found;
  if (key[0] === "x") return say(gettext("An effect is shared: type its text at another failure mode."));
  const step = { do: "copy", key, new: newKey(key[0]), parent: node.parent, before: sheet.model.following(key) };
  keepInView(step.new);
  submit([step], { label: format(gettext("Duplicating %s"), titleOf(found)) });
  say(format(gettext("%s is duplicated, with the same effects and without other ratings."), titleOf(found)));
}

/** An effect only leaves this failure mode, unless `everywhere`. */
export function archive({ everywhere = false } = {}) {
  const found = editable();
  if (!found) return;
  const { key, place } = found;
  const unlinks = key[0] === "x" && !everywhere;
  const words = unlinks ? gettext("%s is taken off this failure mode.") : gettext("%s is archived.");
  const label = format(gettext("Archiving %s"), titleOf(found));
  const edit = submit([unlinks ? { do: "link", key: place.m, old: key } : { do: "archive", key }], { label });
  say(format(words, titleOf(found)), { offer: { label: gettext("Undo"), act: () => undo("undo", edit) } });
}

export function undo(direction = "undo", edit) {
  const taken = takeBack(direction, edit);
  const [done, nothing] = direction === "undo"
    ? [gettext("Undone: %s"), gettext("There is nothing to undo.")]
    : [gettext("Redone: %s"), gettext("There is nothing to redo.")];
  say(taken ? format(done, taken.label) : nothing);
}

export function decide(key, accept) {
  const label = accept ? gettext("Accepting a proposal") : gettext("Declining a proposal");
  submit([{ do: "decide", key, accept }], { label, undoable: false });
  say(accept ? gettext("The proposal is accepted.") : gettext("It is declined, and waits under “Archived”."));
}
