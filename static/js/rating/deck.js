// What the rating page knows: the order of the member's rows, what is still open, and cards for the rows ahead.
// The cards are fetched long before they are needed, so that rating goes on without the network.
import { saves, unsaved } from "../saving.js";
import { request } from "../server.js";
import { storedBelief } from "./question.js";

// benchmarks/load_clients.py asks by the same figures.
const AHEAD = { least: 60, most: 100 };
const NEARBY = 8;
const SPREAD_MS = 8000;
const RETRY_MS = 2000;
const page = document.getElementById("deck");

/** By id. A row names its `cells`, and a cell holds `answers` by factor. */
export const rows = new Map();
export const cells = new Map();
/** Fires "cards" when some have come, and "change" when an answer has changed. */
export const deck = new EventTarget();

let cellsByRow = new Map();
let order = [];
/** By cell, how many of its questions are open. One that has none is not listed. */
let open = new Map();
let total = 0;
/** The rows that were fetched since the worksheet last changed. */
let fresh = new Set();
/** By address and then field: what was set here, and when. An answer that was asked for earlier does not undo it. */
const setHere = new Map();

const announce = (type) => deck.dispatchEvent(new Event(type));
export const isMine = (row) => cellsByRow.has(row);
export const progress = () => ({ done: [...open.values()].reduce((done, left) => done - left, total), total });
export const neighbour = (row, step) => (isMine(row) ? order[order.indexOf(row) + step] : undefined);
export const isOpen = (cell, answer) => cell.carried || !answer.belief || "ratedOn" in answer;
export const reasonName = (cell, factor) => (cell.effect ? "reason" : `${factor}_reason`);

/** The rows after `row` that have an open question, going round to the first and ending with `row` itself. */
function openRowsAfter(row, count) {
  const [start, found] = [order.indexOf(row) + 1, []];
  for (let step = 0; step < order.length && found.length < count; step += 1) {
    const id = order[(start + step) % order.length];
    if (cellsByRow.get(id).some((cell) => open.has(cell))) found.push(id);
  }
  return found;
}

export const nextOpen = (row) => openRowsAfter(row, 1)[0];

function recount(id) {
  const cell = cells.get(id);
  const left = Object.values(cell.answers).filter((answer) => isOpen(cell, answer)).length;
  if (!left) open.delete(id);
  else if ([...cell.rows].some(isMine)) open.set(id, left);
}

function apply(cell, field, text) {
  for (const [factor, answer] of Object.entries(cell.answers)) {
    if (field === reasonName(cell, factor)) answer.reason = text;
    if (field !== factor) continue;
    answer.belief = text;
    delete answer.ratedOn;
    cell.carried = false;
  }
}

/** Notes a value that was given on this page, or that the server has named. */
export function note(url, field, text) {
  setHere.set(url, { ...setHere.get(url), [field]: { text, at: performance.now() } });
  for (const [id, cell] of cells) {
    if (cell.url !== url) continue;
    apply(cell, field, text);
    recount(id);
  }
  announce("change");
}

/** As [field, text]: what the server could not know yet when it was asked. */
function newerThan(askedAt, url) {
  const noted = Object.entries(setHere.get(url) ?? {}).filter(([, { at }]) => at >= askedAt);
  const waiting = unsaved(url).filter((entry) => !entry.unchecked);
  return [...noted.map(([field, { text }]) => [field, text]), ...waiting.flatMap(({ body }) => Object.entries(body))];
}

function takeCards(cards, askedAt) {
  const isOlder = (known) => known?.askedAt > askedAt;
  for (const [key, cell] of Object.entries(cards.cells)) {
    const known = cells.get(Number(key));
    if (isOlder(known)) continue;
    for (const [field, text] of newerThan(askedAt, cell.url)) apply(cell, field, text);
    cells.set(Number(key), Object.assign(cell, { askedAt, rows: known?.rows ?? new Set() }));
  }
  for (const [key, row] of Object.entries(cards.rows)) {
    const id = Number(key);
    if (!isOlder(rows.get(id))) rows.set(id, Object.assign(row, { id, askedAt }));
    for (const cell of row.cells) cells.get(cell).rows.add(id);
    row.cells.forEach(recount);
  }
}

/** From the page, when it is opened and whenever the worksheet has changed. Returns the row that it was asked for. */
export function takePage(root, askedAt) {
  const data = JSON.parse(root.getElementById("deck-data").textContent);
  cellsByRow = new Map(data.outline.map(([row, ...own]) => [row, own]));
  order = [...cellsByRow.keys()];
  total = data.questions;
  [open, fresh] = [new Map(data.open.map((id, place) => [id, data.left[place]])), new Set([data.row])];
  for (const [id, cell] of cells) if (newerThan(askedAt, cell.url).length) recount(id);
  takeCards(data.cards, askedAt);
  announce("cards");
  return data.row;
}

let places = [];
let fetching = false;
let timer = null;

function lacking(ahead, nearby) {
  const around = (row) => {
    const place = order.indexOf(row);
    return place < 0 ? [row] : order.slice(Math.max(place - nearby, 0), place + nearby + 1);
  };
  const wanted = new Set([...places.filter(Boolean).flatMap(around), ...openRowsAfter(places[0], ahead)]);
  return [...wanted].filter((row) => !fresh.has(row));
}

async function fetchCards(ids) {
  const [url, askedAt, since] = [new URL(page.dataset.cardsUrl, location.href), performance.now(), fresh];
  url.searchParams.set("rows", ids.join("."));
  let cards = null;
  fetching = true;
  try {
    const { response, text } = await request(url, { redirect: "manual" });
    if (response.ok) cards = JSON.parse(text);
  } catch {
    // The page's own notice says that the server cannot be reached.
  }
  if (cards?.round === Number(page.dataset.round)) {
    for (const id of ids) since.add(id);
    takeCards(cards, askedAt);
    announce("cards");
  } else {
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
  fetching = false;
  fetchWhatIsDue();
}

/** A room moves in step, so whatever can wait is fetched at a moment of chance. */
function fetchWhatIsDue() {
  if (fetching) return;
  if (places.some((row) => row && !fresh.has(row))) return void fetchCards(lacking(1, 1));
  if (timer !== null || !lacking(AHEAD.least, NEARBY / 2).length) return;
  const isBare = openRowsAfter(places[0], NEARBY / 2).some((row) => !rows.has(row));
  timer = setTimeout(() => {
    timer = null;
    const ids = lacking(AHEAD.most, NEARBY);
    if (ids.length && !fetching) fetchCards(ids);
  }, isBare && rows.size <= NEARBY ? 0 : Math.random() * SPREAD_MS);
}

/** `own` is the row on show and `room` the one that the room is on. Either may be null. */
export function keepReady(own, room) {
  places = [own, room];
  fetchWhatIsDue();
}

saves.addEventListener("saved", ({ detail: { entry, answer } }) => {
  if (!entry.key) return;
  note(entry.url, entry.key, entry.key.endsWith("reason") ? entry.body[entry.key] : storedBelief(entry, answer));
});

saves.addEventListener("replaced", ({ detail: { url, values } }) => {
  const waiting = unsaved(url).map((entry) => entry.key);
  const known = [...cells.values()].find((cell) => cell.url === url)?.answers ?? {};
  for (const [field, text] of Object.entries(values)) {
    if (!waiting.includes(field) && known[field]?.belief !== text) note(url, field, text);
  }
});
