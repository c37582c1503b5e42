// Guards for ordinary forms: a double click sends once, with the present token, as the person that the page is for.
import { make } from "./dom.js";
import { draftIdOf, forgetDrafts } from "./drafts.js";
import "./long-work.js";
import { user } from "./server.js";
import { cookie } from "./storage.js";

const DOUBLE_CLICK_MS = 1500;
let lastSent = { form: null, at: 0 };

function setHidden(form, name, value) {
  const field = form.elements.namedItem(name) ?? form.appendChild(make("input", { type: "hidden", name }));
  field.value = value;
}

addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  if (lastSent.form === form && event.timeStamp - lastSent.at < DOUBLE_CLICK_MS) return event.preventDefault();
  lastSent = { form, at: event.timeStamp };
  if (cookie("csrftoken")) setHidden(form, "csrfmiddlewaretoken", cookie("csrftoken"));
  if ("signOut" in form.dataset) return forgetDrafts();
  if (!user) return;
  setHidden(form, "quorum-user", user);
  setHidden(form, "quorum-draft", draftIdOf(form));
});
