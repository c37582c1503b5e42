// Saves in the background and loses nothing: each change stays in the browser's storage until the server has it,
// and is retried from whichever page is open. Each carries the time at which it was typed, and the server orders them.
import { now, stopwatch, typingTime } from "./clock.js";
import { showUnsaved } from "./save-banner.js";
import { handedOver, request, user } from "./server.js";
import { inBrowser } from "./storage.js";

const PREFIX = `quorum-unsaved:${user}:`;
const waiting = new Map();
const ages = new WeakMap();
let sending = null;
let retry = null;
let failures = 0;
let problem = null;
let activity = 0;

/**
 * Fires "saved" ({entry, answer}), "invalid" ({entry, message}), "replaced" ({url, values}: show these instead),
 * "elsewhere" (another tab has saved something) and "state" ("saving", "saved" or "failed").
 * Whoever shows an "invalid" at its field cancels the event. Otherwise it goes into the banner.
 */
export const saves = new EventTarget();
const announce = (type, detail) => saves.dispatchEvent(new CustomEvent(type, { detail, cancelable: true }));

/**
 * `key` names what is set, so that a later value replaces an earlier one; `label` names it to the user.
 * An edit that builds on what the page shows gives that as `was`, and is refused if the server holds something else.
 * If an `unchecked` text proves invalid, the unsent change that it replaced is saved after all.
 */
export function save({ url, key = "", body, label, method = "PATCH", was, unchecked }) {
  const entry = { url, key, body, label, method, was, unchecked, at: typingTime(), earlier: [] };
  const last = waiting.get(idOf(entry));
  if (was && last && !last.refusal) {
    // It builds on a change of ours, which may or may not have arrived.
    Object.assign(entry, { was: last.was, earlier: [...(last.earlier ?? []), last.body].slice(-20) });
  }
  if (unchecked && last && !last.refusal) entry.replaced = last;
  ages.set(entry, stopwatch());
  activity += 1;
  waiting.set(idOf(entry), entry);
  if (handedOver()) disown(entry);
  else inBrowser.set(idOf(entry), entry);
  return flush();
}

/** The changes for `url` that have not reached the server, to show in place of what the page was sent with. */
export const unsaved = (url) => [...waiting.values()].filter((entry) => entry.url === url && !entry.refusal);

/** Gives a test of whether all has stayed quiet since, so that values read in that time are the newest. */
export function quietFromNow() {
  const before = nextEntry() ? null : activity;
  return () => before === activity;
}

export function flush() {
  clearTimeout(retry);
  sending ??= sendAll().finally(() => {
    sending = null;
    report();
    if (nextEntry()) retry = setTimeout(flush, failures ? Math.min(500 * 2 ** failures, 5000) : 0);
  });
  report();
  return sending;
}

const idOf = (entry) => `${PREFIX}${entry.url}#${entry.key}${entry.slot ?? ""}`;
const nextEntry = () => [...waiting.values()].find((entry) => !entry.refusal);
const isLatest = (entry) => waiting.get(idOf(entry)) === entry;

function unstore(entry) {
  if (inBrowser.get(idOf(entry))?.at <= entry.at) inBrowser.remove(idOf(entry));
}

function forget(entry) {
  if (!isLatest(entry)) return false;
  waiting.delete(idOf(entry));
  unstore(entry);
  return true;
}

/** It stays on show, with its value, until the user has seen it. */
function refuse(entry, refusal, more) {
  Object.assign(entry, { refusal }, more);
  if (isLatest(entry) && !(inBrowser.get(idOf(entry))?.at > entry.at)) inBrowser.set(idOf(entry), entry);
}

/** Nobody can tell which of the two people typed it, so it is saved for neither. */
function disown(entry) {
  entry.refusal = gettext("Someone else has signed in on this browser. Reload the page.");
  if (inBrowser.get(idOf(entry))?.at === entry.at) inBrowser.remove(idOf(entry));
}

async function sendAll() {
  for (let entry = nextEntry(); entry; entry = nextEntry()) {
    problem = await send(entry);
    failures = problem ? failures + 1 : 0;
    if (problem) return;
  }
  problem = null;
}

