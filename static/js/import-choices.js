// The corrections that the user has made to how a file is read, as the options that the import takes.

// Options that may be repeated. A later entry with the same subject replaces an earlier one.
const LISTS = ["titled", "level", "row", "expert", "reverse", "also_sheet", "skip_sheet", "answered"];
const ANSWERS = ["titled", "level", "row", "reverse", "answered", "fill_severity", "header_row", "expert"];
const REPEATABLE = ["text", "ignore", "parent", "further_effect", "further_action"];
// Corrections that were made for one reading of the file mean nothing in another.
const VOIDS = {
  sheet: ["header_row", "expert", "also_sheet", "skip_sheet"],
  content: ["header_row", "expert", "titled"],
  header_row: ["expert"],
  encoding: ["expert", "titled", "level"],
  scale: ["level"],
  titled: ["expert"],
  also_sheet: ["expert"],
  skip_sheet: ["expert"],
};

export class Choices {
  constructor() {
    this.options = new Map();
  }

  entries(name) {
    return this.options.get(name) ?? new Map();
  }

  /** For a list, `subject` is what the value is about; by default, what stands before its last "=". */
  set(name, value, subject = value.replace(/=[^=]*$/, "")) {
    for (const each of VOIDS[name] ?? []) this.options.delete(each);
    if (LISTS.includes(name)) this.options.set(name, this.entries(name).set(subject, value));
    else if (value === "") this.options.delete(name);
    else this.options.set(name, new Map([[name, value]]));
  }

  tick(name, value, ticked) {
    if (ticked) this.set(name, value, value);
    else this.entries(name).delete(value);
  }

  /** `others` are the keys of the table's other columns, of which one may have had that role. */
  setRole(key, role, others) {
    const titled = this.entries("titled");
    for (const other of REPEATABLE.includes(role) ? [] : others) {
      if (titled.get(other) === `${other}=${role}`) titled.delete(other);
    }
    this.set("titled", `${key}=${role}`, key);
  }

  takeBackAnswers() {
    for (const name of ANSWERS) this.options.delete(name);
  }

  addTo(body) {
    for (const [name, entries] of this.options) for (const value of entries.values()) body.append(name, value);
  }
}
