// The answer form: it keeps a draft, warns of entries that may not be read, and saves and reopens a file.
/* global doubtAbout, inPlainCharacters, parseCsv, pastedBlock, saveCsv */
const form = document.getElementById("answers");
const student = document.getElementById("student");
const statusLine = document.getElementById("status");
const parts = [...form.querySelectorAll("fieldset")];
const fields = [...form.querySelectorAll("input:not([type=hidden], [type=file]), textarea")];
const draftKey = `fem-grader:${form.dataset.draft}`;
const isChoice = (field) => field.type === "radio" || field.type === "checkbox";
const gridOf = (part) => [...part.querySelectorAll("tbody tr")].map((row) => [...row.querySelectorAll("input")]);
const factorOf = (part) => part.querySelector(".factor input");
// As in a textbook, a factor may be written ×10³.
const entryIn = (field) => (field.closest(".factor") ? field.value.replace(/^\s*[x×*]\s*(?=10)/i, "") : field.value).trim();
const ownFields = (part) => [...part.querySelectorAll("input, textarea")].filter((field) => field !== factorOf(part));

// The key that will open a student's feedback. It is kept by id, since classmates share a version's form.
const feedbackKeys = new Map();
const isFeedbackKey = (text) => /^[0-9a-f]{32}$/.test(text ?? "");

function keepFeedbackKey(id, key) {
  feedbackKeys.set(id, key);
  try {
    localStorage.setItem(`${draftKey}:key:${id}`, key);
  } catch {
    // Without storage, the key lasts until the page is closed.
  }
}

function storedFeedbackKey(id) {
  try {
    return localStorage.getItem(`${draftKey}:key:${id}`);
  } catch {
    return null;
  }
}

function feedbackKeyOf(id) {
  const known = feedbackKeys.get(id) ?? storedFeedbackKey(id);
  const fresh = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0"));
  const key = isFeedbackKey(known) ? known : fresh.join("");
  keepFeedbackKey(id, key);
  return key;
}

function tell(text, isWarning = false) {
  statusLine.textContent = text;
  statusLine.className = isWarning ? "warning" : "quiet";
}

function answerTo(part) {
  const own = ownFields(part);
  if (isChoice(own[0])) return own.filter((field) => field.checked).map((field) => field.value).join(", ");
  if (own.length === 1) return own[0].value.trim();
  if (own.every((field) => !field.value.trim())) return "";
  const factor = factorOf(part) && entryIn(factorOf(part));
  return `${factor ? `(${factor})*` : ""}[${gridOf(part).map((row) => row.map((field) => field.value.trim() || "_").join(" | ")).join("; ")}]`;
}

// The reverse of answerTo. False if the text does not fit the part's fields.
function fillIn(part, text) {
  const own = ownFields(part);
  const [, factor = "", body] = /^(?:\((.*)\)\*)?\[(.*)\]$/s.exec(text) ?? [];
  const cells = own.length === 1 || !text ? own.map(() => text) : (body?.split(/; | \| /) ?? []);
  if (isChoice(own[0])) own.forEach((field) => (field.checked = text.split(", ").includes(field.value)));
  else if (cells.length !== own.length) return false;
  else own.forEach((field, at) => (field.value = own.length > 1 && cells[at] === "_" ? "" : cells[at]));
  if (factorOf(part)) factorOf(part).value = factor;
  return true;
}

function warn(part) {
  const note = part.querySelector(".warning");
  if (!note) return;
  const symbols = part.dataset.symbols.split(" ").filter((each) => each);
  const vocabulary = JSON.parse(part.dataset.vocabulary ?? "{}");
  const doubts = [...part.querySelectorAll("input")].flatMap((field) => {
    const doubt = doubtAbout(entryIn(field), symbols, form.dataset.units.split(" "), vocabulary);
    field.setAttribute("aria-invalid", Boolean(doubt));
    field.setAttribute("aria-describedby", note.id);
    return doubt ? [`“${field.value.slice(0, 30)}” may not be read: ${doubt}.`] : [];
  });
  if (factorOf(part)?.value.trim() && !answerTo(part)) doubts.push("There is a factor, but no entries.");
  note.textContent = doubts.slice(0, 3).join(" ");
}

