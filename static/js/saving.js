// Saves in the background and loses nothing: each change stays in the browser's storage until the server has it,
// and is retried from whichever page is open.

const PREFIX = `quorum-unsaved:${document.body.dataset.user}:`;
const banner = document.getElementById("unsaved");
const waiting = new Map();
let sending = null;
let retry = null;
let failures = 0;
let problem = "";

/** Fires "saved" ({entry, answer}), "invalid" ({entry, message}), "stamp" and "state" ("saving", "saved", "failed"). */
export const saves = new EventTarget();
const announce = (type, detail) => saves.dispatchEvent(new CustomEvent(type, { detail }));

/** `key` names what is set, so that a later value replaces an earlier one; `label` names it to the user. */
export function save({ url, key = "", body, label, method = "PATCH" }) {
  const entry = { url, key, body, label, method, at: Date.now() };
  waiting.set(idOf(entry), entry);
  stored((storage) => storage.setItem(idOf(entry), JSON.stringify(entry)));
  return flush();
}

/** The changes for `url` that have not reached the server, to show in place of what the page was sent with. */
export const unsaved = (url) => [...waiting.values()].filter((entry) => entry.url === url && !entry.refusal);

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

const idOf = (entry) => `${PREFIX}${entry.url}#${entry.key}`;
const nextEntry = () => [...waiting.values()].find((entry) => !entry.refusal);

function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined; // private browsing or a full disk: the copy in memory still gets retried
  }
}

function forget(entry) {
  if (waiting.get(idOf(entry)) !== entry) return false;
  waiting.delete(idOf(entry));
  stored((storage) => JSON.parse(storage.getItem(idOf(entry))).at <= entry.at && storage.removeItem(idOf(entry)));
  return true;
}

async function sendAll() {
  for (let entry = nextEntry(); entry; entry = nextEntry()) {
    // Another tab has sent it, or has a later value: sending it now could undo that.
    if (failures && entry.wasStored && stored((storage) => JSON.parse(storage.getItem(idOf(entry)))?.at !== entry.at)) {
      forget(entry);
      continue;
    }
    entry.wasStored = stored((storage) => storage.getItem(idOf(entry)) !== null);
    problem = await send(entry);
    failures = problem ? failures + 1 : 0;
    if (problem) return;
  }
  problem = "";
}

/** Resolves to why it must be tried again, or to "" when the server has given its last word. */
async function send(entry) {
  const headers = { "Content-Type": "application/json", "X-CSRFToken": document.cookie.match(/\bcsrftoken=([^;]+)/)?.[1] };
  const request = { method: entry.method, headers, body: JSON.stringify(entry.body), signal: AbortSignal.timeout(10000) };
  let response, answer;
  try {
    response = await fetch(entry.url, request);
    answer = response.status === 204 ? {} : await response.json();
  } catch {
    return gettext("The server cannot be reached.");
  }
  if (response.status === 401 || /CSRF/.test(answer.detail)) return gettext("You are signed out. Reload the page and sign in.");
  if (response.status >= 500 || response.status === 429) return gettext("The server is having trouble.");
  const message = response.ok ? "" : Object.values(answer).flat().join(" ");
  if (response.ok) {
    announce("stamp", response.headers.get("Quorum-Stamp"));
    if (forget(entry)) announce("saved", { entry, answer });
  } else if (response.status === 400 && !entry.restored) {
    if (forget(entry)) announce("invalid", { entry, message });
  } else {
    entry.refusal = message; // stays on show, with its value, until the user has seen it
  }
  return "";
}

function report() {
  const refused = [...waiting.values()].filter((entry) => entry.refusal);
  const count = waiting.size - refused.length;
  const lines = refused.map((entry) => {
    const text = interpolate(gettext("Not saved: %s, “%s”. %s"), [entry.label, Object.values(entry.body ?? {}).join(" "), entry.refusal]);
    return line(text, gettext("Dismiss"), () => forget(entry) && report());
  });
  if (problem && count) {
    const kept = ngettext("%s change is not saved yet. It is kept here and retried.", "%s changes are not saved yet. They are kept here and retried.", count);
    lines.unshift(line(`${interpolate(kept, [count])} ${problem}`, gettext("Retry now"), flush));
  }
  // Rewriting the same words would make a screen reader say them again on every retry.
  if (banner && banner.textContent !== lines.map((each) => each.textContent).join("")) banner.replaceChildren(...lines);
  if (banner) banner.hidden = !lines.length;
  // A refusal left over from an earlier page has its banner, but says nothing about this one.
  const failed = (problem && count) || refused.some((entry) => !entry.restored);
  announce("state", failed ? "failed" : count ? "saving" : "saved");
}

function line(text, action, onclick) {
  const paragraph = document.createElement("p");
  const button = Object.assign(document.createElement("button"), { type: "button", className: "small", textContent: action, onclick });
  paragraph.append(`${text} `, button);
  return paragraph;
}

const left = stored((storage) => Object.keys(storage).filter((id) => id.startsWith(PREFIX)).map((id) => JSON.parse(storage.getItem(id))));
for (const entry of (left ?? []).sort((a, b) => a.at - b.at)) waiting.set(idOf(entry), { ...entry, restored: true });
if (waiting.size) setTimeout(flush, 50); // after the page's own scripts have shown what is waiting
addEventListener("online", () => waiting.size && flush());
