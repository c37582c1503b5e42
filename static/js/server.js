// Requests from a page, made as the person that it was drawn for.
import { setClock } from "./clock.js";
import { cookie, inBrowser } from "./storage.js";

const TIMEOUT_MS = 10000;
const SIGNED_IN = "quorum-user";

export const user = document.body.dataset.user ?? "";
if (user) inBrowser.set(SIGNED_IN, user);

/** Whether another tab has since been opened as someone else. */
export const handedOver = () => (inBrowser.get(SIGNED_IN) ?? user) !== user;

/** The token is read each time, since signing in again renews it. */
export const identity = () => ({ "Quorum-User": user, "X-CSRFToken": cookie("csrftoken") });

/** Resolves to {response, text, someoneElse}. Rejects if the whole answer has not come in time. */
export async function request(url, { headers, ...options } = {}) {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(url, { ...options, headers: { ...identity(), ...headers }, signal: timeout.signal });
    setClock();
    return { response, text: await response.text(), someoneElse: response.headers.has("Quorum-User") };
  } finally {
    clearTimeout(timer);
  }
}

export function signInLink() {
  const href = `${document.body.dataset.signInUrl}?next=${encodeURIComponent(location.pathname + location.search)}`;
  return Object.assign(document.createElement("a"), { href, textContent: gettext("Sign in") });
}