function progress() {
  const doubtful = parts.filter((part) => part.querySelector(".warning")?.textContent).length;
  return `${parts.filter(answerTo).length} of ${parts.length} parts answered${"choice" in form.dataset ? ", counting questions that you need not choose" : ""}.${doubtful ? ` ${doubtful} may not be read.` : ""}`;
}

async function reopen(file) {
  const [headings = [], ...rows] = parseCsv(await file.text());
  const records = rows.map((row) => Object.fromEntries(headings.map((name, at) => [name, row[at] ?? ""])));
  const isOwn = (record) => "answer" in record && (record.paper ? record.paper === form.dataset.paper : record.student_id === student.value);
  if (!records.length || !records.every(isOwn)) {
    tell(`${file.name} was not saved from this paper. Nothing was changed.`);
    return;
  }
  if (parts.some(answerTo) && !confirm(`Replace the answers on this page with those in ${file.name}?`)) return;
  if (form.dataset.version) student.value = records[0].student_id;
  const { student_id: savedId, feedback_key: savedKey } = records[0];
  if (isFeedbackKey(savedKey)) keepFeedbackKey(savedId, savedKey);
  const left = records.filter((record) => {
    const part = parts.find(({ dataset }) => dataset.question === record.question && dataset.part === record.part);
    return !part || !fillIn(part, record.answer);
  });
  clearTimeout(pause);
  parts.forEach(warn);
  keepDraft();
  const lost = left.map((record) => `${record.question}.${record.part}`).join(", ");
  tell(`${progress()} Opened ${file.name}.${lost && ` Type these again, which did not fit: ${lost}.`}`);
}

function keepDraft() {
  try {
    localStorage.setItem(draftKey, JSON.stringify(fields.map((field) => (isChoice(field) ? field.checked : field.value))));
    tell(`${progress()} A draft is kept in this browser.`);
  } catch {
    tell(`${progress()} This browser keeps no draft, so save before you leave.`);
  }
}

function restoreDraft() {
  try {
    const draft = JSON.parse(localStorage.getItem(draftKey));
    if (draft?.length !== fields.length) return;
    fields.forEach((field, index) => (field[isChoice(field) ? "checked" : "value"] = draft[index]));
  } catch {
    // keepDraft says so when there is no storage.
  }
}

function locate(field) {
  const part = field.closest("fieldset");
  const grid = part ? gridOf(part) : [];
  const row = grid.findIndex((cells) => cells.includes(field));
  return row < 0 ? null : { grid, row, column: grid[row].indexOf(field) };
}

// With an exam's own page or entries.js these may be missing, and the form then takes only the cells of a spreadsheet.
function blockIn(text) {
  if (typeof pastedBlock === "function" && typeof inPlainCharacters === "function") return pastedBlock(text);
  const rows = text.replace(/[\r\n]+$/, "").split(/\r?\n/).map((line) => line.split("\t"));
  return rows.flat().length > 1 ? { rows, factor: "" } : null;
}

// Half of a symmetric matrix stands against the diagonal, and a vector is one row however it was printed.
function arranged(rows, grid) {
  const isTable = rows.length > 1 && rows.every((cells) => cells.length > 1 && cells.length === rows[0].length);
  if (grid.length === 1 && (!isTable || rows.flat().length === grid[0].length)) return [rows.flat()];
  const isUpperHalf = rows.length === grid.length && rows.every((cells, row) => cells.length === grid.length - row);
  return isUpperHalf ? rows.map((cells, row) => [...Array(row).fill(""), ...cells]) : rows;
}

