// The one-by-one rating page and the importance page.
import { Factor } from "./factor.js";
import "./follow.js";
import { markDone } from "./save-state.js";
import { flush, save, saves, unsaved } from "./saving.js";

const holder = document.querySelector(".factors");
const url = holder.dataset.saveUrl;
const next = document.getElementById("next-unrated");
const panels = [...holder.querySelectorAll(".factor")];
const factors = {};

const saveFailed = () => document.querySelector('.save-state[data-state="failed"]');

function send(panel, key, text) {
  save({ url, key, body: { [key]: text }, label: `${holder.dataset.name} ${panel.querySelector("legend strong").textContent}` });
}

for (const { key, body } of unsaved(url)) if (key && !panels[0].disabled) holder.querySelector(`[name="${key}"]`).value = body[key];

panels.forEach((panel, index) => {
  const key = panel.dataset.factor;
  factors[key] = new Factor(panel, {
    changed: (text) => send(panel, key, text),
    finished: () => (factors[panels[index + 1]?.dataset.factor] ?? next).focus(),
  });
  const reason = panel.querySelector("textarea");
  if (!reason) return;
  let pause;
  let sent = reason.value;
  const sendReason = () => reason.value !== sent && send(panel, reason.name, (sent = reason.value));
  reason.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(sendReason, 1500);
  });
  reason.addEventListener("change", sendReason);
  addEventListener("pagehide", sendReason);
  panel.querySelector("summary").addEventListener("click", () => setTimeout(() => reason.focus()));
});

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  if (entry.url !== url) return;
  markDone(holder, answer.done);
  const factor = factors[entry.key];
  const typed = entry.body[entry.key];
  // Not if they have typed on since.
  if (factor && factor.input.value === typed) factor.show(answer[entry.key] || (typed.trim() ? "?" : ""));
});

saves.addEventListener("invalid", ({ detail: { entry, message } }) => {
  if (entry.url === url) factors[entry.key]?.complain(message);
});

// Before moving on, give the saves a moment: the server picks the next unrated one, and a refusal should be seen.
for (const link of document.querySelectorAll(".rating-bar a")) {
  link.addEventListener("click", async (event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if ("keep" in link.dataset) save({ url, body: {}, label: holder.dataset.name });
    await Promise.race([flush(), new Promise((resolve) => setTimeout(resolve, 3000))]);
    const problem = holder.querySelector('[aria-invalid="true"]') ?? (saveFailed() ? document.querySelector("#unsaved button") : null);
    if (problem) problem.focus();
    else location.assign(link.href);
  });
}

if (matchMedia("(pointer: fine)").matches && !panels[0].disabled) {
  const first = Object.values(factors).find((factor) => !factor.text) ?? Object.values(factors)[0];
  first.keys.find((key) => key.tabIndex === 0).focus({ preventScroll: true });
}
