// Polls the project's pulse, and when it moves, redraws the parts marked data-live from a fresh copy of the page.
import { morph } from "./morph.js";
import { quietFromNow, saves } from "./saving.js";
import { request, signInLink } from "./server.js";

const main = document.querySelector("main");
const offline = document.getElementById("offline");
const unreachable = offline?.textContent;
let latestRequest = 0;

class SignedOut extends Error {}

/** In the reader's time zone, and in the order that the server uses for dates. */
export function localiseTimes(root) {
  const format = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
  for (const time of root.querySelectorAll("time[datetime]")) time.textContent = format.format(new Date(time.dateTime));
}

const liveParts = (root) => [...root.querySelectorAll("[data-live]")];
const names = (parts) => parts.map((part) => part.id).join();

async function ask(url) {
  const reply = await request(url);
  if (reply.someoneElse) {
    throw new SignedOut(gettext("Someone else has signed in on this browser, so this page is out of date."));
  }
  if (new URL(reply.response.url).pathname === document.body.dataset.signInUrl) {
    throw new SignedOut(gettext("You are signed out, so this page is out of date."));
  }
  if (reply.response.status >= 500) throw new Error(reply.response.statusText);
  return reply;
}

async function refresh() {
  const [number, stayedQuiet] = [++latestRequest, quietFromNow()];
  const { response, text } = await ask(location.href);
  if (response.redirected) return location.replace(response.url);
  if (number !== latestRequest) return;
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const [parts, freshParts] = [liveParts(document), liveParts(fresh)];
  // Other parts mean another page altogether, as when a blind round is revealed.
  if (names(parts) !== names(freshParts)) return location.replace(location.href.split("#")[0]);

  localiseTimes(fresh);
  const focused = document.activeElement;
  parts.forEach((part, index) => morph(part, freshParts[index]));
  if (focused?.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
  const { stamp, revision } = fresh.querySelector("main").dataset;
  Object.assign(main.dataset, { stamp, revision });
  document.dispatchEvent(new CustomEvent("live:updated", { detail: { fresh, settled: stayedQuiet() } }));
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
  const { response, text } = await ask(main.dataset.pulseUrl);
  if (response.status === 404) return refresh();
  const moved = String(JSON.parse(text)[watched]) !== main.dataset[watched];
  // A page whose results were still being computed asks again, although nothing else has changed.
  if (moved || document.querySelector("[data-pending]")) await refresh();
}

export function watch() {
  const watched = main?.dataset.watch;
  if (!watched) return;
  const pause = watched === "stamp" ? 2000 : 1000;
  let failures = 0;
  let confirmed = false;
  // A save's answer tells the stamp, so a page that is saving need not ask for it.
  saves.addEventListener("stamp", ({ detail }) => (confirmed = watched === "stamp" && detail === main.dataset.stamp));
  async function tick() {
    if (!document.hidden) {
      try {
        if (!confirmed) await check(watched);
        failures = 0;
        showTrouble(null);
      } catch (error) {
        failures += 1;
        if (failures > 1 || error instanceof SignedOut) showTrouble(error);
      }
    }
    confirmed = false;
    setTimeout(tick, pause);
  }
  setTimeout(tick, document.querySelector("[data-pending]") ? 300 : pause);
}
