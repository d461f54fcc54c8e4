/* exported confirmingCards */

// The cards for boxes and pages. `move` is called with a card and a step, and `onChange` after each decision.
function confirmingCards({ data, draft, viewer, make, move, onChange }) {
  const { nothing, which } = data.words;
  const WIDEST_SMALL_BOX = 60;
  const idOf = (item) => data.students[item.student]?.[0] ?? "";
  const loose = (text) => text.trim().toLowerCase().replace(/^0+(?=\d+$)/, "");
  const isDone = (item) => draft.textFor(item) !== undefined;

  function picture(item, name) {
    const src = viewer.source(item.page, name);
    return src && make("img", { src, alt: `The scan of ${item.title ?? item.label}`, onclick: () => viewer.open(item) });
  }

  // `decide` returns the decisions that the fields stand for, or a sentence that says why they cannot be taken.
  function card(item, className, children, decide) {
    const warning = make("small", { className: "warning" });
    const element = make("div", { className: `card ${className}` }, ...children, warning);
    element.classList.toggle("done", isDone(item));
    element.item = item;
    element.decide = decide;
    element.accept = () => {
      const decisions = decide();
      warning.textContent = typeof decisions === "string" ? decisions : "";
      if (warning.textContent) return false;
      draft.record(decisions);
      element.classList.add("done");
      onChange();
      return true;
    };
    // What was typed is kept however the field is left.
    element.addEventListener("change", () => element.accept());
    element.addEventListener("focusin", (event) => event.target.type === "text" && event.target.select());
    element.addEventListener("keydown", (event) => {
      // A key that is held down must not accept what nobody has looked at.
      const enter = () => !event.repeat && element.accept() && move(element, 1);
      const actions = { Enter: enter, ArrowDown: () => move(element, 1), ArrowUp: () => move(element, -1), F2: () => viewer.open(item) };
      if (!actions[event.key]) return;
      event.preventDefault();
      actions[event.key]();
    });
    return element;
  }

  const field = (label, value, more) => make("input", { type: "text", value, ariaLabel: label, autocomplete: "off", spellcheck: false, ...more });

  function boxCard(item) {
    const title = `${idOf(item)} ${item.label}`;
    const input = field(title, draft.textFor(item) ?? item.text, { placeholder: item.hasInk ? "" : "empty" });
    const decide = () => {
      const text = input.value.trim();
      if (!text && item.hasInk) return `Type what is written, ${nothing} if nothing counts, or ? to mark it by hand.`;
      return [{ item, text: text || nothing, studentId: idOf(item) }];
    };
    const caption = make("small", {}, [title, item.note].filter(Boolean).join(": "));
    return card(item, item.place[2] > WIDEST_SMALL_BOX ? "wide" : "", [picture(item, item.picture), input, caption], decide);
  }

  function missingCard(item) {
    const box = make("input", { type: "checkbox", checked: (draft.textFor(item) ?? item.text) === nothing });
    box.style.width = "auto";
    const decide = () => [{ item, text: box.checked ? nothing : "missing", studentId: idOf(item) }];
    const advice = make("small", {}, "Look for it among the paper, and scan it. Until then its parts have no marks.");
    return card(item, "", [make("strong", {}, item.title), make("label", {}, box, " It was not handed in, and counts as blank."), advice], decide);
  }

  // `before` is the page that came before it in the list.
  function pageCard(item, before) {
    const input = field(`The student of ${item.title}`, draft.textFor(item) ?? item.text, { placeholder: "student id" });
    input.setAttribute("list", "students");
    const number = item.asksNumber && field("Its page in the answer sheet", draft.textFor(item, which) ?? item.number ?? "", { placeholder: "page of the sheet, if any" });
    // Enter must not pass over the second field, which would make this an extra page.
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !number || !input.value.trim() || input.value.trim() === nothing) return;
      event.stopPropagation();
      number.focus();
    });
    const name = make("strong");
    const student = () => data.students.find(([id]) => id === input.value.trim()) ?? data.students.find(([id]) => loose(id) === loose(input.value));
    const showName = () => (name.textContent = student()?.[1] ?? "");
    input.addEventListener("input", showName);
    // A sheet's pages are usually scanned in order, but a person still has to agree.
    input.addEventListener("focus", () => {
      const follows = before && item.sheet && before.sheet === item.sheet && before.file === item.file && before.number + 1 === item.number;
      if (follows && !input.value) input.value = draft.textFor(before) ?? "";
      showName();
    });
    showName();
    const decide = () => {
      const text = student()?.[0] ?? input.value.trim();
      if (!text) return `Type the student's id, or ${nothing} to set the page aside.`;
      if (text !== nothing && data.hasRoster && !student()) return "No student has this id.";
      if (number && !/^(\d*|-)$/.test(number.value.trim())) return "Type the number of the page, or nothing for an extra page.";
      const numbered = number ? [{ item, label: which, text: number.value.trim() || nothing, studentId: text }] : [];
      return [{ item, text, studentId: text }, ...numbered];
    };
    const sheet = item.sheet && `${item.sheet}, page ${item.number}. `;
    const isStrip = item.picture !== "page.webp";
    return card(item, isStrip ? "wide" : "", [picture(item, item.picture), input, number, name, make("small", {}, `${item.title}. ${sheet}${item.note}`)], decide);
  }

  // A part with a correction or other writing beside it is shown whole, before its boxes.
  function wholePartCard(item) {
    const words = `${idOf(item)} ${item.part}: ${item.caution} Type the answers as the student meant them, with any unit or factor. F2 opens the page.`;
    return make("div", { className: "card wide" }, make("strong", {}, words), picture(item, item.surroundings));
  }

  function cardsFor(items, start, end) {
    return items.slice(start, end).flatMap((item, place) => {
      const before = items[start + place - 1];
      if (item.isMissing) return [missingCard(item)];
      if (!item.place) return [pageCard(item, before)];
      const isNewPart = !place || before.page !== item.page || before.surroundings !== item.surroundings;
      return item.caution && isNewPart ? [wholePartCard(item), boxCard(item)] : [boxCard(item)];
    });
  }

  return { cardsFor, isDone, idOf };
}
