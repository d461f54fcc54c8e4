/* exported answerCards */

// The cards that show an answer beside its key, and the fields in which it is marked by hand.
// `onEdit` is called after a hand mark has changed.
function answerCards(course, marks, make, onEdit) {
  const rounded = (value) => Number(value.toFixed(2));

  const partTarget = (student, part) => ({ studentId: student.id, question: part.question, part: part.name, outOf: part.outOf, answer: course.detail(student, part).answer });
  const bonusTarget = (studentId) => ({ studentId, question: "bonus", part: "" });

  function questionTarget(student, question) {
    const answer = question.parts.map((part) => course.detail(student, part).answer).join(" ").trim();
    return { studentId: student.id, question: question.id, part: "whole-question", outOf: question.outOf, answer };
  }

  // Shows a text, or sets it out as a matrix if it is one. `wrong` has the places of the entries to stress.
  function shown(title, text, wrong, asGrid) {
    const matrix = asGrid ? /^\[(?<entries>.*)\](?<unit>.*)$/.exec(text)?.groups : undefined;
    const heading = make("p", { className: "quiet" }, matrix?.unit ? `${title}, in${matrix.unit}` : title);
    if (!matrix) {
      const content = wrong.length && asGrid ? make("mark", {}, text) : text || "(blank)";
      return make("div", {}, heading, make("code", {}, content));
    }
    let place = 0;
    const cell = (entry) => make("td", {}, wrong.includes(place++) ? make("mark", {}, entry) : entry);
    const rows = matrix.entries.split("; ").map((row) => make("tr", {}, ...row.split(/, | \| /).map(cell)));
    return make("div", {}, heading, make("div", { className: "scroll" }, make("table", { className: "matrix" }, ...rows)));
  }

  // Makes the inputs for a target. Nothing is recorded until the caller says so.
  function inputsFor(target, { label = "Set marks ", canRetype = true } = {}) {
    const values = marks.valuesOf(target);
    const inputs = {
      marks: make("input", { name: "marks", type: "number", min: 0, max: target.outOf ?? course.outOf, step: "any", value: values.marks }),
      reason: make("input", { name: "reason", value: values.reason, size: 28 }),
      retyped: make("input", { name: "retyped", value: values.retyped, size: 20 }),
    };
    // A number field drops a comma, and 0,5 would become 5.
    inputs.marks.addEventListener("beforeinput", (event) => {
      if (!event.data?.includes(",")) return;
      event.preventDefault();
      document.execCommand("insertText", false, event.data.replaceAll(",", "."));
    });
    const box = make(
      "div",
      { className: "override" },
      make("label", {}, label, inputs.marks),
      make("label", {}, "Reason ", inputs.reason),
      canRetype && make("label", {}, "Or read it as ", inputs.retyped),
    );
    const typed = () => ({ marks: inputs.marks.value, reason: inputs.reason.value.trim(), retyped: inputs.retyped.value.trim() });
    return { box, inputs, typed };
  }

  // Records the same hand mark for each target, and shows it wherever else the page has its fields.
  function record(targets, values) {
    for (const target of targets) marks.set(target, values);
    const keys = new Set(targets.map(marks.keyOf));
    for (const box of document.querySelectorAll(".override")) {
      if (!keys.has(box.dataset.key) || box.contains(document.activeElement)) continue;
      for (const input of box.querySelectorAll("input")) input.value = values[input.name];
    }
    onEdit();
  }

  // Makes inputs that record whatever is typed into them.
  function liveFields(target, options) {
    const { box, typed } = inputsFor(target, options);
    box.dataset.key = marks.keyOf(target);
    box.addEventListener("input", () => record([target], typed()));
    return box;
  }

  function restoreBox(studentId, question) {
    const target = { studentId, question, part: "follow-through" };
    const box = make("input", { type: "checkbox", checked: Number(marks.valuesOf(target).marks) > 0 });
    box.addEventListener("change", () => record([target], { marks: box.checked ? "1" : "", reason: "", retyped: "" }));
    return make("label", {}, box, " Restore follow-through");
  }

  function partCard(student, part, { lead = "", note = "", keysDiffer = false, fields } = {}) {
    const detail = course.detail(student, part);
    const score = `${rounded(detail.marks)} of ${rounded(part.outOf)}`;
    const answer = shown("Answer", detail.readAs || detail.answer, detail.wrong, Boolean(detail.readAs) || detail.answer.includes(" | "));
    return make(
      "div",
      { className: `card ${detail.verdict}` },
      make("p", {}, make("strong", {}, lead + part.label), ` ${detail.verdict}, ${score}`, detail.diagnosis && ` (${detail.diagnosis})`),
      make("p", {}, detail.feedback),
      note && note !== detail.feedback && make("p", { className: "warning" }, note),
      ...(detail.pictures ?? []).map((jpeg) => make("img", { src: `data:image/jpeg;base64,${jpeg}`, alt: "The answer as it was written", style: "display: block; max-width: 100%" })),
      make("div", { className: "pair" }, answer, shown("Key", keysDiffer ? "(each student has their own)" : detail.expected, [], true)),
      detail.readAs && detail.readAs !== detail.answer && make("p", { className: "quiet" }, "Typed as ", make("code", {}, detail.answer)),
      part.outOf > 0 && (fields ?? liveFields(partTarget(student, part))),
    );
  }

  return {
    partTarget,
    inputsFor,
    record,
    partCard,
    restoreBox,
    questionFields: (student, question) => liveFields(questionTarget(student, question), { label: `Marks for all of ${question.id} `, canRetype: false }),
    bonusFields: (studentId) => liveFields(bonusTarget(studentId), { label: "Bonus ", canRetype: false }),
    everyoneFields: (studentId, part) => liveFields({ studentId, question: part.question, part: part.name, outOf: part.outOf }, { canRetype: false }),
  };
}