/** Resolves to why it must be tried again later, or to null. */
async function send(entry) {
  const url = new URL(entry.url, location.href);
  url.searchParams.set("typed_at", new Date(entry.at).toISOString());
  const body = entry.body && JSON.stringify({ ...entry.body, was: entry.was });
  const justTyped = ages.has(entry) && !failures;
  let response, answer;
  try {
    const reply = await request(url, { method: entry.method, headers: { "Content-Type": "application/json" }, body });
    if (reply.someoneElse && justTyped) return disown(entry) ?? null;
    if (reply.someoneElse) return { text: gettext("Someone else has signed in on this browser."), signIn: true };
    response = reply.response;
    answer = response.status === 204 ? {} : JSON.parse(reply.text);
  } catch {
    return { text: gettext("The server cannot be reached.") };
  }
  if (response.status === 401) return { text: gettext("You are signed out."), signIn: true };
  if (response.status === 403 && /CSRF/.test(answer.detail)) {
    await request(location.href).catch(() => null); // any page sets the token's cookie again
    return { text: gettext("The sign-in is being renewed."), signIn: true };
  }
  if (response.status >= 500 || response.status === 429) return { text: gettext("The server is having trouble.") };
  settle(entry, response, answer);
  return null;
}

function settle(entry, response, answer) {
  const message = answer.detail ?? Object.values(answer).flat().join(" ");
  if (response.ok) {
    if (forget(entry)) announce("saved", { entry, answer });
    else if (waiting.get(idOf(entry))?.earlier?.includes(entry.body)) delete waiting.get(idOf(entry)).was;
  } else if (answer.current) {
    if (!isLatest(entry) || deservesAnotherTry(entry, answer.current)) return;
    refuse(entry, message, { current: answer.current });
    announce("replaced", { url: entry.url, values: answer.current });
  } else if (response.status === 400 && !entry.restored) {
    if (!forget(entry)) return;
    if (announce("invalid", { entry, message })) {
      const unseen = { ...entry, slot: "invalid", replaced: undefined };
      waiting.set(idOf(unseen), unseen);
      refuse(unseen, message);
    }
    if (!entry.replaced) return;
    waiting.set(idOf(entry), Object.assign(entry.replaced, { fallback: true }));
    inBrowser.set(idOf(entry), entry.replaced);
  } else {
    refuse(entry, message);
  }
}

function deservesAnotherTry(entry, current) {
  const isCurrent = (values) => Object.entries(values ?? {}).every(([key, value]) => `${current[key]}` === `${value}`);
  const ours = entry.was && entry.earlier.find((values) => values && isCurrent(values));
  if (ours) return Object.assign(entry, { was: ours, earlier: [] });
  // The clock lagged by a slow answer when this was typed, and the refusal has just set it better.
  const at = ages.has(entry) ? Math.floor(now() - ages.get(entry)()) : 0;
  if (at <= entry.at) return false;
  ages.delete(entry);
  entry.at = at;
  typingTime(at);
  return true;
}

function insist(entry) {
  announce("replaced", { url: entry.url, values: entry.body ?? {} });
  save({ ...entry, was: undefined });
}

function report() {
  const refused = [...waiting.values()].filter((entry) => entry.refusal);
  const count = waiting.size - refused.length;
  const dismiss = (entry) => forget(entry) && report();
  showUnsaved({ refused, count, problem }, { dismiss, insist, retry: flush });
  // A refusal left over from an earlier page has its banner, but says nothing about this one.
  const failed = (problem && count) || refused.some((entry) => !entry.restored);
  announce("state", failed ? "failed" : count ? "saving" : "saved");
}

addEventListener("storage", ({ key: id, newValue }) => {
  if (!id?.startsWith(PREFIX)) return;
  if (newValue === null) return announce("elsewhere");
  // A later value for something that waits here too: this tab must show and send that one.
  const [own, other] = [waiting.get(id), inBrowser.get(id)];
  if (!own || !other || other.at <= own.at || other.refusal) return;
  activity += 1;
  waiting.set(id, { ...other, restored: true });
  announce("replaced", { url: other.url, values: other.body ?? {} });
  flush();
});

const left = inBrowser.keys(PREFIX).map(inBrowser.get).filter(Boolean);
for (const entry of left.sort((a, b) => a.at - b.at)) {
  // An earlier release stored no `earlier`, and the device's own time.
  const converted = entry.earlier ? {} : { earlier: [], at: entry.at + now() - Date.now() };
  waiting.set(idOf(entry), { ...entry, ...converted, restored: true });
  if (!entry.earlier) inBrowser.set(idOf(entry), waiting.get(idOf(entry)));
}
if (waiting.size) setTimeout(flush, 50); // after the page's own scripts have shown what is waiting
addEventListener("online", () => waiting.size && flush());
