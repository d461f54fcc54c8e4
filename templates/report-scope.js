/* exported markerScope */

// Who is marking, which question and students they have taken, and whether they see names.
function markerScope(course, storage, make, onChange) {
  const MOST_SHARES = 12;
  const remembered = storage.read("marker") ?? {};

  function select(options, value) {
    const element = make("select", {}, ...options.map((option) => make("option", { value: option.value }, option.text)));
    if (options.some((option) => option.value === value)) element.value = value;
    return element;
  }

  function shareOptions() {
    const options = [];
    for (let shares = 2; shares <= Math.min(MOST_SHARES, course.students.length); shares++) {
      for (let share = 1; share <= shares; share++) options.push({ value: `${share}/${shares}`, text: `${share} of ${shares}` });
    }
    return options;
  }

  const collator = new Intl.Collator(undefined, { numeric: true });
  const sections = [...new Set(course.students.map((student) => student.section))].sort(collator.compare);
  const all = { value: "", text: "All" };
  // A section's value is quoted, so that "no section" differs from "all".
  const sectionOptions = sections.map((name) => ({ value: JSON.stringify(name), text: name || "No section" }));
  const questionOptions = course.questions.map(({ id }) => ({ value: id, text: id }));
  const fields = {
    marker: make("input", { value: remembered.marker ?? "", size: 14, maxLength: 60, autocomplete: "name" }),
    question: select([all, ...questionOptions], remembered.question),
    section: select([all, ...sectionOptions], remembered.section),
    share: select([all, ...shareOptions()], remembered.share),
    hidesNames: make("input", { type: "checkbox", checked: Boolean(remembered.hidesNames) }),
  };
  for (const [name, field] of Object.entries(fields)) field.id = `scope-${name}`;
  const summary = make("p", { className: "quiet", role: "status" });
  const panel = make(
    "fieldset",
    { id: "scope" },
    make("legend", {}, "Your share of the marking"),
    make(
      "div",
      { className: "row" },
      make("label", {}, "Your name ", fields.marker),
      make("label", {}, "Question ", fields.question),
      sections.length > 1 && make("label", {}, "Section ", fields.section),
      make("label", {}, "Share ", fields.share),
      make("label", {}, fields.hidesNames, " Hide names and ids"),
    ),
    summary,
  );

  // Students are dealt out in the order of the class list, so late work moves nobody to another share.
  function hasStudent(student) {
    if (fields.section.value && fields.section.value !== JSON.stringify(student.section)) return false;
    if (!fields.share.value) return true;
    const [share, shares] = fields.share.value.split("/").map(Number);
    const place = fields.section.value ? student.placeInSection : student.place;
    return place % shares === share - 1;
  }

  const hasQuestion = (id) => !fields.question.value || fields.question.value === id;
  const hidesNames = () => fields.hidesNames.checked;

  function students() {
    const own = course.students.filter(hasStudent);
    // The order of the class list would give the names away.
    return hidesNames() ? own.sort((one, other) => one.alias - other.alias) : own;
  }

  function nameOf(student) {
    if (hidesNames()) return `Student ${student.alias}`;
    return student.name ? `${student.name} (${student.id})` : student.id;
  }

  function describe() {
    const questions = fields.question.value || "every question";
    summary.textContent = `You have ${questions} for ${students().length} of ${course.students.length} students.`;
  }

  function remember() {
    const { marker, question, section, share } = fields;
    storage.write("marker", { marker: marker.value, question: question.value, section: section.value, share: share.value, hidesNames: hidesNames() });
  }

  panel.addEventListener("input", (event) => {
    remember();
    if (event.target === fields.marker) return;
    describe();
    onChange();
  });
  describe();
  return { panel, students, hasStudent, hasQuestion, hidesNames, nameOf, marker: () => fields.marker.value.trim() };
}
