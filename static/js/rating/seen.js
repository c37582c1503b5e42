// A rating that waited for the network may have been given on a text that has changed meanwhile. So the text on show
// is kept with each rating, and named to the server once a late one is saved. The server marks those that differ.
import { now } from "../clock.js";
import { refreshQuietly } from "../live.js";
import { saves, unsaved } from "../saving.js";
import { request, user } from "../server.js";
import { inBrowser } from "../storage.js";

const LATE_MS = 5000;
const RETRY_MS = 5000;
const AT_ONCE = 50;
const { seenUrl } = document.getElementById("deck").dataset;
const PREFIX = `quorum-seen:${user}:${seenUrl}:`;
const CONTROL = { occurrence: "prevention", detection: "detection_controls" };
const keyOf = ({ url, key }) => `${PREFIX}${url}#${key}`;
let hasFailed = false;
let reporting = false;

/** Call it when `question` has been sent. The text is put together as in services/structure/outdated.py. */
export function noteText(question, row, effect) {
  const { url, key, cell } = question;
  const texts = key === "severity" ? [effect ? effect.name : row.effect] : [row.cause, row[CONTROL[key]]];
  const { at } = unsaved(url).find((entry) => entry.key === key) ?? {};
  if (at) inBrowser.set(keyOf(question), { url, key, cell, text: texts.join("\n").trim(), at });
}

async function report() {
  const isSaved = (seen) => seen && !unsaved(seen.url).some((entry) => entry.key === seen.key);
  const due = reporting ? [] : inBrowser.keys(PREFIX).map(inBrowser.get).filter(isSaved).slice(0, AT_ONCE);
  if (!due.length) return;
  const fields = ({ cell, key, text, at }) => Object.entries({ cell, factor: key, text, at: at / 1000 });
  const body = new URLSearchParams(due.flatMap(fields));
  reporting = true;
  const reply = await request(seenUrl, { method: "POST", body, redirect: "manual" }).catch(() => null);
  reporting = false;
  const isSettled = reply && !reply.someoneElse && (reply.response.ok || [404, 409].includes(reply.response.status));
  if (!isSettled) return void setTimeout(report, RETRY_MS);
  for (const seen of due) if (inBrowser.get(keyOf(seen))?.at === seen.at) inBrowser.remove(keyOf(seen));
  if (reply.response.ok && JSON.parse(reply.text).marked) refreshQuietly();
  report();
}

saves.addEventListener("saved", ({ detail: { entry } }) => {
  const seen = inBrowser.get(keyOf(entry));
  if (!seen) return;
  // The save's own time, which is corrected if the clock lagged.
  if (entry.restored || hasFailed || now() - entry.at > LATE_MS) inBrowser.set(keyOf(entry), { ...seen, at: entry.at });
  else inBrowser.remove(keyOf(entry));
});

saves.addEventListener("state", ({ detail: state }) => {
  if (state !== "saving") hasFailed = state === "failed";
  if (state !== "saving" && navigator.onLine) report();
});

// Those that another page has saved since.
report();
