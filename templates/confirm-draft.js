/* exported confirmingDraft */

// The decisions that were made in this browser for one exam. Every page and tab of that exam shares them.
function confirmingDraft(exam, headings) {
  const storageKey = `fem-grader-confirmed:${exam.code}`;
  let state = { desk: crypto.getRandomValues(new Uint32Array(2)).join("-"), by: "", decisions: {}, isSaved: true };
  let isKept = true;

  function load() {
    try {
      if (isKept) state = JSON.parse(localStorage.getItem(storageKey)) ?? state;
    } catch {
      isKept = false;
    }
  }

  function change(edit) {
    load();
    edit();
    try {
      localStorage.setItem(storageKey, JSON.stringify(state));
    } catch {
      isKept = false;
    }
  }

  const keyOf = (item, label = item.label) => JSON.stringify({ page: item.page, label });

  // Takes a list of { item, text, studentId }, each with a `label` if that is not the item's own.
  function record(decisions) {
    const time = new Date().toISOString();
    change(() => {
      for (const { item, text, studentId, label } of decisions) {
        state.decisions[keyOf(item, label)] = [text, item.round + 1, time, studentId];
      }
      state.isSaved = false;
    });
  }

  // Returns the text that was decided here, unless the page already shows the outcome of that.
  function textFor(item, label) {
    const [text, round] = state.decisions[keyOf(item, label)] ?? [];
    return round > item.round ? text : undefined;
  }

  function table() {
    change(() => (state.isSaved = true));
    const rows = Object.entries(state.decisions).map(([key, [text, round, time, studentId]]) => {
      const { page, label } = JSON.parse(key);
      const cells = { exam_code: exam.stamp, scanned_page: page, label, text, round, desk: state.desk, time, by: state.by, student_id: studentId };
      return headings.map((heading) => cells[heading]);
    });
    return [headings, ...rows];
  }

  load();
  return {
    record,
    textFor,
    table,
    name: () => state.by,
    setName: (name) => change(() => (state.by = name)),
    isSaved: () => state.isSaved,
    isKept: () => isKept,
  };
}
