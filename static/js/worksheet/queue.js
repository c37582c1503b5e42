// Edits in the order in which they were made. Each stays in the browser's storage until the server has it, or until
// the user has seen why it was refused. The server knows an edit by its id, so any tab may send it, and send it again.
import { typingTime } from "../clock.js";
import { handedOver, user } from "../server.js";
import { inBrowser } from "../storage.js";
import { aliases, randomId, real, setup, tell } from "./state.js";

const PREFIX = `quorum-edit:${user}:${setup.project}:`;
const KEYS = ["key", "parent", "before", "old", "new"];
const history = { undo: [], redo: [] };

export let edits = inBrowser.keys(PREFIX).map(inBrowser.get).filter(Boolean).sort((a, b) => a.at - b.at);
export const waiting = () => edits.filter((edit) => !edit.refused);
export const canTake = (direction) => history[direction].length > 0;

function store(edit) {
  inBrowser.set(PREFIX + edit.id, edit);
  edit.fragile = !inBrowser.get(PREFIX + edit.id);
}

/** Puts in the keys that the server has given since, and says whether there were any. */
export function resolve(edit) {
  let changed = false;
  for (const step of edit.steps ?? []) {
    for (const name of KEYS.filter((each) => aliases.has(step[each]))) [step[name], changed] = [real(step[name]), true];
  }
  return changed;
}

export function forget(edit) {
  edits = edits.filter((each) => each !== edit);
  inBrowser.remove(PREFIX + edit.id);
}

function enqueue(content) {
  const edit = { ...content, id: randomId(), at: typingTime() };
  resolve(edit);
  edits.push(edit);
  if (handedOver()) edit.refused = gettext("Someone else has signed in on this browser. Reload the page.");
  else store(edit);
  tell("change");
  tell("queue");
  return edit;
}

/** For the user, `label` names the edit, `typed` is what they entered, and `places` says where each step is from. */
export function submit(steps, { label, typed = "", places, cell, undoable = true }) {
  if (!steps.length) return null;
  for (const slip of edits.filter((edit) => cell && edit.invalid && edit.cell === cell)) forget(slip);
  const edit = enqueue({ steps, label, typed, places, cell });
  if (undoable) Object.assign(history, { undo: [...history.undo, edit], redo: [] });
  tell("queue");
  return edit;
}

/** `direction` is "undo" or "redo". The server holds the steps that take an edit back. */
export function takeBack(direction, last = history[direction][history[direction].length - 1]) {
  if (!history[direction].includes(last)) return null;
  history[direction] = history[direction].filter((each) => each !== last);
  history[direction === "undo" ? "redo" : "undo"].push(enqueue({ undo: last.id, label: last.label }));
  tell("queue");
  return last;
}

/** The steps to show. An edit that waits together with its undoing shows nothing. */
export function waitingSteps() {
  const undone = new Set();
  for (const edit of waiting().reverse()) if (edit.undo && !undone.has(edit.id)) undone.add(edit.undo);
  return waiting().flatMap((edit) => (undone.has(edit.id) ? [] : edit.steps ?? []));
}

export function settle(results) {
  for (const { id, made, ...refusal } of results) {
    const edit = edits.find((each) => each.id === id);
    for (const [provisional, key] of Object.entries(made ?? {})) aliases.set(provisional, key);
    if (!edit) continue;
    if (made) {
      forget(edit);
      continue;
    }
    store(Object.assign(edit, refusal));
    for (const direction of ["undo", "redo"]) history[direction] = history[direction].filter((each) => each !== edit);
  }
  for (const edit of edits) if (resolve(edit) && !handedOver()) store(edit);
}

/** Text that is still in the editor when the page is hidden. A later page offers it, unless `drop` was called. */
export function keepUnfinished(content) {
  const refused = gettext("The page was left while this was being typed.");
  const edit = { ...content, id: randomId(), at: typingTime(), refused, unfinished: true };
  if (!handedOver()) store(edit);
  return { drop: () => inBrowser.remove(PREFIX + edit.id) };
}

// Where the storage is full or blocked, the page is the only copy.
addEventListener("beforeunload", (event) => {
  if (!edits.some((edit) => edit.fragile)) return;
  event.preventDefault();
  event.returnValue = "unsaved";
});
