// Polls the project's pulse, and when it moves, redraws the parts marked data-live from a fresh copy of the page.
import { morph } from "./morph.js";
import { saves } from "./saving.js";

const main = document.querySelector("main");
const offline = document.getElementById("offline");
const TIMEOUT_MS = 10000;
let latestRequest = 0;

/** In the reader's time zone, and in the order that the server uses for dates. */
export function localiseTimes(root) {
  const format = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
  for (const time of root.querySelectorAll("time[datetime]")) time.textContent = format.format(new Date(time.dateTime));
}

const liveParts = (root) => [...root.querySelectorAll("[data-live]")];
const names = (parts) => parts.map((part) => part.id).join();

export async function refresh() {
  const request = ++latestRequest;
  const response = await fetch(location.href, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.status >= 500) throw new Error(response.statusText);
  if (response.redirected) return location.replace(response.url);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (request !== latestRequest) return;
  const [parts, freshParts] = [liveParts(document), liveParts(fresh)];
  // Other parts mean another page altogether, as when a blind round is revealed.
  if (names(parts) !== names(freshParts)) return location.replace(location.href.split("#")[0]);

  localiseTimes(fresh);
  const focused = document.activeElement;
  parts.forEach((part, index) => morph(part, freshParts[index]));
  if (focused?.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
  const { stamp, revision } = fresh.querySelector("main").dataset;
  Object.assign(main.dataset, { stamp, revision });
  document.dispatchEvent(new Event("live:updated"));
}

async function check(watched) {
  const response = await fetch(main.dataset.pulseUrl, { redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.type === "opaqueredirect") {
    offline.textContent = gettext("You are signed out, so this page is out of date. Reload it to sign in again.");
  }
  if (response.status === 404) return refresh();
  const pulse = await response.json();
  // A page whose results were still being computed asks again, although nothing else has changed.
  if (String(pulse[watched]) !== main.dataset[watched] || document.querySelector("[data-pending]")) await refresh();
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
      } catch {
        failures += 1;
      }
      offline.hidden = failures < 2;
    }
    confirmed = false;
    setTimeout(tick, pause);
  }
  setTimeout(tick, document.querySelector("[data-pending]") ? 300 : pause);
}
