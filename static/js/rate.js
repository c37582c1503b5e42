// The one-by-one rating page and the importance page.
import { onLeaving } from "./dom.js";
import { Factor } from "./factor.js";
import { arrivalPause, waitWhile } from "./follow.js";
import { listenForRatings } from "./rating-keys.js";
import { isSettled, markDone, onFreshValues } from "./save-state.js";
import { flush, save, saves, unsaved } from "./saving.js";

const REASON_PAUSE_MS = 1500;
const holder = document.querySelector(".factors");
const next = document.getElementById("next-unrated");
const panels = [...holder.querySelectorAll(".factor")];
const editable = !panels[0].disabled;
/** A shared effect's panel saves to its own address. The others save to the page's. */
const homeOf = (panel) => panel.closest("[data-save-url]");
const homes = new Map(panels.map((panel) => [homeOf(panel).dataset.saveUrl, homeOf(panel)]));
/** By address, then by name. Each has `offer(text)`, which shows a stored value unless it is being typed in. */
const fields = new Map([...homes.keys()].map((url) => [url, {}]));
const touched = new Set();

function send(panel, key, text, was) {
  const { saveUrl: url, name } = homeOf(panel).dataset;
  const label = `${name} ${panel.querySelector("legend strong").textContent}`;
  touched.add(panel);
  save({ url, key, body: { [key]: text }, label, was: was === undefined ? was : { [key]: was } });
}

function watchReason(panel, reason) {
  let pause;
  let sent = reason.defaultValue;
  function sendReason() {
    if (reason.value === sent) return;
    const was = sent;
    sent = reason.value;
    send(panel, reason.name, sent, was);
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
  const own = fields.get(homeOf(panel).dataset.saveUrl);
  if (reason) own[reason.name] = watchReason(panel, reason);
  own[key] = new Factor(panel, { changed: (text, was) => send(panel, key, text, was), finished: moveOn });
  return own[key];
});
/** Those that are asked. An effect that was rated on an earlier row is folded away. */
const asked = factors.filter((factor) => !factor.panel.closest(".rated-effect"));

function moveOn(factor) {
  (factors.slice(factors.indexOf(factor) + 1).find((each) => asked.includes(each)) ?? next).focus();
}

function offer(url, values) {
  for (const [key, text] of Object.entries(values)) {
    const overtaken = unsaved(url).some((entry) => entry.key === key && entry.body[key] !== text);
    if (!overtaken) fields.get(url)?.[key]?.offer(text);
  }
  showSummaries();
}

function showSummaries() {
  for (const { panel, text } of factors) {
    const summary = panel.closest(".rated-effect")?.querySelector("[data-summary]");
    if (summary) summary.textContent = text;
  }
}

if (editable) for (const url of homes.keys()) for (const { body } of unsaved(url)) offer(url, body);
saves.addEventListener("replaced", ({ detail }) => offer(detail.url, detail.values));
onFreshValues((fresh) => {
  for (const input of fresh.querySelectorAll(".factors [name]")) {
    const { saveUrl, done } = homeOf(input).dataset;
    offer(saveUrl, { [input.name]: input.value });
    if (done !== undefined && homes.has(saveUrl)) homes.get(saveUrl).dataset.done = done;
  }
});

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  const own = fields.get(entry.url);
  if (!own) return;
  const names = Object.keys(own).filter((name) => factors.includes(own[name]));
  if (answer.done !== undefined) markDone(homes.get(entry.url), isSettled(answer, names));
  if (!names.includes(entry.key)) return;
  own[entry.key].offer(answer[entry.key] || (entry.body[entry.key].trim() ? "?" : ""), { accepted: true });
  own[entry.key].panel.querySelector(".outdated").hidden = true;
  showSummaries();
});

saves.addEventListener("invalid", ({ detail: { entry, message } }) => {
  fields.get(entry.url)?.[entry.key]?.complain?.(message);
});

// Before moving on, give the saves a moment: the server picks the next unrated one, and a refusal should be seen.
for (const link of document.querySelectorAll(".rating-bar a")) {
  link.addEventListener("click", async (event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    for (const factor of factors) factor.commit();
    if ("keep" in link.dataset) save({ url: holder.dataset.saveUrl, body: {}, label: holder.dataset.name });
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
  const first = asked.find((factor) => !factor.text) ?? (arrivalPause ? null : asked[0]);
  if (matchMedia("(pointer: fine)").matches && document.activeElement === document.body) {
    first?.focus({ preventScroll: true });
  }
}

if (editable && arrivalPause) {
  holder.classList.add("arriving");
  setTimeout(begin, arrivalPause);
} else if (editable) begin();
