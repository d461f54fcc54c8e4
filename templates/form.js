const form = document.getElementById("answers");
const student = document.getElementById("student");
const statusLine = document.getElementById("status");
const parts = [...form.querySelectorAll("fieldset")];
const fields = [...form.querySelectorAll("input:not([type=hidden]), textarea")];
const draftKey = `fem-grader:${form.dataset.draft}`;
const isChoice = (field) => field.type === "radio" || field.type === "checkbox";
const gridOf = (part) => [...part.querySelectorAll("tbody tr")].map((row) => [...row.querySelectorAll("input")]);

function answerTo(part) {
  const own = [...part.querySelectorAll("input, textarea")];
  if (isChoice(own[0])) return own.filter((field) => field.checked).map((field) => field.value).join(", ");
  if (own.length === 1) return own[0].value.trim();
  if (own.every((field) => !field.value.trim())) return "";
  return `[${gridOf(part).map((row) => row.map((field) => field.value.trim() || "_").join(" | ")).join("; ")}]`;
}

const progress = () => `${parts.filter(answerTo).length} of ${parts.length} parts answered.`;

function keepDraft() {
  try {
    localStorage.setItem(draftKey, JSON.stringify(fields.map((field) => (isChoice(field) ? field.checked : field.value))));
    statusLine.textContent = `${progress()} A draft is kept in this browser.`;
  } catch {
    statusLine.textContent = `${progress()} This browser keeps no draft, so save before you leave.`;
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

form.addEventListener("paste", (event) => {
  const at = locate(event.target);
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (!at || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  let block = text.split(/\r?\n/).map((line) => line.split("\t"));
  // A column of cells may go into a vector, which is laid out as a row.
  if (at.grid.length === 1 && block.every((line) => line.length === 1)) block = [block.flat()];
  if (!block.every((line, row) => at.grid[at.row + row]?.[at.column + line.length - 1])) {
    statusLine.textContent = `Nothing was pasted: ${block.length} by ${block[0].length} cells do not fit from here.`;
    return;
  }
  block.forEach((line, row) => line.forEach((value, column) => (at.grid[at.row + row][at.column + column].value = value.trim())));
  keepDraft();
});

form.addEventListener("keydown", (event) => {
  if (event.target.tagName !== "INPUT") return;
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

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const { version, file, exam = "exam", paper = "" } = form.dataset;
  const [id, time] = [student.value.trim(), new Date().toISOString()];
  const extra = version ? [version] : [];
  const name = `answers-${version ? `${exam}-${id.replace(/[^\w@.-]/g, "_")}` : file}.csv`;
  saveCsv(name, [
    ["student_id", "question", "part", "answer", "submitted", ...extra.map(() => "version"), "paper"],
    ...parts.map((part) => [id, part.dataset.question, part.dataset.part, answerTo(part), time, ...extra, paper]),
  ]);
  statusLine.textContent = `${progress()} Saved as ${name}: hand that file in.`;
});

form.addEventListener("input", keepDraft);
restoreDraft();
keepDraft();
