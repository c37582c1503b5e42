// Keeps what is typed into a form until the server has accepted it, and puts it back when the page is opened again.
// A draft belongs to its tab, and only when its page is left does it become the browser's, in case the tab is closed.
import { make, smallButton } from "./dom.js";
import { user } from "./server.js";
import { cookie, inBrowser, inTab } from "./storage.js";

const PREFIX = `quorum-draft:${user}:`;
const KEPT_MS = 7 * 24 * 3600 * 1000;
const TEXT = 'textarea[name], input[name]:is(:not([type]), [type="text"])';
const FIELDS = `${TEXT}, select[name], input[name]:is([type="checkbox"], [type="radio"], [type="date"])`;
const afterPost = "posted" in document.body.dataset;
const drafts = new Map();

function keyOf(form) {
  const first = form?.matches('[method="post"]:not([data-no-draft])') && form.querySelector(TEXT);
  return user && first ? `${PREFIX}${location.pathname}:${form.getAttribute("action") ?? ""}:${first.name}` : null;
}

const isTick = (field) => field.type === "checkbox";
const nameOf = (field) => (isTick(field) ? `${field.name}=${field.value}` : field.name);
const openedWith = (field) => field.form.elements.namedItem(`initial-${field.name}`);

function isUntouched(field) {
  if (field.matches("select")) return field.selectedOptions[0]?.defaultSelected;
  return isTick(field) || field.type === "radio"
    ? field.checked === field.defaultChecked
    : field.value === field.defaultValue;
}

function drop(key) {
  drafts.delete(key);
  for (const store of [inTab, inBrowser]) store.remove(key);
}

function note({ target: field }) {
  const key = field.matches(FIELDS) && keyOf(field.form);
  if (!key) return;
  const draft = drafts.get(key) ?? { id: Math.random().toString(36).slice(2), fields: {} };
  // With the value that the page was opened with, so that the server still tells this edit from someone else's.
  draft.fields[nameOf(field)] = { value: isTick(field) ? field.checked : field.value, was: openedWith(field)?.value };
  if (isUntouched(field) && !afterPost) delete draft.fields[nameOf(field)];
  if (!Object.keys(draft.fields).length) return drop(key);
  drafts.set(key, Object.assign(draft, { at: Date.now(), sent: false }));
  inTab.set(key, draft);
}

/** Names the form's draft to the server, which hands the name back in a cookie once it has accepted the form. */
export function draftIdOf(form) {
  const draft = drafts.get(keyOf(form));
  if (draft) inTab.set(keyOf(form), Object.assign(draft, { sent: true }));
  return draft?.id ?? "";
}

export function forgetDrafts() {
  for (const key of [...inTab.keys(PREFIX), ...inBrowser.keys(PREFIX)]) drop(key);
}

function putBack(form, key, draft) {
  const opened = new Map();
  for (const field of form.querySelectorAll(FIELDS)) {
    const typed = draft.fields[nameOf(field)];
    if (!typed) continue;
    if (isTick(field)) field.checked = typed.value;
    else if (field.type === "radio") field.checked = field.value === typed.value;
    else field.value = typed.value;
    if (typed.was !== undefined && openedWith(field)) opened.set(openedWith(field), typed.was);
  }
  if ([...form.querySelectorAll(FIELDS)].every((field) => !draft.fields[nameOf(field)] || isUntouched(field))) {
    return drop(key);
  }
  const present = [...opened.keys()].map((hidden) => [hidden, hidden.value]);
  for (const [hidden, was] of opened) hidden.value = was;
  const textContent = gettext("What you typed here earlier has been put back. It is not saved yet.");
  const notice = make("p", { className: "notice draft", textContent });
  const discard = smallButton(gettext("Discard it"), () => {
    form.reset();
    for (const [hidden, value] of present) hidden.value = value;
    notice.remove();
    drop(key);
  });
  notice.append(" ", discard);
  form.prepend(notice);
  if (form.closest("details")) form.closest("details").open = true;
}

function restore(form) {
  const key = keyOf(form);
  const draft = key && (inTab.get(key) ?? inBrowser.get(key));
  if (!draft) return;
  inBrowser.remove(key);
  drafts.set(key, draft);
  inTab.set(key, draft);
  if (!(afterPost && draft.sent)) return putBack(form, key, draft);
  // This page is the server's answer to the form. If it was refused, it holds the text already.
  if (!document.querySelector('main [role="alert"]:not([hidden], :empty)')) drop(key);
}

for (const store of [inTab, inBrowser]) {
  for (const key of store.keys(PREFIX)) {
    const draft = store.get(key);
    if (draft?.id === cookie("quorum-accepted") || !(Date.now() - draft?.at < KEPT_MS)) store.remove(key);
  }
}
for (const form of document.forms) restore(form);

document.addEventListener("input", note);
document.addEventListener("click", ({ target }) => {
  const key = keyOf(target.closest("[data-cancel]")?.closest("form"));
  if (key) drop(key);
});
addEventListener("pagehide", () => drafts.forEach((draft, key) => inBrowser.set(key, draft)));
