/* global answerCards, classTable, handMarks, markerScope, markingDesk, readClass, reviewLists, saveCsv */

// The class report. Every other script of the page only defines functions, and is given here what it needs.
function startReport() {
  const course = readClass();

  // Text always goes in as text, never as markup.
  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children.filter(Boolean));
    return element;
  }

  // What this browser remembers of this exam. A browser may refuse, and then `write` returns false.
  const storage = {
    read(name) {
      try {
        return JSON.parse(localStorage.getItem(`fem-grader-${name}:${course.storageKey}`));
      } catch {
        return null;
      }
    },
    write(name, value) {
      try {
        localStorage.setItem(`fem-grader-${name}:${course.storageKey}`, JSON.stringify(value));
        return true;
      } catch {
        return false;
      }
    },
  };

  const marks = handMarks(course, storage);
  const scope = markerScope(course, storage, make, draw);
  const cards = answerCards(course, marks, make, keepDraft);
  const table = classTable(course, scope, cards, make);
  const drawLists = reviewLists(course, scope, cards, make, table.showStudent);
  // An exam's own report.html may be too old to have a desk.
  const hasDesk = course.students.length && course.outOf && document.getElementById("marking");
  const drawDesk = hasDesk ? markingDesk(course, scope, marks, cards, make) : null;

  function draw() {
    drawLists();
    drawDesk?.();
    table.draw();
  }

  function fileName() {
    const words = (text) => text.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
    // File systems limit the length of a name. Its end tells one sitting, and one marker, from another.
    const cut = (text, most) => [...words(text).join("-")].slice(0, most).join("");
    const sitting = course.exam.sitting > 1 ? `sitting-${course.exam.sitting}` : "";
    return `${["overrides", cut(course.exam.title, 40), sitting, cut(scope.marker(), 20)].filter(Boolean).join("-")}.csv`;
  }

  function showStatus(note = "") {
    const count = marks.count();
    let state = "";
    if (marks.isUnsaved()) state = "Not saved yet.";
    else if (marks.hasDraft()) state = "Saved. Give the file to grader regrade with --overrides.";
    const status = document.getElementById("status");
    status.textContent = `${count} override${count === 1 ? "" : "s"}. ${state} ${note}`;
    status.className = marks.isUnsaved() ? "warning" : "quiet";
  }

  function keepDraft() {
    showStatus(marks.keepDraft() ? "" : "This browser keeps no draft.");
  }

  document.getElementById("save").addEventListener("click", () => {
    const invalid = document.querySelector(".override input:invalid");
    if (invalid) return invalid.reportValidity();
    saveCsv(fileName(), marks.signedTable(scope.marker()));
    keepDraft();
  });
  addEventListener("beforeunload", (event) => marks.isUnsaved() && event.preventDefault());
  (document.getElementById("review") ?? document.getElementById("matches")).before(scope.panel);
  draw();
  showStatus();
}

startReport();