form.addEventListener("paste", (event) => {
  const at = locate(event.target);
  const block = at?.grid.flat().length > 1 ? blockIn(event.clipboardData.getData("text")) : null;
  if (!block) return;
  event.preventDefault();
  const part = event.target.closest("fieldset");
  const factor = factorOf(part);
  const rows = arranged(block.rows, at.grid);
  const width = Math.max(...rows.map((cells) => cells.length));
  const isWhole = rows.length === at.grid.length && width === at.grid[0].length;
  const corner = isWhole ? { row: 0, column: 0 } : at;
  if (!at.grid[corner.row + rows.length - 1]?.[corner.column + width - 1]) {
    tell(`Nothing was pasted: ${rows.length} by ${width} cells do not fit from here.`, true);
    return;
  }
  // A factor that is for only some of the cells goes into each of them.
  const hasOwnBox = isWhole && factor;
  const entry = (cell) => (block.factor && cell && !hasOwnBox ? `(${block.factor})*(${cell})` : cell);
  rows.forEach((cells, row) => {
    const boxes = at.grid[corner.row + row].slice(corner.column, isWhole ? undefined : corner.column + cells.length);
    boxes.forEach((box, column) => (box.value = entry(cells[column]?.trim() ?? "")));
  });
  // The factor of an earlier paste goes with its cells, but one that was typed stays.
  if (hasOwnBox && (block.factor || factor.value === factor.dataset.pasted)) {
    factor.value = block.factor;
    factor.dataset.pasted = block.factor;
  }
  warn(part);
  keepDraft();
});

form.addEventListener("keydown", (event) => {
  if (event.target.tagName !== "INPUT" || event.target.type === "file") return;
  const at = locate(event.target);
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Enter") {
    event.preventDefault();
    (fields[fields.indexOf(event.target) + 1] ?? document.getElementById("save")).focus();
  } else if (at && move) {
    event.preventDefault();
    at.grid[at.row + move]?.[at.column].focus();
  }
});

function save() {
  const { version, file, exam = "exam", paper = "" } = form.dataset;
  const id = student.value.trim();
  const stem = version ? `${exam}-${id.replace(/[^\w@.-]/g, "_")}` : file;
  const name = `answers-${stem}.csv`;
  const onEveryRow = {
    submitted: new Date().toISOString(),
    ...(version && { version }),
    paper,
    feedback_key: feedbackKeyOf(id),
  };
  saveCsv(name, [
    ["student_id", "question", "part", "answer", ...Object.keys(onEveryRow)],
    ...parts.map((part) => [id, part.dataset.question, part.dataset.part, answerTo(part), ...Object.values(onEveryRow)]),
  ]);
  return name;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  clearTimeout(pause);
  parts.forEach(warn);
  const name = save();
  if (!parts.some(answerTo)) {
    tell(`No part is answered, so ${name} is empty. Type your answers, and save again.`, true);
  } else if (window.top !== window.self) {
    tell(`${progress()} Check that ${name} is among your downloads, since the site around this page may have blocked it.`, true);
  } else {
    tell(`${progress()} Saved as ${name}: hand that file in.`);
  }
});

let pause;
form.addEventListener("input", ({ target }) => {
  if (target.type === "file") return;
  keepDraft();
  // Half an entry is no fault, so wait until the typing stops.
  clearTimeout(pause);
  pause = setTimeout(() => (parts.forEach(warn), keepDraft()), 700);
});
form.addEventListener("focusout", ({ target }) => target.closest("fieldset") && warn(target.closest("fieldset")));
document.getElementById("reopen")?.addEventListener("change", async ({ target }) => {
  if (target.files.length) await reopen(target.files[0]);
  target.value = "";
});
// They are hidden until now, since an exam's own script may not know them.
for (const each of form.querySelectorAll(".factor, #reopening")) each.hidden = false;
restoreDraft();
parts.forEach(warn);
keepDraft();
