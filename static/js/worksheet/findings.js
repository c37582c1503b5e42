// The open findings of the checks. They are asked for apart from the cells, and less often, since they cost more.
import { request } from "../server.js";
import { on, page, real, tell } from "./state.js";

const PAUSE_MS = 1500;
// The pause is at least this many times as long as the last answer took.
const PATIENCE = 8;
let pause = 0;
let timer = null;
let wanted = false;
let answer = "";

export let findings = { count: null, messages: [], cells: {}, rows: new Set() };

export function findingsAt(key, column) {
  return (findings.cells[`${real(key)} ${column.id}`] ?? []).map((at) => findings.messages[at]);
}

async function fetchFindings() {
  const started = performance.now();
  wanted = false;
  try {
    const { response, text, someoneElse } = await request(page.dataset.marks, { redirect: "manual" });
    if (!response.ok || someoneElse) throw new Error(response.statusText);
    if (text !== answer) {
      const fresh = JSON.parse((answer = text));
      findings = { ...fresh, rows: new Set(fresh.rows.map((id) => `r${id}`)) };
      tell("change");
    }
    if (findings.behind) wanted = true;
  } catch {
    wanted = true; // the page already says that the server cannot be reached
  }
  pause = Math.max(PAUSE_MS, PATIENCE * (performance.now() - started));
  timer = wanted && !document.hidden ? setTimeout(fetchFindings, pause) : null;
}

function ask() {
  wanted = true;
  if (timer === null) timer = setTimeout(fetchFindings, pause || 300);
}

on("moved", ask);
document.addEventListener("visibilitychange", () => wanted && !document.hidden && ask());
