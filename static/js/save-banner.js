// The banner that lists what is not saved, and why.
import { make, smallButton } from "./dom.js";
import { signInLink } from "./server.js";

const banner = document.getElementById("unsaved");
let shown = [];

/** Of `values`, those that the entry sets. An estimate's two ends are chances from 0 to 1. */
function inWords(entry, values) {
  const given = (entry.key ? [values?.[entry.key]] : Object.values(values ?? {})).filter((value) => value != null);
  const words = values && "low" in values ? given.map((end) => `${Number((end * 100).toFixed(4))}%`) : given;
  return [...new Set(words)].join(" – ") || gettext("empty");
}

function line(text, ...controls) {
  const paragraph = make("p", { textContent: text });
  for (const control of controls) if (control) paragraph.append(" ", control);
  return paragraph;
}

function refusalLine(entry, { dismiss, insist }) {
  const own = inWords(entry, entry.body);
  const text = interpolate(gettext("Not saved: %s, “%s”. %s"), [entry.label, own, entry.refusal]);
  if (!entry.current) return line(text, smallButton(gettext("Dismiss"), () => dismiss(entry)));
  const stored = inWords(entry, entry.current);
  const short = (value) => [value.length > 16 ? `${value.slice(0, 15)}…` : value];
  return line(
    `${text} ${interpolate(gettext("It is now “%s”."), [stored])}`,
    smallButton(interpolate(gettext("Keep “%s”"), short(stored)), () => dismiss(entry)),
    smallButton(interpolate(gettext("Save “%s”"), short(own)), () => insist(entry)),
  );
}

export function showUnsaved({ refused, count, problem }, actions) {
  if (!banner) return;
  const lines = refused.map((entry) => refusalLine(entry, actions));
  if (problem && count) {
    const kept = ngettext(
      "%s change is not saved yet. It is kept here and retried.",
      "%s changes are not saved yet. They are kept here and retried.",
      count,
    );
    const retry = smallButton(gettext("Retry now"), actions.retry);
    lines.unshift(line(`${interpolate(kept, [count])} ${problem.text}`, problem.signIn && signInLink(), retry));
  }
  // Rewriting the same words would make a screen reader say them again on every retry.
  const same = banner.textContent === lines.map((each) => each.textContent).join("");
  const below = banner.parentElement.lastElementChild;
  const top = below.getBoundingClientRect().top;
  if (!same || refused.some((entry, place) => entry !== shown[place])) banner.replaceChildren(...lines);
  shown = refused;
  banner.hidden = !lines.length;
  // The page stays where it was, or the next tap would land on another level.
  const moved = below.getBoundingClientRect().top - top;
  if (moved) scrollBy(0, moved);
}
