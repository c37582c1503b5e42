// One request at a time: it brings the edits that wait and takes back the buckets that differ, so that what is shown
// is always the server's state with exactly the edits on top that it does not hold yet.
import { request } from "../server.js";
import { settle, waiting } from "./queue.js";
import { on, page, server, setup, tell } from "./state.js";

const POLL_MS = 400;
const BEHIND_MS = 200;
// While one is blind, the token does not move with proposals, or with one's own ratings from another device.
const THOROUGH_EVERY = 5;
const have = {};
const keysIn = new Map();
let token = "";
let polls = 0;
let busy = false;
let timer;
let failures = 0;

/** Why the server cannot be asked just now, or null. */
export let trouble = null;

function take(name, bucket) {
  const [store, number] = name.split(".");
  if (bucket) have[name] = bucket[0];
  else delete have[name];
  if (number === undefined) return void (server[store] = bucket[1]);
  for (const key of keysIn.get(name) ?? []) server[store].delete(key);
  keysIn.set(name, Object.keys(bucket?.[1] ?? {}));
  for (const key of keysIn.get(name)) server[store].set(key, bucket[1][key]);
  if (store === "nodes") tell("nodes", bucket?.[1]);
}

function nextEdits() {
  let steps = 0;
  const fits = (edit, place) => (steps += edit.steps?.length ?? 1) <= 200 || place === 0;
  return waiting().slice(0, setup.limits.edits).filter(fits).map(({ id, steps, undo }) => ({ id, steps, undo }));
}

/** Resolves to the answer, or to {trouble}. */
async function ask(edits) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, redirect: "manual" };
  try {
    const thorough = server.standing?.behind || (polls += 1) % THOROUGH_EVERY === 0;
    const body = JSON.stringify({ have, edits, token: thorough ? "" : token });
    const { response, text, someoneElse } = await request(page.dataset.sync, { ...options, body });
    const because = (reason, signIn = false) => ({ trouble: { text: reason, signIn } });
    if (someoneElse) return because(gettext("Someone else has signed in on this browser."), true);
    if (response.type === "opaqueredirect") return because(gettext("You are signed out."), true);
    if (response.status === 404 && !edits.length && page.querySelector("#sheet-editor:not(.open)")) location.reload();
    if (response.status === 404) return because(gettext("This project is gone, or you are no longer in it."));
    if (response.status === 403) {
      await request(location.href); // any page sets the token's cookie again
      return because(gettext("The sign-in is being renewed."), true);
    }
    if (response.ok) return JSON.parse(text);
    if (![400, 413].includes(response.status)) return because(gettext("The server is having trouble."));
    const refused = gettext("The server could not read it. It may be too large.");
    return { results: edits.slice(0, 1).map(({ id }) => ({ id, refused })), buckets: {} };
  } catch {
    return { trouble: { text: gettext("The server cannot be reached.") } };
  }
}

export async function sync() {
  if (busy) return;
  clearTimeout(timer);
  busy = true;
  const [answer, before] = [await ask(nextEdits()), trouble];
  busy = false;
  failures = answer.trouble ? failures + 1 : 0;
  trouble = failures > 1 || answer.trouble?.signIn ? answer.trouble : null;
  if (answer.token && (answer.token !== token || answer.results.length)) tell("moved");
  token = answer.token ?? "";
  const buckets = Object.entries(answer.buckets ?? {});
  for (const [name, bucket] of buckets) take(name, bucket);
  if (answer.results?.length) settle(answer.results);

  // One waits for the result of one's own edit. While a whole room rates, the ranking is behind all the time.
  const pause = waiting().length ? 0 : answer.results?.length && server.standing?.behind ? BEHIND_MS : POLL_MS;
  if (waiting().length || !document.hidden) timer = setTimeout(sync, failures ? Math.min(500 * failures, 3000) : pause);
  if (buckets.length || answer.results?.length) tell("change");
  if (buckets.length || answer.results?.length || trouble || before) tell("queue");
}

on("queue", () => !failures && waiting().length && sync());
addEventListener("online", sync);
document.addEventListener("visibilitychange", () => document.hidden || sync());
