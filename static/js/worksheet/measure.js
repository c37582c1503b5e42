// How tall a cell's text is, worked out from the widths of its letters. No cell has to be drawn for it.

// As in worksheet/grid.css.
export const LINE = 17;
export const PADDING = 12;
const SIDES = 14;
const MOST_LINES = 12;

const pen = document.createElement("canvas").getContext("2d");
const family = getComputedStyle(document.body).fontFamily;
const widths = { 400: new Float32Array(65536), 600: new Float32Array(65536) };

function widthOf(code, weight) {
  pen.font = `${weight} 13px ${family}`;
  return (widths[weight][code] = pen.measureText(String.fromCharCode(code)).width || 0.01);
}

export function linesOf(text, columnWidth, weight = 400) {
  const [room, known] = [columnWidth - SIDES, widths[weight]];
  let [lines, used, word] = [text ? 1 : 0, 0, 0];
  for (let place = 0; place < text.length && lines < MOST_LINES; place += 1) {
    const code = text.charCodeAt(place);
    const width = known[code] || widthOf(code, weight);
    if (code === 10) {
      lines += 1;
      used = word = 0;
      continue;
    }
    if (code !== 32 && used + width > room) {
      lines += 1;
      used = word = word < used ? word : 0;
    }
    used += width;
    // A line may end after a space, a hyphen, or any Chinese or Japanese character.
    word = code === 32 || code === 45 || (code >= 0x2e80 && code < 0xac00) ? 0 : word + width;
  }
  return lines;
}
