const PAGE = 20;
const data = JSON.parse(document.querySelector("script.class").textContent);
const chunks = [...document.querySelectorAll("script.details")];
const parsed = new Map();
const rowOf = new Map(data.ids.map((id, row) => [id, row]));
const keyOf = (...names) => JSON.stringify(names);
const overrides = new Map(data.overrides.map((row) => [keyOf(...row.slice(0, 3)), row]));
const byId = (id) => document.getElementById(id);
let unsaved = false;

// Text always goes in as text, never as markup.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child));
  return element;
}

// A thousand students are parsed at a time, when first wanted.
function detail(row, part) {
  const [chunk, at] = [Math.floor(row / data.chunk), row % data.chunk];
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
  const rows = found[1].split("; ").map((row) => make("tr", {}, ...row.split(", ").map(cell)));
  return make("div", {}, heading, make("div", { className: "scroll" }, make("table", { className: "matrix" }, ...rows)));
}

// The same fingerprint as answer_code in overrides.py.
function answerCode(answer) {
  const characters = [...answer.replace(/[\p{White_Space}\x1c-\x1f]/gu, "")];
  const code = characters.reduce((sum, each) => (Math.imul(sum, 65599) + each.codePointAt(0)) >>> 0, 0);
  return `x${code.toString(16).padStart(8, "0")}`;
}

function overrideFields(id, question, part, outOf, answer) {
  const key = keyOf(id, question, part);
  const [, , , marks = "", reason = ""] = overrides.get(key) ?? [];
  const inputs = [make("input", { type: "number", min: 0, max: outOf, step: "any", value: marks }), make("input", { value: reason, size: 36 })];
  const box = make("div", { className: "override" }, make("label", {}, "Set marks ", inputs[0]), make("label", {}, "Reason ", inputs[1]));
  box.dataset.key = key;
  box.addEventListener("input", () => {
    // A row with no marks withdraws an override that an earlier run kept.
    overrides.set(key, [id, question, part, inputs[0].value, inputs[1].value, outOf, answerCode(answer)]);
    for (const twin of document.querySelectorAll(".override")) {
      if (twin !== box && twin.dataset.key === key) twin.querySelectorAll("input").forEach((input, at) => (input.value = inputs[at].value));
    }
    unsaved = true;
    showStatus("Not saved yet.");
  });
  return box;
}

function partCard(row, part, lead = "", note = "") {
  const [question, name, outOf] = data.parts[part];
  const mark = detail(row, part);
  const score = `${+mark.marks.toFixed(2)} of ${+outOf.toFixed(2)}`;
  return make(
    "div",
    { className: `card ${mark.verdict}` },
    make("p", {}, make("strong", {}, `${lead}${question}.${name}`), ` ${mark.verdict}, ${score}`, mark.diagnosis && ` (${mark.diagnosis})`),
    make("p", {}, mark.feedback),
    note && note !== mark.feedback && make("p", { className: "warning" }, note),
    make("div", { className: "pair" }, shown("Answer", mark.readAs || mark.answer, mark.wrong, !!mark.readAs), shown("Key", mark.expected, [], true)),
    mark.readAs && mark.readAs !== mark.answer && make("p", { className: "quiet" }, "Typed as ", make("code", {}, mark.answer)),
    outOf > 0 && overrideFields(data.ids[row], question, name, outOf, mark.answer),
  );
}

const who = (row) => (data.names[row] ? `${data.names[row]} (${data.ids[row]})` : data.ids[row]);
const studentButton = (row) => make("button", { onclick: () => showStudent(row) }, who(row));

function reviewCard([kind, reason, id, question, name, answer, place]) {
  const [row, part] = [rowOf.get(id), data.parts.findIndex((each) => each[0] === question && each[1] === name)];
  const note = kind === "several-submissions" ? `${place}: '${answer}'. ${reason}` : reason;
  if (row !== undefined && part >= 0) return partCard(row, part, `${who(row)}: `, note);
  const lead = [question, place].filter((text) => text).join(", ");
  return make("div", { className: "card" }, row !== undefined && studentButton(row), make("p", {}, lead && make("strong", {}, `${lead}: `), reason), answer && make("code", {}, answer), name === "follow-through" && restoreBox(id, question, name));
}

function restoreBox(...whose) {
  const box = make("input", { type: "checkbox" });
  box.addEventListener("change", () => {
    overrides.set(keyOf(...whose), [...whose, box.checked ? 1 : "", "", "", ""]);
    unsaved = true;
    showStatus("Not saved yet.");
  });
  return make("label", {}, box, " Restore follow-through");
}

for (const list of document.querySelectorAll("details[data-kind]")) {
  const items = data.review.filter(([kind]) => kind === list.dataset.kind);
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
  const cards = data.parts.map((_, part) => partCard(row, part));
  byId("student").replaceChildren(make("h3", {}, `${who(row)}: ${data.totals[row]} of ${data.outOf}`), ...cards);
  if (focus) byId("student").focus();
}

const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = data.ids.map((_, row) => plain(who(row)));

function search() {
  const query = plain(byId("search").value.trim());
  const rows = searchable.flatMap((text, row) => (text.includes(query) ? [row] : []));
  const rest = rows.length > PAGE ? `and ${rows.length - PAGE} more` : rows.length ? "" : "Nobody matches.";
  byId("matches").replaceChildren(...rows.slice(0, PAGE).map(studentButton), rest);
  if (rows.length === 1) showStudent(rows[0], false);
}

function showStatus(note = "") {
  const count = [...overrides.values()].filter((row) => row[3] !== "").length;
  byId("status").textContent = `${count} override${count === 1 ? "" : "s"}. ${note}`;
}

byId("save").addEventListener("click", () => {
  const invalid = document.querySelector(".override input:invalid");
  if (invalid) return invalid.reportValidity();
  saveCsv("overrides.csv", [["student_id", "question", "part", "marks", "reason", "out_of", "answer_code"], ...overrides.values()]);
  unsaved = false;
  showStatus("Saved. Grade again with --overrides overrides.csv.");
});
byId("search").addEventListener("input", search);
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
search();
showStatus();
