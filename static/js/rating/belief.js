// Beliefs as lists of {low, high, share}, with shares in percent. Only the canonical spelling is read here:
// what people type is read by the server, so the notation has one definition.

const PART = /^(\d+)(?:-(\d+))?(?::(?:([\d.]+)%|(\d+)\/(\d+)))?$/;

export function read(text) {
  const parts = text.split(" ").filter((part) => !part.startsWith("other:")).map((part) => part.match(PART));
  if (parts.includes(null)) return [];
  return parts.map(([, low, high, percent, above, below]) => ({
    low: Number(low),
    high: Number(high ?? low),
    share: above ? (100 * above) / below : Number(percent ?? 100),
  }));
}

export const span = ({ low, high }) => (low === high ? `${low}` : `${low}-${high}`);
export const total = (parts) => parts.reduce((sum, part) => sum + part.share, 0);

export function write(parts) {
  if (parts.length === 1 && parts[0].share === 100) return span(parts[0]);
  return parts.map((part) => `${span(part)}:${part.share}%`).join(" ");
}

export function shareAt(parts, level) {
  return parts.reduce((sum, { low, high, share }) => sum + (low <= level && level <= high ? share / (high - low + 1) : 0), 0);
}

/** The same proportions as whole percentages, each at least 1, that add up to exactly `sum`. */
export function scaled(parts, sum) {
  const before = total(parts);
  const result = parts.map((part) => ({ ...part, share: Math.max(1, Math.round((part.share * sum) / before)) }));
  while (result.length && total(result) !== sum) {
    const step = Math.sign(sum - total(result));
    const edge = (step < 0 ? Math.max : Math.min)(...result.map((part) => part.share));
    result.find((part) => part.share === edge).share += step;
  }
  return result;
}

export function inWords(parts) {
  const name = ({ low, high }) => (low === high ? `${low}` : interpolate(gettext("%s to %s"), [low, high]));
  const percent = (part) => `${Math.round(part.share)}%`;
  if (parts.length > 1) return parts.map((part) => `${name(part)} (${percent(part)})`).join(gettext(" or "));
  return parts[0].share === 100 ? name(parts[0]) : interpolate(gettext("%s, %s sure"), [name(parts[0]), percent(parts[0])]);
}
