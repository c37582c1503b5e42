// What the worksheet's modules share.
import { fold } from "../text.js";

export const page = document.getElementById("sheet");
export const setup = JSON.parse(document.getElementById("sheet-setup").textContent);
export const part = (name) => document.getElementById(`sheet-${name}`);
export const narrow = matchMedia("(max-width: 40rem)");

/** As the server last told it. Nodes go by key, such as "m12": e is an element, f a function, m a failure mode,
 * x an effect and r a row. Ratings go by the id that they are stored under. */
export const server = {
  nodes: new Map(), own: new Map(), team: new Map(), baseline: new Map(), actions: new Map(), links: new Map(),
  proposals: { rows: [], effects: [] }, standing: null, round: null,
};

export const sheet = {
  model: null, // the server's nodes with the edits that wait
  view: { lines: [], spans: new Map(), height: 0 },
  columns: [],
  draft: null, // the step that would add the empty line that is being typed in
  ratings: "", // "own" or "team", once the user has chosen
};

const bus = new EventTarget();
/** "change": work the view out again. "view": it is new. "nodes": these have come. "moved": the project has changed.
 * Also "cursor" and "queue". */
export const on = (type, listener) => bus.addEventListener(type, ({ detail }) => listener(detail));
export const tell = (type, detail) => bus.dispatchEvent(new CustomEvent(type, { detail }));

/** Something that the user asked for and cannot have. Its message says why. */
export class Refusal extends Error {}

export const format = (text, ...values) => interpolate(text, values);
export { shorten } from "../text.js";
export const quickFold = (text) => (/[^ -_a-~\n]/.test(text) ? fold(text) : text.toLowerCase());
export const wordsOf = (text) => quickFold(text).split(/\s+/).filter(Boolean);

/** The address of a page about a row or an action. */
export const urlOf = (name, id) => page.dataset[name].replace(/\/0\/(?!.*\/0\/)/, `/${id}/`);

export function randomId() {
  return [...crypto.getRandomValues(new Uint32Array(2))].map((each) => each.toString(36).padStart(7, "0")).join("");
}

/** The keys that the server gave to what was added here. */
export const aliases = new Map();
export const real = (key) => aliases.get(key) ?? key;
export const newKey = (kind) => `${kind}~${randomId()}`;
export const isSaved = (key) => Boolean(key) && /^[efmxr]\d+$/.test(key);
