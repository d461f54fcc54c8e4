// The class report. desk.js follows this script in the page, and uses the functions here.
const PAGE = 20;
// An override is a row of overrides.csv, which has these columns.
const OVERRIDE_HEADINGS = ["student_id", "question", "part", "marks", "reason", "out_of", "answer_code", "retyped"];
const data = JSON.parse(document.querySelector("script.class").textContent);
const chunks = [...document.querySelectorAll("script.details")];
const parsed = new Map();
const rowOf = new Map(data.ids.map((id, row) => [id, row]));
const keyOf = (...names) => JSON.stringify(names);
const overrides = new Map(data.overrides.map((row) => [keyOf(...row.slice(0, 3)), row]));
const byId = (id) => document.getElementById(id);
const draftKey = `fem-grader-report:${data.draft}`;
const stored = new Map(overrides);
// What has been typed here since this report was made, and whether a file has it.
let draft = { rows: {}, unsaved: false };
try {
  draft = JSON.parse(localStorage.getItem(draftKey)) ?? draft;
} catch {
  // setOverride says so when there is no storage.
}
for (const [key, { row, replaces }] of Object.entries(draft.rows)) {
  // A later run has taken this row, or another for the same part.
  if (String(stored.get(key)) !== replaces) delete draft.rows[key];
  else overrides.set(key, row);
}
draft.unsaved &&= Object.keys(draft.rows).length > 0;

function keepDraft(unsaved) {
  draft.unsaved = unsaved;
  try {
    localStorage.setItem(draftKey, JSON.stringify(draft));
    showStatus();
  } catch {
    showStatus("This browser keeps no draft.");
  }
}

// Return what an override has in each of its three inputs.
function typedValues(override) {
  const field = (heading) => override?.[OVERRIDE_HEADINGS.indexOf(heading)] ?? "";
  return { marks: field("marks"), reason: field("reason"), retyped: field("retyped") };
}

// A row with no marks and no answer withdraws an override that an earlier run kept.
function setOverride(row) {
  const key = keyOf(...row.slice(0, 3));
  overrides.set(key, row);
  draft.rows[key] = { row, replaces: String(stored.get(key)) };
  for (const box of document.querySelectorAll(".override")) {
    if (box.dataset.key !== key || box.contains(document.activeElement)) continue;
    const [marksInput, reasonInput, retypedInput] = box.querySelectorAll("input");
    const { marks, reason, retyped } = typedValues(row);
    marksInput.value = marks;
    reasonInput.value = reason;
    retypedInput.value = retyped;
  }
}

function overrideFor(row, part, [marks, reason, retyped]) {
  const [question, name, outOf] = data.parts[part];
  return [data.ids[row], question, name, marks, reason, outOf, answerCode(detail(row, part).answer), retyped];
}

// Text always goes in as text, never as markup.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child));
  return element;
}

// A thousand students are parsed at a time, when first wanted.
function detail(row, part) {
  const chunk = Math.floor(row / data.chunk);
  const at = row % data.chunk;
  if (!parsed.has(chunk)) parsed.set(chunk, JSON.parse(chunks[chunk].textContent));
  const { answers, expected, notes } = parsed.get(chunk)[part];
  const [marks, verdict, diagnosis, feedback, readAs, wrong] = notes[at] ?? [data.parts[part][2], "correct", "", "", "", []];
  return { answer: answers[at], expected: expected[at], marks, verdict, diagnosis, feedback, readAs, wrong };
}

function shown(title, text, wrong, asGrid) {
  const found = asGrid && /^\[(.*)\](.*)$/.exec(text);
  const heading = make("p", { className: "quiet" }, title + (found && found[2] ? `, in${found[2]}` : ""));
  if (!found) return make("div", {}, heading, make("code", {}, wrong.length && asGrid ? make("mark", {}, text) : text || "(blank)"));
  let place = 0;
  const cell = (entry) => make("td", {}, wrong.includes(place++) ? make("mark", {}, entry) : entry);
  const rows = found[1].split("; ").map((row) => make("tr", {}, ...row.split(/, | \| /).map(cell)));
  return make("div", {}, heading, make("div", { className: "scroll" }, make("table", { className: "matrix" }, ...rows)));
}

