// Cuts pasted text into cells: those of a spreadsheet, or a matrix as MATLAB, Octave, NumPy or Mathematica shows it.
/* global inPlainCharacters */
/* exported pastedBlock */
const SIZE = String.raw`\d+ ?[×x] ?\d+`;
const CAPTION = new RegExp(
  String.raw`^(>>>?[\w .()]*|Out ?\[\d+\][:=]|Diagonal Matrix|(${SIZE}|\d+-element) [a-z].*|\w+ ?=( ${SIZE}( double)?)?)$`,
  "i",
);
const SCALE_LINE = /^(?:([-+\d.e]+) *\*|Common scale factor is (\S+))$/;
const COLUMNS = /^Columns? \d+(?: (?:through|and) \d+)?:?$/;
const SPARSE_SIZE = /^Compressed Column Sparse \(rows = (\d{1,2}), cols = (\d{1,2})/;
const SPARSE_ENTRY = /^\((\d{1,2}), ?(\d{1,2})\)(?: ->)?\s+(\S+)$/;
const ROW_OF_NUMBERS = /^-?[\d.]+(e[-+]?\d+)?(,? +-?[\d.]+(e[-+]?\d+)?)+$/i;
const GROUPED_DIGITS = /^-?\d{1,3}( \d{3})+(\.\d*)?$/;

// Cuts at a separator that stands in no round brackets.
function cutAt(text, separator) {
  const pieces = [""];
  let depth = 0;
  for (const character of text) {
    depth += Number(character === "(") - Number(character === ")");
    if (!depth && separator.test(character)) pieces.push("");
    else pieces[pieces.length - 1] += character;
  }
  return pieces.map((piece) => piece.trim()).filter(Boolean);
}

function cellsOfRow(row) {
  if (/[&|]/.test(row)) return cutAt(row, /[&|]/);
  // Commas between digits mark decimals or thousands if there are also spaces to part the cells.
  const hasSpacedCells = /\d\s+-?\d/.test(row) && !/(?<!\d),|,(?!\d)/.test(row);
  if (row.includes(",") && !hasSpacedCells) return cutAt(row, /,/);
  // As in MATLAB, a space parts cells unless it is beside an operator.
  return cutAt(row.replace(/\s*([*×/^])\s*/g, "$1").replace(/\s([-+])\s+/g, "$1"), /\s/);
}

function fromSparse(lines) {
  const entries = lines.map((line) => SPARSE_ENTRY.exec(line)).filter(Boolean);
  const corners = [...entries, SPARSE_SIZE.exec(lines[0])].filter(Boolean);
  // SciPy counts from 0, and the others from 1.
  const first = Math.min(1, ...corners.flatMap(([, row, column]) => [row, column]));
  const [height, width] = [1, 2].map((axis) => Math.max(...corners.map((corner) => corner[axis])) + 1 - first);
  const rows = Array.from({ length: height }, () => Array(width).fill("0"));
  for (const [, row, column, value] of entries) rows[row - first][column - first] = value;
  return rows;
}

// A wide matrix is printed in blocks, each under a line like `Columns 1 through 4`.
function sideBySide(lines) {
  const rows = [];
  let row = 0;
  for (const line of lines) {
    if (COLUMNS.test(line)) row = 0;
    else (rows[row++] ??= []).push(...cellsOfRow(line));
  }
  return rows;
}

function fromLines(lines) {
  const scale = SCALE_LINE.exec(lines[0]);
  const body = scale ? lines.slice(1) : lines;
  const factor = scale ? (scale[1] ?? scale[2]) : "";
  if (!body.length) return null;
  if (body.every((line) => SPARSE_ENTRY.test(line) || SPARSE_SIZE.test(line))) return { rows: fromSparse(body), factor };
  if (COLUMNS.test(body[0])) return { rows: sideBySide(body), factor };
  // A lone comma in each line of a column marks decimals.
  if (body.every((line) => /^-?\d+(,\d+)?$/.test(line))) return { rows: body.map((line) => [line]), factor };
  const isBySemicolons = body.every((line) => /;./.test(line));
  return { rows: body.map((line) => (isBySemicolons ? cutAt(line, /;/) : cellsOfRow(line.replace(/;$/, "")))), factor };
}

function fromBrackets(text) {
  const call = /(?:\w+\.)?(?:array|matrix)\(\s*(\[.*\])(?:,\s*dtype=[\w.]+)?\)/is;
  const bare = text.replace(/^[^=[{]*=/, "").replace(call, "$1").replace(/\.\.\.\s*\n/g, " ").replace(/;$/, "");
  const [, before, body, after] = /^([^[{]*)([[{].*[\]}])([^\]}]*)$/s.exec(bare) ?? [];
  if (!body) return null;
  const [, transpose, times = "", unit = ""] = /^(\.?'|[.^]T\b)?(?:\s*[*×]\s*(\S+))?\s*(\p{L}.*)?$/u.exec(after.trim()) ?? [];
  const isUnderstood = transpose !== undefined || times || unit || !after.trim();
  const nextRow = /[\]}]\s*[,;]?\s*[[{]/;
  const lines = body.split(nextRow.test(body) ? nextRow : /;|(?<!,\s*)\n/);
  // Anything else, such as a sum of matrices or a function of one, is not a plain list of cells.
  if (!isUnderstood || /diag|\($/.test(before) || lines.some((line) => /[^\s[{][[{]|[\]}][^\]}]*[^\s\]}]/.test(line))) return null;
  let rows = lines.map((line) => cellsOfRow(line.replace(/[[\]{}]/g, ""))).filter((row) => row.length);
  if (transpose && rows.length) rows = rows[0].map((_, column) => rows.map((row) => row[column] ?? ""));
  const lead = before.trim().replace(/\s*[*×]$/, "").replace(/^-$/, "-1");
  const factor = lead && times ? `(${lead})*${times}` : lead || times;
  return { rows: rows.map((row) => row.map((cell) => `${cell} ${unit}`.trim())), factor };
}

// Returns the rows of cells and any common factor, or null if the text is for one cell.
function pastedBlock(pasted) {
  const text = inPlainCharacters(pasted).replace(/\r\n?/g, "\n").replace(/[⎡⎢⎣⎤⎥⎦]/g, " ");
  const lines = text.split("\n").map((line) => line.trim()).filter((line) => line && !CAPTION.test(line));
  if (!lines.length) return null;
  let block = null;
  if (text.includes("\t") && !/[=[]/.test(text) && !SPARSE_ENTRY.test(lines[0])) {
    const cellOf = (cell) => cell.trim().replace(/^\(([\d,.]+)\)$/, "-$1");
    block = { rows: text.replace(/\n+$/, "").split("\n").map((line) => line.split("\t").map(cellOf)), factor: "" };
  } else if (/[[{]/.test(text) && !SPARSE_SIZE.test(lines[0]) && !text.includes("\\")) {
    block = fromBrackets(lines.join("\n"));
  } else if (text.trim().includes("\n")) {
    block = fromLines(lines);
  } else if (ROW_OF_NUMBERS.test(lines[0]) && !GROUPED_DIGITS.test(lines[0])) {
    block = { rows: [cellsOfRow(lines[0])], factor: "" };
  }
  return block?.rows.flat().length > 1 ? block : null;
}
