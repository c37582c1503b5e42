// The Worksheet page. Every change, from here or from the server, ends in `rebuild`.
import "./cards.js";
import { placeOfColumn, shownColumns } from "./columns.js";
import { add } from "./commands.js";
import { cursor, goTo, goToNode, holdCursor } from "./cursor.js";
import { editor } from "./editor.js";
import { leafTest, setFilters } from "./filters.js";
import { holdScroll, scroller } from "./grid.js";
import "./input.js";
import { layOut } from "./layout.js";
import { Model } from "./model.js";
import "./next-step.js";
import { say } from "./notices.js";
import { resolve, waitingSteps } from "./queue.js";
import { narrow, on, page, server, sheet, tell } from "./state.js";
import { sync } from "./sync.js";
import { openTitleBlock } from "./title-block.js";
import "./toolbar.js";
import "./tree.js";

const query = new URLSearchParams(location.search);

function rebuild({ filtered = false }) {
  const [keepCursor, keepScroll] = [holdCursor(), holdScroll()];
  sheet.model = new Model();
  if (sheet.draft) resolve({ steps: [sheet.draft.step, sheet.draft.slot] });
  for (const step of [...waitingSteps(), ...(sheet.draft ? [sheet.draft.step] : [])]) sheet.model.apply(step);
  sheet.model.addProposals(server.proposals);
  sheet.columns = shownColumns(scroller.clientWidth);
  const test = leafTest();
  sheet.view = layOut(test, server.standing.edits && !test);
  keepCursor();
  keepScroll(filtered);
  if (filtered) Object.assign(cursor, { line: 0, corner: null });
  tell("view");
}

/** Where the address asks to begin. */
function start() {
  page.dataset.ready = "";
  if (document.activeElement === document.body) editor.focus({ preventScroll: true });
  // So that a reload does not repeat it.
  if (["row", "node", "column", "add", "title-block"].some((name) => query.has(name))) setFilters({});
  if (query.has("title-block")) openTitleBlock();
  if (query.has("column")) goTo(0, placeOfColumn(query.get("column")));
  const wanted = query.get("node") ?? (query.has("row") && `r${query.get("row")}`);
  if (wanted && !goToNode(wanted, null, query.get("column") ?? "cause")) {
    say(gettext("That row is not on the worksheet now. Look for it under “Archived”."));
  }
  if (query.has("add") && (sheet.view.filled || !server.standing.edits)) {
    goTo(Infinity);
    add("m");
  }
}

on("change", (detail) => {
  if (!server.standing) return;
  const first = !sheet.model;
  rebuild(detail ?? {});
  if (first) start();
});
new ResizeObserver(() => requestAnimationFrame(() => tell("change"))).observe(scroller);
narrow.addEventListener("change", () => tell("change"));
sync();