// The same fingerprint as answer_code in overrides.py.
function answerCode(answer) {
  const characters = [...answer.replace(/[\p{White_Space}\x1c-\x1f]/gu, "")];
  const code = characters.reduce((sum, character) => (Math.imul(sum, 65599) + character.codePointAt(0)) >>> 0, 0);
  return `x${code.toString(16).padStart(8, "0")}`;
}

const overrideKey = (row, part) => keyOf(data.ids[row], ...data.parts[part].slice(0, 2));

function overrideInputs(row, part) {
  const { marks, reason, retyped } = typedValues(overrides.get(overrideKey(row, part)));
  const [, , outOf] = data.parts[part];
  const inputs = [
    make("input", { type: "number", min: 0, max: outOf, step: "any", value: marks }),
    make("input", { value: reason, size: 28 }),
    make("input", { value: retyped, size: 20 }),
  ];
  // A number field drops a comma, and 0,5 would become 5.
  inputs[0].addEventListener("beforeinput", (event) => {
    if (!event.data?.includes(",")) return;
    event.preventDefault();
    document.execCommand("insertText", false, event.data.replaceAll(",", "."));
  });
  const labels = ["Set marks ", "Reason ", "Or read it as "].map((text, at) => make("label", {}, text, inputs[at]));
  return [make("div", { className: "override" }, ...labels), inputs];
}

function overrideFields(row, part) {
  const [box, inputs] = overrideInputs(row, part);
  box.dataset.key = overrideKey(row, part);
  box.addEventListener("input", () => {
    setOverride(overrideFor(row, part, inputs.map((input) => input.value)));
    keepDraft(true);
  });
  return box;
}

function partCard(row, part, lead = "", note = "", fields = overrideFields(row, part)) {
  const [question, name, outOf] = data.parts[part];
  const mark = detail(row, part);
  const score = `${+mark.marks.toFixed(2)} of ${+outOf.toFixed(2)}`;
  return make(
    "div",
    { className: `card ${mark.verdict}` },
    make("p", {}, make("strong", {}, `${lead}${question}.${name}`), ` ${mark.verdict}, ${score}`, mark.diagnosis && ` (${mark.diagnosis})`),
    make("p", {}, mark.feedback),
    note && note !== mark.feedback && make("p", { className: "warning" }, note),
    make("div", { className: "pair" }, shown("Answer", mark.readAs || mark.answer, mark.wrong, !!mark.readAs || mark.answer.includes(" | ")), shown("Key", mark.expected, [], true)),
    mark.readAs && mark.readAs !== mark.answer && make("p", { className: "quiet" }, "Typed as ", make("code", {}, mark.answer)),
    outOf > 0 && fields,
  );
}

const who = (row) => (data.names[row] ? `${data.names[row]} (${data.ids[row]})` : data.ids[row]);
const studentButton = (row) => make("button", { onclick: () => showStudent(row) }, who(row));

function reviewCard([kind, reason, id, question, name, answer, place]) {
  const row = rowOf.get(id);
  const part = data.parts.findIndex(([partQuestion, partName]) => partQuestion === question && partName === name);
  const note = kind === "several-submissions" ? `${place}: '${answer}'. ${reason}` : reason;
  if (row !== undefined && part >= 0) return partCard(row, part, `${who(row)}: `, note);
  const lead = [question, place].filter((text) => text).join(", ");
  return make("div", { className: "card" }, row !== undefined && studentButton(row), make("p", {}, lead && make("strong", {}, `${lead}: `), reason), answer && make("code", {}, answer), name === "follow-through" && restoreBox(id, question, name));
}

function restoreBox(...whose) {
  const box = make("input", { type: "checkbox", checked: Boolean(typedValues(overrides.get(keyOf(...whose))).marks) });
  box.addEventListener("change", () => {
    setOverride([...whose, box.checked ? 1 : "", "", "", "", ""]);
    keepDraft(true);
  });
  return make("label", {}, box, " Restore follow-through");
}

// A saved form has a row for each part, and all are left out for the same reason.
function oneForEachFile(items) {
  const groups = new Map();
  for (const item of items) {
    const [, reason, id, , , , place] = item;
    const key = keyOf(reason, id, place.replace(/, row \d+$/, ""));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()].flatMap((group) => {
    if (group.length < 4) return group;
    const [kind, reason, id, question, name, answer, place] = group[0];
    return [[kind, reason, id, question, name, answer, `${place}, and ${group.length - 1} more rows that review.csv lists`]];
  });
}

