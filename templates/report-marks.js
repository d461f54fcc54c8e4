/* exported handMarks */

// The hand marks: those that the last run kept, and a draft of those typed here since.
// A row is an object keyed by the headings of an overrides file. A target is what a row is for:
// { studentId, question, part, outOf, answer }, where a bonus and a row for everyone have no answer.
function handMarks(course, storage) {
  const LONGEST_ANSWER = 4000;
  const keyOfRow = (row) => JSON.stringify([row.student_id, row.question, row.part]);
  const keyOf = (target) => JSON.stringify([target.studentId, target.question, target.part]);
  const isFilled = (row) => row.marks !== "" || row.retyped !== "";
  const agree = (one, other) => one.marks === other.marks && one.retyped === other.retyped;

  const kept = new Map();
  for (const row of course.handMarks) kept.set(keyOfRow(row), [...(kept.get(keyOfRow(row)) ?? []), row]);
  const keptCodes = (key) => (kept.get(key) ?? []).map((row) => row.code).join(" ") || "nothing";

  const draft = new Map(Object.entries(storage.read("marks") ?? olderDraft()));
  for (const [key, { row, isSaved }] of draft) {
    // A later run has taken this row, or another for the same part. One that no file has is never dropped.
    if (isSaved && row.replaces !== keptCodes(key)) draft.delete(key);
  }

  // Takes over the unsaved rows that a report of an earlier release left in this browser.
  function olderDraft() {
    const older = storage.read("report");
    const entries = {};
    for (const [key, entry] of Object.entries(older?.unsaved ? older.rows : {})) {
      const row = Object.fromEntries(course.exam.headings.map((heading, column) => [heading, String(entry.row[column] ?? "")]));
      const isKept = kept.get(key)?.some((keptRow) => agree(keptRow, row));
      if (!isKept) entries[key] = { row: { ...row, replaces: "nothing", exam_code: course.exam.stamp }, isSaved: false };
    }
    return entries;
  }

  // The same fingerprint as answer_code in overrides.py.
  function answerCode(answer) {
    const start = [...answer].slice(0, LONGEST_ANSWER).join("");
    // eslint-disable-next-line no-control-regex -- Python counts these four among the spaces.
    const characters = [...start.replace(/[\p{White_Space}\x1c-\x1f]/gu, "")];
    const code = characters.reduce((sum, character) => (Math.imul(sum, 65599) + character.codePointAt(0)) >>> 0, 0);
    return `x${code.toString(16).padStart(8, "0")}`;
  }

  // Returns the marks, reason and retyped answer to show for a target. Neither side of a dispute is shown.
  function valuesOf(target) {
    const rows = kept.get(keyOf(target)) ?? [];
    const agreed = rows.every((row) => agree(row, rows[0])) ? rows[0] : undefined;
    const { marks = "", reason = "", retyped = "" } = draft.get(keyOf(target))?.row ?? agreed ?? {};
    return { marks, reason, retyped };
  }

  // A row with no marks and no retyped answer withdraws a hand mark.
  function set(target, { marks, reason, retyped }) {
    const key = keyOf(target);
    const row = {
      student_id: target.studentId,
      question: target.question,
      part: target.part,
      marks,
      reason,
      out_of: target.outOf ?? "",
      answer_code: target.answer === undefined ? "" : answerCode(target.answer),
      retyped,
      marker: "",
      source: "",
      replaces: keptCodes(key),
      exam_code: course.exam.stamp,
    };
    draft.set(key, { row, isSaved: false });
  }

  // Says whether this answer has been given marks, or been retyped, since the report was made.
  function isRuled(target) {
    const row = draft.get(keyOf(target))?.row;
    return Boolean(row) && isFilled(row) && row.answer_code === answerCode(target.answer);
  }

  function allRows() {
    const untouched = [...kept].filter(([key]) => !draft.has(key)).flatMap(([, rows]) => rows);
    return [...untouched, ...[...draft.values()].map((entry) => entry.row)];
  }

  // Puts the marker's name to the rows that are not yet saved, and returns the table of an overrides file.
  function signedTable(marker) {
    for (const entry of draft.values()) {
      if (!entry.isSaved) entry.row.marker = marker;
      entry.isSaved = true;
    }
    const { headings } = course.exam;
    return [headings, ...allRows().map((row) => headings.map((heading) => row[heading]))];
  }

  return {
    keyOf,
    valuesOf,
    set,
    isRuled,
    signedTable,
    has: (target) => draft.has(keyOf(target)) || kept.has(keyOf(target)),
    count: () => new Set(allRows().filter(isFilled).map(keyOfRow)).size,
    hasDraft: () => draft.size > 0,
    isUnsaved: () => [...draft.values()].some((entry) => !entry.isSaved),
    keepDraft: () => storage.write("marks", Object.fromEntries(draft)),
  };
}
