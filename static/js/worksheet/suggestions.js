// Texts that are offered while typing: this project's at once, and those of the user's other projects when they come.
import { request } from "../server.js";
import { tag } from "./grid.js";
import { format, page, part, quickFold, server, setup, sheet, wordsOf } from "./state.js";
import { valueOf, whole } from "./values.js";

const MOST = 6;
const PAUSE_MS = 150;
const [list, editor] = [part("suggestions"), part("editor")];
const folded = new Map();
let offered = [];
let active = -1;
let asked = 0;

export const isOffering = () => offered.length > 0;
export const highlighted = () => offered[active];

function local(column, typed) {
  const words = wordsOf(typed);
  const matches = (text) => {
    if (!folded.has(text)) folded.set(text, quickFold(text));
    return words.every((word) => folded.get(text).includes(word));
  };
  if (column.choices) return column.choices.map(([, text]) => ({ text })).filter(({ text }) => matches(text));
  if (column.kind === "a") {
    const texts = [...server.actions.values()].map((action) => action[column.field]);
    const known = new Set([...(column.field === "owner" ? setup.members : []), ...texts]);
    return [...known].filter((text) => text && text !== typed && matches(text)).slice(0, MOST).map((text) => ({ text }));
  }
  const found = new Map();
  sheet.model.each(column.kind, (node, key) => {
    const text = node[column.field];
    if (text && found.size < 200 && matches(text) && !found.has(`${text} ${node.where}`)) {
      found.set(`${text} ${node.where}`, { text, key, late: !folded.get(text).startsWith(words[0]) });
    }
  });
  const best = [...found.values()].sort((a, b) => a.late - b.late || a.text.length - b.text.length).slice(0, MOST);
  if (column.id !== "effect") return best.filter(({ text }) => text !== typed).map(({ text }) => ({ text }));
  return best.map(({ text, key }) => {
    const severity = whole(valueOf(key, "severity"));
    const where = setup.choices.where.find(([value]) => value === sheet.model.get(key).where)?.[1];
    const notes = [gettext("Link this effect"), where, severity && format(gettext("S %s"), severity)];
    return { text, key, note: notes.filter(Boolean).join(" · ") };
  });
}

function show() {
  list.hidden = !offered.length;
  list.replaceChildren(...offered.map(({ text, note }, place) => {
    const attributes = { id: `offer-${place}`, role: "option", "aria-selected": `${place === active}` };
    return tag("div", "", attributes, tag("span", "", {}, text), note ? tag("small", "", {}, note) : "");
  }));
  if (active >= 0) editor.setAttribute("aria-activedescendant", `offer-${active}`);
  else if (offered.length) editor.removeAttribute("aria-activedescendant");
  if (!offered.length) return;
  const box = editor.getBoundingClientRect();
  const fits = box.bottom + list.offsetHeight < innerHeight;
  list.style.top = `${fits ? box.bottom + 2 : Math.max(box.top - list.offsetHeight - 2, 0)}px`;
  list.style.left = `${Math.min(box.left, innerWidth - list.offsetWidth - 8)}px`;
}

async function addBorrowed(column, typed, number) {
  if (number !== asked) return;
  const query = new URLSearchParams({ kind: column.kind, field: column.field, search: typed });
  const reply = request(`${page.dataset.borrow}?${query}`);
  const texts = await reply.then(({ text }) => JSON.parse(text).texts).catch(() => []);
  if (number !== asked) return;
  const fresh = (texts ?? []).filter(({ text }) => text !== typed && !offered.some((each) => each.text === text));
  offered.push(...fresh.map(({ text, project }) => ({ text, note: format(gettext("From %s"), project) })));
  show();
}

export function offer(column, typed) {
  asked += 1;
  active = -1;
  const wordy = column?.field && !column.unique && !column.date && column.id !== "number";
  const wanted = wordy && (column.choices || (typed.trim().length > 1 && typed.length < 200));
  offered = wanted ? local(column, typed) : [];
  const borrows = wanted && !column.choices && !column.header && column.kind !== "a";
  if (borrows) setTimeout(addBorrowed, PAUSE_MS, column, typed, asked);
  show();
}

/** Nothing is highlighted until the user asks, so Enter and Tab never take a text that they did not choose. */
export function highlight(by) {
  active = ((active + 1 + by + offered.length + 1) % (offered.length + 1)) - 1;
  show();
}

export function onPick(take) {
  list.addEventListener("mousedown", (event) => {
    event.preventDefault();
    active = [...list.children].indexOf(event.target.closest('[role="option"]'));
    if (active >= 0) take();
  });
}