for (const list of document.querySelectorAll("details[data-kind]")) {
  const own = data.review.filter(([kind]) => kind === list.dataset.kind);
  const items = list.dataset.kind === "unmatched-row" ? oneForEachFile(own) : own;
  const more = make("button", { onclick: addPage });
  let count = 0;
  function addPage() {
    more.before(...items.slice(count, (count += PAGE)).map(reviewCard));
    more.textContent = `Show more (${items.length - count} left)`;
    more.hidden = count >= items.length;
  }
  list.append(more);
  const fill = () => list.open && !count && addPage();
  list.addEventListener("toggle", fill);
  fill();
}

function showStudent(row, focus = true) {
  const cards = Object.entries(data.questions).flatMap(([question, { marks, absent, uncounted }]) => {
    if (absent.includes(row)) return [];
    const note = uncounted[row] ?? (marks[row] === null && "not chosen");
    const own = data.parts.flatMap(([partQuestion], part) => (partQuestion === question ? [partCard(row, part)] : []));
    return note ? [make("details", {}, make("summary", {}, `${question}: ${note}`), ...own)] : own;
  });
  byId("student").replaceChildren(make("h3", {}, `${who(row)}: ${data.totals[row]} of ${data.outOf}`), ...cards);
  if (focus) byId("student").focus();
}

const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = data.ids.map((_, row) => plain(who(row)));

const columns = [
  ["Student", data.ids.map((_, row) => who(row))],
  ["Total", data.totals],
  ...Object.entries(data.questions).map(([question, { marks }]) => [question, marks]),
];
const collator = new Intl.Collator(undefined, { numeric: true });
let sortedBy = null;
let sense = 1;
let shownRows = PAGE;

function sortHeading([title], column) {
  const onclick = () => {
    sense = sortedBy === column ? -sense : 1;
    sortedBy = column;
    search();
    document.querySelectorAll("#roll th button")[column].focus();
  };
  const heading = make("th", { scope: "col" }, make("button", { onclick }, title));
  if (sortedBy === column) heading.setAttribute("aria-sort", sense > 0 ? "ascending" : "descending");
  return heading;
}

function search() {
  const query = plain(byId("search").value.trim());
  const rows = searchable.flatMap((text, row) => (text.includes(query) ? [row] : []));
  const values = columns[sortedBy]?.[1];
  // Those who have no marks for a question come last, either way.
  const blanksLast = (a, b) => (values[a] === null) - (values[b] === null);
  const ascending = (a, b) => (sortedBy ? values[a] - values[b] : collator.compare(values[a], values[b]));
  if (values) rows.sort((a, b) => blanksLast(a, b) || sense * ascending(a, b));
  const line = (row) => make("tr", {}, make("td", {}, studentButton(row)), ...columns.slice(1).map(([, marks]) => make("td", {}, marks[row] === null ? "–" : String(+marks[row].toFixed(2)))));
  const table = make("table", { id: "roll" }, make("thead", {}, make("tr", {}, ...columns.map(sortHeading))), make("tbody", {}, ...rows.slice(0, shownRows).map(line)));
  const showMore = () => {
    shownRows += 10 * PAGE;
    search();
  };
  const more = make("button", { onclick: showMore }, `Show more (${rows.length - shownRows} left)`);
  byId("matches").replaceChildren(rows.length ? table : "Nobody matches.", rows.length > shownRows ? more : "");
  if (rows.length === 1) showStudent(rows[0], false);
}

function showStatus(note = "") {
  const count = [...overrides.values()].map(typedValues).filter(({ marks, retyped }) => marks !== "" || retyped).length;
  let state = "";
  if (draft.unsaved) state = "Not saved yet.";
  else if (Object.keys(draft.rows).length) state = "Saved. Grade again with --overrides overrides.csv.";
  byId("status").textContent = `${count} override${count === 1 ? "" : "s"}. ${state} ${note}`;
  byId("status").className = draft.unsaved ? "warning" : "quiet";
}

byId("save").addEventListener("click", () => {
  const invalid = document.querySelector(".override input:invalid");
  if (invalid) return invalid.reportValidity();
  saveCsv("overrides.csv", [OVERRIDE_HEADINGS, ...overrides.values()]);
  keepDraft(false);
});
byId("search").addEventListener("input", search);
addEventListener("beforeunload", (event) => draft.unsaved && event.preventDefault());
search();
showStatus();
