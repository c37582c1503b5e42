// The server's time, by which saves from all tabs and devices are ordered. A device's own clock may be anything.
import { cookie, inBrowser } from "./storage.js";

const LAST_TYPED = "quorum-last-typed";
const PLAUSIBLE_LEAD_MS = 60000;
let told;

/** A stopwatch in ms. One of these clocks stops while a phone sleeps, and the other can be put back. */
export function stopwatch() {
  const [wall, steady] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - steady);
}

/** Call it on each answer. The time that the server told lags by however long the answer took. */
export function setClock() {
  const time = Number(cookie("quorum-now"));
  if (time !== told?.time) told = { time, start: time || Date.now(), since: stopwatch() };
}

export const now = () => Math.floor(told.start + told.since());

/** Now, but after everything that was typed in this browser, however far each tab's clock lags. */
export function typingTime(time = now()) {
  const last = inBrowser.get(LAST_TYPED) ?? typingTime.last ?? 0;
  typingTime.last = last >= time && last < time + PLAUSIBLE_LEAD_MS ? last + 1 : time;
  inBrowser.set(LAST_TYPED, typingTime.last);
  return typingTime.last;
}

setClock();
