// Keeps the menu and its next step up to date, as this page is never drawn again by the server.
import { morph } from "../morph.js";
import { request } from "../server.js";
import { on } from "./state.js";

// The step seldom changes, while a room that rates moves the worksheet all the time.
const PAUSE_MS = 10000;
const SOON_MS = 500;
let askedAt = -Infinity;
let timer = null;
let isOpening = true;

async function refresh() {
  [timer, askedAt] = [null, performance.now()];
  const reply = await request(location.pathname, { redirect: "manual" }).catch(() => null);
  if (!reply?.response.ok || reply.someoneElse) return; // the page already says what is wrong
  const fresh = new DOMParser().parseFromString(reply.text, "text/html");
  for (const id of ["side-links", "step-below"]) morph(document.getElementById(id), fresh.getElementById(id));
}

on("moved", () => {
  if (!isOpening) timer ??= setTimeout(refresh, Math.max(askedAt + PAUSE_MS - performance.now(), SOON_MS));
  isOpening = false;
});
