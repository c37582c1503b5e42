// The one-by-one rating page and the importance page.
import { onLeaving } from "./dom.js";
import { Factor } from "./factor.js";
import { arrivalPause, waitWhile } from "./follow.js";
import { listenForRatings } from "./rating-keys.js";
import { markDone, onFreshValues } from "./save-state.js";
import { flush, save, saves, unsaved } from "./saving.js";

const REASON_PAUSE_MS = 1500;
const holder = document.querySelector(".factors");
const url = holder.dataset.saveUrl;
const next = document.getElementById("next-unrated");
const panels = [...holder.querySelectorAll(".factor")];
const editable = !panels[0].disabled;
/** By the name under which it is saved. Each has `offer(text)`, which shows a stored value unless it is being typed in. */
const fields = {};
const touched = new Set();

function send(panel, key, text, { was, unchecked } = {}) {
  const label = `${holder.dataset.name} ${panel.querySelector("legend strong").textContent}`;
  touched.add(panel);
  save({ url, key, body: { [key]: text }, label, unchecked, was: was === undefined ? was : { [key]: was } });
}

function watchReason(panel, reason) {
  let pause;
  let sent = reason.defaultValue;
  function sendReason() {
    if (reason.value === sent) return;
    const was = sent;
    sent = reason.value;
    send(panel, reason.name, sent, { was });
  }
  reason.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(sendReason, REASON_PAUSE_MS);
  });
  reason.addEventListener("change", sendReason);
  onLeaving(sendReason);
  panel.querySelector("summary").addEventListener("click", () => setTimeout(() => reason.focus()));
  return {
    offer(text) {
      if (reason.value !== sent || text.trim() === sent.trim()) return;
      reason.value = text;
      sent = reason.value;
      reason.closest("details").open = true;
    },
  };
}

const factors = panels.map((panel) => {
  const [key, reason] = [panel.dataset.factor, panel.querySelector("textarea")];
  if (reason) fields[reason.name] = watchReason(panel, reason);
  fields[key] = new Factor(panel, { changed: (text, how) => send(panel, key, text, how), finished: moveOn });
  return fields[key];
});

function moveOn(factor) {
  (factors[factors.indexOf(factor) + 1] ?? next).focus();
}

function offer(values) {
  for (const [key, text] of Object.entries(values)) {
    if (!unsaved(url).some((entry) => entry.key === key && entry.body[key] !== text)) fields[key]?.offer(text);
  }
}

if (editable) for (const { body } of unsaved(url)) offer(body);
saves.addEventListener("replaced", ({ detail }) => detail.url === url && offer(detail.values));
onFreshValues((fresh) => {
  const inputs = [...fresh.querySelectorAll(".factors [name]")];
  offer(Object.fromEntries(inputs.map(({ name, value }) => [name, value])));
  if ("done" in holder.dataset) holder.dataset.done = fresh.querySelector(".factors").dataset.done;
});

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  if (entry.url !== url) return;
  markDone(holder, answer.done);
  const factor = factors.find((each) => each === fields[entry.key]);
  const typed = entry.body[entry.key];
  factor?.offer(answer[entry.key] || (typed.trim() ? "?" : ""), { accepted: !entry.fallback });
});

saves.addEventListener("invalid", ({ detail: { entry, message } }) => {
  if (entry.url === url) fields[entry.key]?.complain?.(message);
});

// Before moving on, give the saves a moment: the server picks the next unrated one, and a refusal should be seen.
for (const link of document.querySelectorAll(".rating-bar a")) {
  link.addEventListener("click", async (event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    for (const factor of factors) factor.commit();
    if ("keep" in link.dataset) save({ url, body: {}, label: holder.dataset.name });
    await Promise.race([flush(), new Promise((resolve) => setTimeout(resolve, 3000))]);
    const failed = document.querySelector('.save-state[data-state="failed"]');
    const problem = holder.querySelector('[aria-invalid="true"]') ?? (failed && document.querySelector("#unsaved button"));
    if (problem) problem.focus();
    else location.assign(link.href);
  });
}

waitWhile(() => {
  const unfinished = factors.some((factor) => !factor.text) || !touched.has(panels[panels.length - 1]);
  return touched.size > 0 && (unfinished || factors.some((factor) => factor.anchor));
});

function begin() {
  holder.classList.remove("arriving");
  listenForRatings({ moveOn, factorAt: (element) => factors.find((factor) => factor.keys.includes(element)) });
  // After a jump, a stray key must not replace a rating.
  const first = factors.find((factor) => !factor.text) ?? (arrivalPause ? null : factors[0]);
  if (matchMedia("(pointer: fine)").matches && document.activeElement === document.body) {
    first?.focus({ preventScroll: true });
  }
}

if (editable && arrivalPause) {
  holder.classList.add("arriving");
  setTimeout(begin, arrivalPause);
} else if (editable) begin();
