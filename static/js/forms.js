// Two guards for ordinary forms: a double click sends once, and sending one form keeps what was typed in the others.
const DRAFTS = `quorum-drafts:${document.body.dataset.user}:${location.pathname}`;
const DOUBLE_CLICK_MS = 1500;
const typedFields = () => [...document.querySelectorAll('form[method="post"] :is(textarea, input[type="text"])[id]')];
let lastSent = { form: null, at: 0 };

addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  if (lastSent.form === form && event.timeStamp - lastSent.at < DOUBLE_CLICK_MS) return event.preventDefault();
  lastSent = { form, at: event.timeStamp };
  const drafts = typedFields().filter((field) => field.form !== form && field.value !== field.defaultValue);
  if (drafts.length) sessionStorage.setItem(DRAFTS, JSON.stringify(Object.fromEntries(drafts.map(({ id, value }) => [id, value]))));
});

const drafts = JSON.parse(sessionStorage.getItem(DRAFTS) ?? "{}");
sessionStorage.removeItem(DRAFTS);
for (const field of typedFields()) field.value = drafts[field.id] ?? field.value;
