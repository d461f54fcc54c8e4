// Marking by keyboard: one part at a time, with equal answers together.
const TO_MARK = ["internal-error", "marked-alone", "ambiguous", "unreadable", "manual", "wrong-shape", "near-miss"];
const desk = { groups: [], at: 0 };
const waiting = data.parts.map(() => new Map());
for (const [kind, , id, question, name] of data.review) {
  if (!TO_MARK.includes(kind)) continue;
  const part = data.parts.findIndex(([partQuestion, partName]) => partQuestion === question && partName === name);
  waiting[part].set(rowOf.get(id), kind);
}
const deskPart = () => Number(byId("desk-part").value);

// Say whether this answer has been given marks, or been retyped, since the report was made.
function isRuled(row, part) {
  const key = overrideKey(row, part);
  const override = overrides.get(key);
  if (!override || override === stored.get(key)) return false;
  const [, , , marks, , , code, retyped] = override;
  return (marks !== "" || Boolean(retyped)) && code === answerCode(detail(row, part).answer);
}

function groupsOf(part) {
  const [question, , outOf] = data.parts[part];
  const { marks, uncounted } = data.questions[question];
  const lostMarks = (row) => (marks[row] !== null || row in uncounted) && detail(row, part).marks < outOf - 1e-4 && detail(row, part).verdict !== "blank";
  const rows = byId("desk-all").checked ? data.ids.map((_, row) => row).filter((row) => waiting[part].has(row) || lostMarks(row)) : [...waiting[part].keys()];
  const groups = new Map();
  for (const row of rows) {
    const { answer, expected, verdict, diagnosis } = detail(row, part);
    // The same number means something else beside another key, and an answer on paper is each student's own.
    const isOnPaper = !answer.trim() || (verdict === "manual" && /\bpaper\b|\bscript\b/i.test(answer) && answer.length < 30);
    const key = keyOf(answer.trim().replace(/\s+/g, " "), verdict, /\d/.test(answer) || verdict !== "unreadable" ? expected : "", isOnPaper && row);
    if (!groups.has(key)) groups.set(key, { rows: [], reason: diagnosis || waiting[part].get(row) || "" });
    groups.get(key).rows.push(row);
  }
  return [...groups.values()].sort((a, b) => a.reason.localeCompare(b.reason) || b.rows.length - a.rows.length);
}

function showPartList() {
  const chosen = byId("desk-part").value;
  const option = ([question, name, outOf], part) => {
    const left = [...waiting[part].keys()].filter((row) => !isRuled(row, part)).length;
    return outOf > 0 ? [make("option", { value: part }, `${question}.${name}${left ? ` (${left} to mark)` : ""}`)] : [];
  };
  byId("desk-part").replaceChildren(...data.parts.flatMap(option));
  if (chosen) byId("desk-part").value = chosen;
}

function openPart(part, focus) {
  byId("desk-part").value = part;
  desk.groups = groupsOf(part);
  desk.at = Math.max(0, desk.groups.findIndex((group) => !isRuled(group.rows[0], part)));
  showGroup(focus);
}

const firstUnmarked = (from) => [...waiting.keys(), ...waiting.keys()].slice(from).find((part) => [...waiting[part].keys()].some((row) => !isRuled(row, part)));

function move(step) {
  const next = firstUnmarked(deskPart() + 1);
  if (desk.at + step >= desk.groups.length && next !== undefined) return openPart(next, true);
  desk.at = Math.max(0, Math.min(desk.groups.length, desk.at + step));
  showGroup(true);
}

function rule(inputs, groups) {
  if (!inputs[0].reportValidity()) return;
  const part = deskPart();
  const values = inputs.map((input) => input.value.trim());
  const [marks, , retyped] = values;
  const rows = groups.flatMap((group) => group.rows).filter((row) => marks || retyped || overrides.has(overrideKey(row, part)));
  for (const row of rows) setOverride(overrideFor(row, part, values));
  if (rows.length) keepDraft(true);
  showPartList();
  move(groups.length > 1 ? desk.groups.indexOf(groups.at(-1)) + 1 - desk.at : 1);
}

function showGroup(focus) {
  const part = deskPart();
  const group = desk.groups[desk.at];
  if (!group) {
    byId("desk-place").textContent = firstUnmarked(0) === undefined ? "Nothing is left to mark. Save any overrides." : "Nothing more in this part.";
    byId("desk-card").replaceChildren(desk.groups.length ? make("button", { onclick: () => move(-1) }, "Back") : "");
    if (focus) byId("save").focus();
    return;
  }
  const [box, inputs] = overrideInputs(group.rows[0], part);
  const [marksInput, , retypedInput] = inputs;
  const [question, name, outOf] = data.parts[part];
  const sharesReason = (other) => group.reason && other.reason === group.reason && !isRuled(other.rows[0], part);
  const alike = desk.groups.filter((other) => other === group || sharesReason(other));
  const count = alike.reduce((sum, other) => sum + other.rows.length, 0);
  // A retyped answer is one student's number, and never another answer's.
  const forAll = () => rule(inputs, retypedInput.value ? [group] : alike);
  const retype = () => {
    retypedInput.value ||= detail(group.rows[0], part).answer;
    marksInput.value = "";
    retypedInput.focus();
    retypedInput.select();
  };
  const buttons = [
    make("button", { onclick: () => rule(inputs, [group]) }, `Set for ${group.rows.length}, and go on`),
    alike.length > 1 && make("button", { onclick: forAll }, `Set for all ${count} with “${group.reason}”`),
    make("button", { onclick: () => move(-1) }, "Back"),
    make("button", { onclick: () => move(1) }, "Skip"),
  ];
  box.addEventListener("keydown", (event) => {
    const inMarks = event.target === marksInput && !(event.ctrlKey || event.metaKey);
    const action = {
      Enter: () => (event.shiftKey ? forAll() : rule(inputs, [group])),
      ArrowDown: () => move(1),
      ArrowUp: () => move(-1),
      a: inMarks && (() => (marksInput.value = outOf)),
      r: inMarks && retype,
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
  const names = group.rows.slice(0, 3).map(who).join(", ") + (group.rows.length > 3 ? ` and ${group.rows.length - 3} more` : "");
  const fields = make("div", {}, box, make("div", { className: "row" }, ...buttons));
  byId("desk-card").replaceChildren(partCard(group.rows[0], part, `${names}: `, "", fields));
  byId("desk-place").textContent = `${question}.${name}: answer ${desk.at + 1} of ${desk.groups.length}, given by ${group.rows.length}.`;
  if (focus) {
    marksInput.focus();
    marksInput.select();
  }
}

// An exam's own report.js may be too old to have what this needs.
if (data.ids.length && data.outOf && typeof setOverride === "function") {
  byId("marking").hidden = false;
  showPartList();
  openPart(firstUnmarked(0) ?? deskPart(), false);
  for (const id of ["desk-part", "desk-all"]) byId(id).addEventListener("change", () => openPart(deskPart(), false));
  document.querySelector('a[href="#desk"]').addEventListener("click", () => setTimeout(() => showGroup(true)));
}
