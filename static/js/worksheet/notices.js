// What the page says: a passing message, whether all is saved, and each edit that is not.
import { smallButton } from "../dom.js";
import { signInLink } from "../server.js";
import { element } from "./dialog.js";
import { edits, forget, submit, waiting } from "./queue.js";
import { Refusal, format, on, part, shorten, tell } from "./state.js";
import { sync, trouble } from "./sync.js";

const SHOWN_MS = 12000;
const [message, banner, note] = [part("message"), part("unsaved"), part("saved")];
let timer;
let shown = "";
let refusals = 0;
let typing = false;
let touched = false;

export function say(text, { error = false, offer } = {}) {
  clearTimeout(timer);
  const act = () => (say(""), offer.act(), part("editor").focus({ preventScroll: true }));
  message.replaceChildren(text, ...(offer ? [" ", smallButton(offer.label, act)] : []));
  message.className = text ? `notice ${error ? "danger" : ""}` : "";
  if (text && !error) timer = setTimeout(say, SHOWN_MS, "");
}

/** Whether it went through. If not, the page says why. */
export function attempt(act) {
  try {
    act();
    return true;
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    say(refusal.message, { error: true });
    return false;
  }
}

function resend(edit, merge) {
  forget(edit);
  const step = edit.steps[edit.step];
  for (const [field, theirs] of Object.entries(edit.current ?? {})) {
    if (!(field in step.was)) continue;
    step.was[field] = theirs;
    if (merge) step.values[field] = `${theirs}\n${step.values[field]}`;
  }
  submit(edit.steps, edit);
}

function refusalLine(edit) {
  const step = edit.steps?.[edit.step];
  const fields = Object.keys(edit.current ?? {}).filter((field) => !step?.values || field in step.values);
  const quoted = (values) => fields.map((field) => `“${values[field]}”`).join(", ");
  const mine = fields.length && step?.values ? quoted(step.values) : edit.typed && `“${edit.typed}”`;
  const what = [edit.label, edit.places?.[edit.step], mine].filter(Boolean).join(", ");
  const words = [format(edit.undo ? gettext("Not undone: %s. %s") : gettext("Not saved: %s. %s"), what, edit.refused)];
  if (fields.length) words.push(format(gettext("It is now %s."), quoted(edit.current)));

  const line = element("p", {}, words.join(" "));
  const offer = (label, act) => line.append(" ", smallButton(label, () => {
    act();
    tell("queue");
    part("editor").focus({ preventScroll: true });
  }));
  const clash = fields.length > 0 && step?.was;
  offer(clash ? gettext("Keep that") : gettext("Dismiss"), () => forget(edit));
  if (edit.undo || edit.invalid) return line;
  const again = edit.unfinished ? gettext("Save it") : gettext("Try again");
  offer(clash ? gettext("Save mine instead") : again, () => resend(edit));
  const single = ["ref", "saving", "where", "cause_type", "number"];
  if (clash && step.do === "set" && !fields.some((field) => single.includes(field))) {
    offer(gettext("Keep both"), () => resend(edit, true));
  }
  return line;
}

function troubleLine(count) {
  const kept = ngettext(
    "%s change is not saved yet. It is kept here and retried.",
    "%s changes are not saved yet. They are kept here and retried.",
    count,
  );
  const first = count ? format(kept, count) : gettext("This page may be out of date.");
  const controls = [trouble.signIn && signInLink(), " ", smallButton(gettext("Retry now"), sync)];
  return element("p", {}, `${first} ${trouble.text} `, ...controls);
}

function report() {
  const [refused, count] = [edits.filter((edit) => edit.refused), waiting().length];
  const signature = JSON.stringify([refused.map((edit) => edit.id), trouble, trouble && count]);
  if (signature !== shown) {
    banner.replaceChildren(...(trouble ? [troubleLine(count)] : []), ...refused.map(refusalLine));
    banner.hidden = !banner.children.length;
    if (refused.length > refusals && !message.matches(".danger")) say(""); // it may speak of success
    refusals = refused.length;
  }
  shown = signature;
  touched = touched || count > 0;
  const failed = refused.length || (trouble && count);
  const state = failed ? "failed" : typing ? "typing" : count ? "saving" : touched ? "saved" : "";
  if (state === note.dataset.state) return;
  note.dataset.state = state;
  const words = { failed: gettext("Not saved"), saving: gettext("Saving…"), saved: gettext("✓ Saved") };
  note.textContent = state === "typing" ? gettext("Enter saves") : words[state] ?? "";
}

export function markTyping(now) {
  typing = now;
  report();
}

export const quote = (text) => `“${shorten(text ?? "")}”`;

on("queue", report);
