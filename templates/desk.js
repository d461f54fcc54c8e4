/* exported markingDesk */

// Marking by keyboard: one part at a time, with equal answers together. Returns a function that draws it afresh.
function markingDesk(course, scope, marks, cards, make) {
  const TO_MARK = ["internal-error", "marked-alone", "disputed", "ambiguous", "unreadable", "manual", "wrong-shape", "wrong-dimension", "near-miss"];
  const NAMES_SHOWN = 3;
  const partList = document.getElementById("desk-part");
  const takesAll = document.getElementById("desk-all");
  const placeLine = document.getElementById("desk-place");
  const cardHolder = document.getElementById("desk-card");

  // For each part, the review item of each student whose answer waits for marks.
  const waiting = new Map(course.parts.map((part) => [part, new Map()]));
  for (const item of course.review) {
    if (TO_MARK.includes(item.kind) && item.student && item.part) waiting.get(item.part).set(item.student, item);
  }
  let parts = [];
  let part;
  let groups = [];
  let place = 0;

  const isRuled = (student, inPart) => marks.isRuled(cards.partTarget(student, inPart));
  const leftIn = (inPart) => [...waiting.get(inPart).keys()].filter((student) => scope.hasStudent(student) && !isRuled(student, inPart)).length;
  const firstUnmarked = (start) => [...parts.slice(start), ...parts].find(leftIn);

  function hasLostMarks(student) {
    const { marks: questionMarks, uncounted, whole } = course.question(part.question);
    const isTaken = questionMarks[student.row] !== null || student.row in uncounted;
    const detail = course.detail(student, part);
    return isTaken && !(student.row in whole) && detail.marks < part.outOf - 1e-4 && detail.verdict !== "blank";
  }

  // Returns a key that is the same for answers that can be marked together.
  function likeness(student, isDisputed) {
    const { answer, expected, verdict, pictures } = course.detail(student, part);
    const pointsToPaper = ["manual", "unreadable"].includes(verdict) && /\bpaper\b|\bscript\b/i.test(answer) && answer.length < 30;
    // An answer on paper is each student's own, and so is a dispute.
    if (isDisputed || pointsToPaper || pictures?.length || !answer.trim()) return student.row;
    // The same number means something else beside another key.
    const keyMatters = /\d/.test(answer) || verdict !== "unreadable";
    return JSON.stringify([answer.trim().replace(/\s+/g, " "), verdict, keyMatters ? expected : ""]);
  }

  function groupsOfPart() {
    const found = new Map();
    for (const student of scope.students()) {
      const item = waiting.get(part).get(student);
      if (!item && !(takesAll.checked && hasLostMarks(student))) continue;
      const isDisputed = item?.kind === "disputed";
      const key = likeness(student, isDisputed);
      const reason = course.detail(student, part).diagnosis || item?.kind || "";
      if (!found.has(key)) found.set(key, { students: [], reason, note: isDisputed ? item.reason : "" });
      found.get(key).students.push(student);
    }
    return [...found.values()].sort((one, other) => one.reason.localeCompare(other.reason) || other.students.length - one.students.length);
  }

  function showPartList() {
    const option = (listed) => {
      const left = leftIn(listed);
      return make("option", { value: listed.index, selected: listed === part }, left ? `${listed.label} (${left} to mark)` : listed.label);
    };
    partList.replaceChildren(...parts.map(option));
  }

  function openPart(chosen, takesFocus) {
    part = chosen;
    groups = part ? groupsOfPart() : [];
    place = Math.max(0, groups.findIndex((group) => !isRuled(group.students[0], part)));
    showPartList();
    showGroup(takesFocus);
  }

  function move(step) {
    const next = firstUnmarked(parts.indexOf(part) + 1);
    if (place + step >= groups.length && next) return openPart(next, true);
    place = Math.max(0, Math.min(groups.length, place + step));
    showGroup(true);
  }

  function rule(fields, ruled) {
    if (!fields.inputs.marks.reportValidity()) return;
    const values = fields.typed();
    const isBlank = !values.marks && !values.retyped;
    // To pass over a dispute with empty fields must not withdraw both of its marks.
    const students = ruled.filter((group) => !(isBlank && group.note)).flatMap((group) => group.students);
    const targets = students.map((student) => cards.partTarget(student, part)).filter((target) => !isBlank || marks.has(target));
    if (targets.length) cards.record(targets, values);
    showPartList();
    move(groups.indexOf(ruled.at(-1)) + 1 - place);
  }

  function showEnd(takesFocus) {
    placeLine.textContent = firstUnmarked(0) ? "Nothing more in this part." : "Nothing is left to mark. Save any overrides.";
    cardHolder.replaceChildren(groups.length ? make("button", { onclick: () => move(-1) }, "Back") : "");
    if (takesFocus) document.getElementById("save").focus();
  }

  // Gives a group's fields their keys, and returns the buttons that do the same.
  function controls(group, fields) {
    const { inputs } = fields;
    const sharesReason = (other) => group.reason && other.reason === group.reason && !other.note && !isRuled(other.students[0], part);
    const alike = groups.filter((other) => other === group || sharesReason(other));
    const count = alike.reduce((sum, other) => sum + other.students.length, 0);
    const forGroup = () => rule(fields, [group]);
    // A retyped answer is one student's number, and never another answer's.
    const forAlike = () => rule(fields, inputs.retyped.value ? [group] : alike);
    const giveAll = () => {
      inputs.marks.value = part.outOf;
    };
    const retype = () => {
      inputs.retyped.value ||= course.detail(group.students[0], part).answer;
      inputs.marks.value = "";
      inputs.retyped.focus();
      inputs.retyped.select();
    };
    fields.box.addEventListener("keydown", (event) => {
      const isInMarks = event.target === inputs.marks && !(event.ctrlKey || event.metaKey);
      const actions = { Enter: event.shiftKey ? forAlike : forGroup, ArrowDown: () => move(1), ArrowUp: () => move(-1) };
      const action = (isInMarks ? { ...actions, a: giveAll, r: retype } : actions)[event.key];
      if (!action) return;
      event.preventDefault();
      action();
    });
    return make(
      "div",
      { className: "row" },
      make("button", { onclick: forGroup }, `Set for ${group.students.length}, and go on`),
      alike.length > 1 && make("button", { onclick: forAlike }, `Set for all ${count} with “${group.reason}”`),
      make("button", { onclick: () => move(-1) }, "Back"),
      make("button", { onclick: () => move(1) }, "Skip"),
    );
  }

  function showGroup(takesFocus) {
    const group = groups[place];
    if (!group) return showEnd(takesFocus);
    const { students } = group;
    const fields = cards.inputsFor(cards.partTarget(students[0], part));
    const others = students.length > NAMES_SHOWN ? ` and ${students.length - NAMES_SHOWN} more` : "";
    const lead = `${students.slice(0, NAMES_SHOWN).map(scope.nameOf).join(", ")}${others}: `;
    // A dispute names its files, which may be named after the student.
    const note = group.note && scope.hidesNames() ? "Its hand marks disagree. Set the marks to settle it." : group.note;
    const keysDiffer = new Set(students.map((student) => course.detail(student, part).expected)).size > 1;
    cardHolder.replaceChildren(cards.partCard(students[0], part, { lead, note, keysDiffer, fields: make("div", {}, fields.box, controls(group, fields)) }));
    placeLine.textContent = `${part.label}: answer ${place + 1} of ${groups.length}, given by ${students.length}.`;
    if (takesFocus) {
      fields.inputs.marks.focus();
      fields.inputs.marks.select();
    }
  }

  document.getElementById("marking").hidden = false;
  partList.addEventListener("change", () => openPart(course.parts[partList.value], false));
  takesAll.addEventListener("change", () => openPart(part, false));
  document.querySelector('a[href="#desk"]')?.addEventListener("click", () => setTimeout(() => showGroup(true)));

  return function draw() {
    parts = course.parts.filter((candidate) => candidate.outOf > 0 && scope.hasQuestion(candidate.question));
    openPart(firstUnmarked(0) ?? parts[0], false);
  };
}
