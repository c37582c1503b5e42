// Small things that several pages need.

export const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

export const smallButton = (textContent, onclick) =>
  make("button", { type: "button", className: "small", textContent, onclick });

/** Sets `aria-NAME`, or with null removes it. */
export function setAria(element, name, value) {
  if (value === null) element.removeAttribute(`aria-${name}`);
  else element.setAttribute(`aria-${name}`, String(value));
}

export const isExpanded = (element) => element.getAttribute("aria-expanded") === "true";

/** A key that belongs to an input method, such as the Enter that confirms ７. Safari marks that one only by its code. */
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

/** For text that is still being typed in, which has not fired "change". A phone may end a hidden page unannounced. */
export function onLeaving(keep) {
  addEventListener("pagehide", keep);
  document.addEventListener("visibilitychange", () => document.hidden && keep());
}
