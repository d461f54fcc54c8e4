/* exported readClass */

// Reads the marks that the report embeds. The page holds them as lists, to stay small; here they get names.
function readClass() {
  const data = JSON.parse(document.querySelector("script.class").textContent);
  const chunks = [...document.querySelectorAll("script.details")];
  const parsedChunks = new Map();

  const students = data.ids.map((id, row) => ({
    row,
    id,
    name: data.names[row],
    total: data.totals[row],
    section: data.seats.sections[row],
    place: data.seats.places[row],
    placeInSection: data.seats.placesInSection[row],
    alias: data.seats.aliases[row],
  }));
  const studentsById = new Map(students.map((student) => [student.id, student]));
  const parts = data.parts.map(([question, name, outOf], index) => ({ index, question, name, outOf, label: `${question}.${name}` }));
  const partsByLabel = new Map(parts.map((part) => [part.label, part]));
  const questions = Object.entries(data.questions).map(([id, facts]) => ({
    ...facts,
    id,
    absent: new Set(facts.absent),
    parts: parts.filter((part) => part.question === id),
  }));
  const review = data.review.map(([kind, reason, studentId, question, partName, answer, place]) => ({
    kind,
    reason,
    studentId,
    question,
    partName,
    answer,
    place,
    student: studentsById.get(studentId),
    part: partsByLabel.get(`${question}.${partName}`),
  }));

  // Returns one student's answer to one part, with its marks. A chunk of students is parsed when first wanted.
  function detail(student, part) {
    const chunk = Math.floor(student.row / data.chunk);
    const place = student.row % data.chunk;
    if (!parsedChunks.has(chunk)) parsedChunks.set(chunk, JSON.parse(chunks[chunk].textContent));
    const { answers, expected, notes, pictures } = parsedChunks.get(chunk)[part.index];
    const [marks, verdict, diagnosis, feedback, readAs, wrong] = notes[place] ?? [part.outOf, "correct", "", "", "", []];
    return { answer: answers[place], expected: expected[place], marks, verdict, diagnosis, feedback, readAs, wrong, pictures: pictures[place] ?? [] };
  }

  return {
    students,
    parts,
    questions,
    review,
    detail,
    question: (id) => questions.find((question) => question.id === id),
    outOf: data.outOf,
    exam: data.exam,
    storageKey: data.draft,
    handMarks: data.handMarks,
  };
}
