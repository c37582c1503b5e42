// One dialog at a time, which holds the keyboard and gives it back.
import { isComposing, make } from "../dom.js";
import { Refusal, narrow, page, part } from "./state.js";

const FOCUSABLE = "button:not(:disabled), a[href], input, select, textarea";
let shade = null;
let returnTo = null;

export const isDialogOpen = () => shade !== null;

export function element(name, properties = {}, ...children) {
  const made = make(name, properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const button = (textContent, onclick, className = "") =>
  make("button", { type: "button", textContent, onclick, className });

export const field = (label, control) => element("label", { className: "field" }, label, control);

export function closeDialog() {
  if (!shade) return;
  shade.remove();
  shade = null;
  (narrow.matches ? returnTo : part("editor"))?.focus({ preventScroll: true });
}

function onKey(event) {
  if (!shade || isComposing(event)) return;
  if (event.key === "Escape") return closeDialog();
  const stops = [...shade.querySelectorAll(FOCUSABLE)];
  const arrows = event.target.matches("button, a") && { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const move = event.key === "Tab" ? (event.shiftKey ? -1 : 1) : arrows;
  if (!move) return;
  event.preventDefault();
  stops[(stops.indexOf(event.target) + move + stops.length) % stops.length].focus();
}

/** `at` is a point that it opens beside, as a menu does. */
export function openDialog(title, children, { at, className = "" } = {}) {
  if (shade) shade.remove();
  else returnTo = document.activeElement;
  const heading = element("h2", { id: "sheet-dialog-title", textContent: title });
  const box = element("div", { className: `card stack ${className}`, tabIndex: -1 }, heading, ...children);
  box.setAttribute("role", "dialog");
  box.setAttribute("aria-modal", "true");
  box.setAttribute("aria-labelledby", heading.id);
  shade = element("div", { className: `sheet-dialog ${at ? "clear" : ""}`, onkeydown: onKey }, box);
  // A click beside it would throw away what was typed.
  shade.addEventListener("click", ({ target }) => target === shade && !box.querySelector("form") && closeDialog());
  shade.addEventListener("mousedown", (event) => event.target === shade && event.preventDefault());
  page.append(shade);
  if (at && !narrow.matches) {
    const left = Math.max(Math.min(at.x, innerWidth - box.offsetWidth - 8), 0);
    const top = Math.max(Math.min(at.y, innerHeight - box.offsetHeight - 8), 0);
    Object.assign(box.style, { position: "absolute", left: `${left}px`, top: `${top}px` });
  }
  (box.querySelector("[data-first]") ?? box.querySelector(FOCUSABLE) ?? box).focus();
}

/** A button that closes the dialog, and then acts. */
export const choice = (label, act, className) => button(label, () => (closeDialog(), act?.()), className);

/** `save` may throw a Refusal, which keeps the form open. Enter saves, and Shift+Enter starts a line. */
export function openForm(title, children, label, save) {
  const error = element("p", { className: "error" });
  error.setAttribute("role", "alert");
  const send = element("button", { className: "primary", textContent: label });
  const buttons = element("p", { className: "row" }, send, choice(gettext("Cancel")));
  const form = element("form", { className: "stack" }, ...children, error, buttons);
  form.onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey || isComposing(event) || !event.target.matches("textarea")) return;
    event.preventDefault();
    send.click();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    try {
      save();
      if (form.isConnected) closeDialog();
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      error.textContent = refusal.message;
    }
  };
  openDialog(title, [form]);
}
