/** Text as a search compares it, like `fold` in fmea_site/core/text.py. */
export function fold(text) {
  // By way of capitals, which makes "ss" of "ß". A Greek word's last letter must match one inside a word.
  return text.normalize("NFKC").toLowerCase().toUpperCase().toLowerCase()
    .replace(/ς/g, "σ")
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .replace(/[`‘’‚‛ʼʻʹʽʾʿˈˊˋ′‵׳ꞌ]| \u0301/g, "'")
    .replace(/[“”„‟«»ʺ״〝〞]/g, '"')
    .replace(/[‐‒–—―−⁃֊־]/g, "-")
    .replace(/i\u0307/g, "i")
    .normalize("NFKC");
}

export const shorten = (text, length = 60) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);
