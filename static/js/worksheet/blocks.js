// A block of cells as spreadsheets put it on the clipboard: tabs between cells, and quotes around awkward ones.

const QUOTED = /"([^"]*(?:""[^"]*)*)"(?=\t|\n|$)/y;
const PLAIN = /[^\t\n]*/y;

export function parseBlock(clipboard) {
  const text = clipboard.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const lines = [[]];
  for (let place = 0; place <= text.length; place += 1) {
    QUOTED.lastIndex = PLAIN.lastIndex = place;
    // Excel quotes only a cell that holds a line end, a tab or a quote. Other quotes are part of the text.
    const quoted = QUOTED.exec(text);
    const cell = quoted && /[\t\n"]/.test(quoted[1]) ? quoted : PLAIN.exec(text);
    lines[lines.length - 1].push(cell === quoted ? cell[1].replace(/""/g, '"') : cell[0]);
    place += cell[0].length;
    if (text[place] === "\n") lines.push([]);
  }
  return lines;
}

export function writeBlock(lines) {
  const cell = (text) => (/[\t\n]|^"/.test(text) ? `"${text.replace(/"/g, '""')}"` : text);
  return lines.map((cells) => cells.map(cell).join("\t")).join("\r\n");
}

/** Spreadsheets prefer this. It marks texts as texts, so that "3-5" stays no date and "=1+1" no formula. */
export function writeTable(lines) {
  const escape = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const cell = (text) => {
    const content = escape(text).replace(/\n/g, '<br style="mso-data-placement:same-cell">');
    if (/^(0|[1-9]\d{0,11})?$/.test(text)) return `<td>${content}</td>`;
    return `<td style='mso-number-format:"\\@"' sdnum="1033;0;@">${content}</td>`;
  };
  return `<table>${lines.map((cells) => `<tr>${cells.map(cell).join("")}</tr>`).join("")}</table>`;
}
