// Polls the project's pulse, and when it moves, redraws the parts marked data-live from a fresh copy of the page.
import { morph } from "./morph.js";
import { quietFromNow, saves } from "./saving.js";
import { request, signInLink } from "./server.js";

const main = document.querySelector("main");
const offline = document.getElementById("offline");
const unreachable = offline?.textContent;
// A page asks in full this often, since only that shows it to be signed out.
const IN_FULL_EVERY_MS = 10000;
const REDRAW_EVERY_MS = 2000;
let latestRequest = 0;
let knownAt = performance.now();
let redrawFrom = 0;

class SignedOut extends Error {}

/** In the reader's time zone, and in the order that the server uses for dates. */
export function localiseTimes(root) {
  const format = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
  for (const time of root.querySelectorAll("time[datetime]")) time.textContent = format.format(new Date(time.dateTime));
}

/** Such a page moves with the room by itself, on "live:focus", and is not drawn again for that. */
const follows = () => document.querySelector("[data-follows]") !== null;
const liveParts = (root) => [...root.querySelectorAll("[data-live]")];
const names = (parts) => parts.map((part) => part.id).join();

async function ask(url, headers) {
  const reply = await request(url, { headers });
  if (reply.someoneElse) {
    throw new SignedOut(gettext("Someone else has signed in on this browser, so this page is out of date."));
  }
  if (new URL(reply.response.url).pathname === document.body.dataset.signInUrl) {
    throw new SignedOut(gettext("You are signed out, so this page is out of date."));
  }
  if (reply.response.status >= 500) throw new Error(reply.response.statusText);
  return reply;
}

/** The row that was on show may not be asked in another round. */
function startOfNewRound(fresh) {
  const [before, now] = [document, fresh].map((root) => root.querySelector("[data-follows]")?.dataset);
  return before && now && before.round !== now.round ? now.startUrl : null;
}

async function refresh() {
  const [number, stayedQuiet, askedAt] = [++latestRequest, quietFromNow(), performance.now()];
  const { response, text } = await ask(location.href);
  if (response.redirected) return location.replace(response.url);
  if (number !== latestRequest) return;
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const [parts, freshParts] = [liveParts(document), liveParts(fresh)];
  // Other parts mean another page altogether, as when a blind round is revealed.
  if (names(parts) !== names(freshParts)) return location.replace(startOfNewRound(fresh) ?? location.href.split("#")[0]);

  localiseTimes(fresh);
  const focused = document.activeElement;
  parts.forEach((part, index) => morph(part, freshParts[index]));
  if (focused?.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
  const { stamp, revision, focus } = fresh.querySelector("main").dataset;
  Object.assign(main.dataset, { stamp, revision }, follows() ? {} : { focus });
  document.dispatchEvent(new CustomEvent("live:updated", { detail: { fresh, askedAt, settled: stayedQuiet() } }));
}

function showTrouble(error) {
  offline.hidden = !error;
  const text = error instanceof SignedOut ? `${error.message} ` : unreachable;
  if (!error || offline.textContent.startsWith(text)) return;
  offline.replaceChildren(text, ...(error instanceof SignedOut ? [signInLink()] : []));
}

/** A failure shows as a notice that the page may be out of date. */
export const refreshQuietly = () => refresh().then(() => showTrouble(null), showTrouble);

async function check(watched) {
  // A page whose results were still being computed asks again, whether or not anything else has changed.
  if (document.querySelector("[data-pending]")) return refresh();
  const { stamp, focus, pulseUrl } = main.dataset;
  const briefly = watched === "stamp" && performance.now() - knownAt < IN_FULL_EVERY_MS;
  const { response, text } = await ask(pulseUrl, briefly ? { "Quorum-Seen": `${stamp} ${focus}`.trim() } : {});
  if (response.status === 404) return refresh();
  let moved = false;
  if (response.status !== 204) {
    const pulse = JSON.parse(text);
    if ("revision" in pulse) knownAt = performance.now();
    if (follows()) takeFocus(String(pulse.focus ?? ""));
    moved = String(pulse[watched]) !== main.dataset[watched] || String(pulse.focus ?? "") !== main.dataset.focus;
  }
  if (!moved || (follows() && performance.now() < redrawFrom)) return;
  redrawFrom = performance.now() + REDRAW_EVERY_MS;
  await refresh();
}

function takeFocus(focus) {
  if (focus === main.dataset.focus) return;
  main.dataset.focus = focus;
  document.dispatchEvent(new Event("live:focus"));
}

export function watch() {
  const watched = main?.dataset.watch;
  if (!watched) return;
  const pause = follows() ? 500 : 1000;
  let failures = 0;
  saves.addEventListener("saved", () => (knownAt = performance.now()));
  async function tick() {
    const started = performance.now();
    if (!document.hidden) {
      try {
        await check(watched);
        failures = 0;
        showTrouble(null);
      } catch (error) {
        failures += 1;
        if (failures > 2 || error instanceof SignedOut) showTrouble(error);
        if (error instanceof SignedOut) knownAt = -Infinity;
      }
    }
    setTimeout(tick, follows() ? Math.max(started + pause - performance.now(), 100) : pause);
  }
  setTimeout(tick, document.querySelector("[data-pending]") ? 300 : pause);
}
