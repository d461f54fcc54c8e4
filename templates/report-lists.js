/* exported reviewLists, classTable */

// Fills the lists under "What needs me". Returns a function that draws them afresh.
function reviewLists(course, scope, cards, make, showStudent) {
  const PAGE = 20;
  const FEWEST_ROWS_GROUPED = 4;

  // Returns the fields that deal with an item which is not about one student's part, if there are any.
  function fieldsFor(item) {
    if (item.partName === "follow-through") return cards.restoreBox(item.studentId, item.question);
    if (item.student && item.partName === "whole-question") return cards.questionFields(item.student, course.question(item.question));
    if (item.kind !== "disputed") return null;
    return item.part ? cards.everyoneFields(item.studentId, item.part) : cards.bonusFields(item.studentId);
  }

  function card(item) {
    const { student, part } = item;
    if (student && part) {
      const note = item.kind === "several-submissions" ? `${item.place}: '${item.answer}'. ${item.reason}` : item.reason;
      return cards.partCard(student, part, { lead: `${scope.nameOf(student)}: `, note });
    }
    const lead = [part?.label ?? item.question, item.place].filter(Boolean).join(", ");
    return make(
      "div",
      { className: "card" },
      student && make("button", { onclick: () => showStudent(student) }, scope.nameOf(student)),
      make("p", {}, lead && make("strong", {}, `${lead}: `), item.reason),
      item.answer && make("code", {}, item.answer),
      fieldsFor(item),
    );
  }

  // A saved form has a row for each part, and all are left out for the same reason.
  function oneForEachFile(items) {
    const groups = new Map();
    for (const item of items) {
      const key = JSON.stringify([item.reason, item.studentId, item.place.replace(/, row \d+$/, "")]);
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(item);
    }
    return [...groups.values()].flatMap((group) => {
      if (group.length < FEWEST_ROWS_GROUPED) return group;
      const [first] = group;
      return [{ ...first, place: `${first.place}, and ${group.length - 1} more rows that review.csv lists` }];
    });
  }

  // What is about no one student, or no one question, is everybody's to see.
  function isInScope(item) {
    const hasStudent = !item.student || scope.hasStudent(item.student);
    return hasStudent && (!course.question(item.question) || scope.hasQuestion(item.question));
  }

  function fill(list) {
    const { kind } = list.dataset;
    const all = course.review.filter((item) => item.kind === kind);
    const own = all.filter(isInScope);
    const items = kind === "unmatched-row" ? oneForEachFile(own) : own;
    const body = make("div", { className: "items" });
    const more = make("button", { onclick: addPage });
    let count = 0;
    function addPage() {
      more.before(...items.slice(count, count + PAGE).map(card));
      count += PAGE;
      more.textContent = `Show more (${items.length - count} left)`;
      more.hidden = count >= items.length;
    }
    if (own.length < all.length) body.append(make("p", { className: "quiet" }, `Your share has ${own.length} of these.`));
    body.append(more);
    list.append(body);
    addPage();
  }

  const lists = [...document.querySelectorAll("details[data-kind]")];
  const fillIfOpen = (list) => list.open && !list.hidden && !list.querySelector(".items") && fill(list);
  for (const list of lists) list.addEventListener("toggle", () => fillIfOpen(list));

  const hiddenNote = make("p", { className: "quiet" }, "These lists could name a student, so they are hidden. Mark the answers below.");
  document.querySelector("main > details")?.before(hiddenNote);

  return function draw() {
    // Reasons, notices and the names of files can all say who a student is.
    hiddenNote.hidden = !scope.hidesNames();
    for (const list of document.querySelectorAll("main > details")) list.hidden = scope.hidesNames();
    for (const list of lists) {
      list.querySelector(".items")?.remove();
      fillIfOpen(list);
    }
  };
}

// The table of the class, which can be searched and sorted, and the answers of the student chosen in it.
function classTable(course, scope, cards, make) {
  const PAGE = 20;
  const searchBox = document.getElementById("search");
  const script = document.getElementById("student");
  const collator = new Intl.Collator(undefined, { numeric: true });
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const byNumber = (one, other) => one - other;
  const columns = [
    { title: "Student", valueOf: scope.nameOf, compare: collator.compare },
    { title: "Total", valueOf: (student) => student.total, compare: byNumber },
    ...course.questions.map(({ id, marks }) => ({ title: id, valueOf: (student) => marks[student.row], compare: byNumber })),
  ];
  let searchable = [];
  let sortedBy = null;
  let sense = 1;
  let shownRows = PAGE;

  function questionCards(student, question) {
    const { row } = student;
    const own = question.parts.map((part) => cards.partCard(student, part));
    if (row in question.whole) {
      const warning = make("p", { className: "warning" }, `${question.whole[row]} The marks of its parts do not count.`);
      own.unshift(make("div", { className: "card" }, warning, cards.questionFields(student, question)));
    }
    const note = question.uncounted[row] ?? (question.marks[row] === null && "not chosen");
    return note ? [make("details", {}, make("summary", {}, `${question.id}: ${note}`), ...own)] : own;
  }

  function showStudent(student, takesFocus = true) {
    const questions = course.questions.filter((question) => scope.hasQuestion(question.id) && !question.absent.has(student.row));
    script.replaceChildren(
      make("h3", {}, `${scope.nameOf(student)}: ${student.total} of ${course.outOf}`),
      ...questions.flatMap((question) => questionCards(student, question)),
      cards.bonusFields(student.id),
    );
    if (takesFocus) script.focus();
  }

  function heading(column, place) {
    const onclick = () => {
      sense = sortedBy === column ? -sense : 1;
      sortedBy = column;
      search();
      document.querySelectorAll("#roll th button")[place].focus();
    };
    const cell = make("th", { scope: "col" }, make("button", { onclick }, column.title));
    if (sortedBy === column) cell.setAttribute("aria-sort", sense > 0 ? "ascending" : "descending");
    return cell;
  }

  function line(student) {
    const marks = columns.slice(1).map((column) => column.valueOf(student));
    return make(
      "tr",
      {},
      make("td", {}, make("button", { onclick: () => showStudent(student) }, scope.nameOf(student))),
      ...marks.map((mark) => make("td", {}, mark === null ? "–" : String(Number(mark.toFixed(2))))),
    );
  }

  // Those who have no marks for a question come last, either way.
  function inChosenOrder(oneStudent, otherStudent) {
    const one = sortedBy.valueOf(oneStudent);
    const other = sortedBy.valueOf(otherStudent);
    return (one === null) - (other === null) || sense * sortedBy.compare(one, other);
  }

  function search() {
    const query = plain(searchBox.value.trim());
    const students = searchable.filter(({ text }) => text.includes(query)).map(({ student }) => student);
    if (sortedBy) students.sort(inChosenOrder);
    const head = make("thead", {}, make("tr", {}, ...columns.map(heading)));
    const table = make("table", { id: "roll" }, head, make("tbody", {}, ...students.slice(0, shownRows).map(line)));
    const showMore = () => {
      shownRows += 10 * PAGE;
      search();
    };
    const more = make("button", { onclick: showMore }, `Show more (${students.length - shownRows} left)`);
    document.getElementById("matches").replaceChildren(students.length ? table : "Nobody matches.", students.length > shownRows ? more : "");
    if (students.length === 1) showStudent(students[0], false);
  }

  function draw() {
    searchable = scope.students().map((student) => ({ student, text: plain(scope.nameOf(student)) }));
    searchBox.value = "";
    script.replaceChildren();
    search();
  }

  searchBox.addEventListener("input", search);
  return { draw, showStudent };
}
