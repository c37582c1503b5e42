// What typing in an action's cells does. An action may be on several rows, and is the same on each.
import { Refusal, format, server, shorten } from "./state.js";

/** What its owner may change. */
export const REPORTED = ["status", "evidence", "completed_on", "drop_reason"];

export function actionObstacle(column, action) {
  if (server.standing.facilitates || (action?.mine && REPORTED.includes(column.field))) return "";
  return gettext("Only a facilitator can add or change an action. Its owner can change its status and what was done.");
}

/** Dates with slashes are refused, since either number may be the month. */
function isoDate(text) {
  const dotted = /^(\d\d?)\. ?(\d\d?)\. ?(\d{4})$/.exec(text)?.slice(1).reverse();
  const parts = dotted ?? /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(text)?.slice(1);
  const iso = parts?.map((part) => part.padStart(2, "0")).join("-");
  if (iso && new Date(iso).toJSON()?.startsWith(iso)) return iso;
  throw new Refusal(format(gettext("“%s” is not a date like 2027-03-31 or 31.3.2027."), shorten(text)));
}

function checked(column, text) {
  const { scale } = server.standing;
  if (column.field === "status" && !text) throw new Refusal(gettext("An action needs a status."));
  if (!text || !(column.date || column.level)) return text;
  if (column.date) return isoDate(text);
  if (/^\d+$/.test(text) && text >= 1 && text <= scale) return `${Number(text)}`;
  throw new Refusal(format(gettext("A target is a whole number from 1 to %s."), scale));
}

/** The step for a cell of the row `place.r`, or null if nothing changes. */
export function actionStep(model, place, column, typed, was) {
  const [text, key] = [checked(column, typed), model.actionNow(place.r, place.a)];
  if (!key && column.id === "actions") return text ? { do: "action", key: place.r, text } : null;
  if (!key && text) throw new Refusal(gettext("Name the action first."));
  const { name, [column.field]: present = "" } = model.get(key) ?? {};
  if (text === (was ?? present) || text === present) return null;
  if (column.id === "actions" && !text) return { do: "action", key: place.r, text: name, linked: false };
  const which = key[1] === "~" ? { key: place.r, text: name } : { action: Number(key.slice(1)) };
  return { do: "detail", ...which, values: { [column.field]: text }, was: { [column.field]: was ?? present } };
}
