/* global confirmingCards, confirmingDraft, saveCsv, scanViewer */

// The page on which a person confirms scanned boxes, a screenful at a time.
function startConfirming() {
  const data = JSON.parse(document.querySelector("script.desk").textContent);
  const KEYS = "↓ skips, ↑ goes back, and F2 opens the whole page.";
  const SECTIONS = {
    pages: { title: "Pages", size: 12, help: `Type whose each page is, or - to set it aside, and press Enter. ${KEYS}` },
    boxes: { title: "Written boxes", size: 40, help: `Enter accepts a reading, and typing corrects it. Many are here only because no mark may be lost on a machine's reading. Type what is written, right or wrong: - if nothing counts, or ? to mark it by hand. ${KEYS}` },
    empty: { title: "Empty boxes", size: 96, help: "These look empty. If one is not, type what it holds. Then Enter confirms the others that are in view." },
    accepted: { title: "Accepted automatically", size: 200, help: "Each was read confidently, has clean ink and earns its marks." },
    confirmed: { title: "Confirmed by a person", size: 200, help: "" },
  };
  // In milliseconds. An Enter that comes sooner was meant for what was shown before.
  const TIME_TO_LOOK = 500;
  const byId = (id) => document.getElementById(id);

  // Text always goes in as text, never as markup.
  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children.filter(Boolean));
    return element;
  }

  const draft = confirmingDraft(data.exam, data.words.headings);
  const viewer = scanViewer(data.scans, make);
  const cards = confirmingCards({ data, draft, viewer, make, move, onChange: showProgress });
  const names = Object.keys(data.sections);
  let lists;
  let section;
  let start = 0;
  let offeredAt = 0;

  // Shares follow the class list, so a later run moves nobody to another assistant.
  function isMine(item) {
    const shares = Math.max(1, Number(byId("shares").value));
    const share = Math.min(shares, Math.max(1, Number(byId("share").value)));
    const words = [...(data.students[item.student] ?? []), item.label, item.title].join(" ").toLowerCase();
    const wanted = byId("search").value.toLowerCase().split(" ");
    return (item.student ?? 0) % shares === share - 1 && wanted.every((word) => words.includes(word));
  }

  const leftIn = (name) => lists[name].filter((item) => !cards.isDone(item)).length;
  const shownCards = () => [...byId("cards").children].filter((card) => card.item);
  const focusOn = (card) => card?.querySelector("input").focus();

  function choose() {
    lists = Object.fromEntries(names.map((name) => [name, data.sections[name].filter(isMine)]));
    openSection(names.find(leftIn) ?? names.find((name) => lists[name].length) ?? names[0], false);
  }

  function openSection(name, takesFocus) {
    section = name;
    const first = data.isContactSheet ? 0 : Math.max(0, lists[name].findIndex((item) => !cards.isDone(item)));
    showScreen(first - (first % SECTIONS[name].size), takesFocus);
  }

  function showScreen(first, takesFocus) {
    const { size, help } = SECTIONS[section];
    const items = lists[section];
    start = first;
    byId("help").textContent = items.length ? help : "There is nothing here.";
    byId("cards").className = section;
    byId("cards").replaceChildren(...cards.cardsFor(items, start, start + size));
    const isBulk = section === "empty" && items.length > 0;
    byId("all-empty").hidden = !isBulk;
    const controls = [
      start > 0 && make("button", { onclick: () => showScreen(start - size, true) }, "Previous screen"),
      start + size < items.length && make("button", { onclick: () => showScreen(start + size, true) }, "Next screen"),
      items.length > size && `${start + 1} to ${Math.min(items.length, start + size)} of ${items.length}`,
    ];
    byId("paging").replaceChildren(...controls.filter(Boolean));
    showProgress();
    if (!takesFocus) return;
    scrollTo(0, 0);
    if (isBulk) offerRest();
    else focusOn(shownCards().find((card) => !cards.isDone(card.item)) ?? shownCards()[0]);
  }

  const undoneCards = () => shownCards().filter((card) => !cards.isDone(card.item));

  function offerRest() {
    undoneCards()[0]?.scrollIntoView({ block: "start" });
    offeredAt = performance.now();
    byId("all-empty").focus({ preventScroll: true });
  }

  // Only what can be seen is confirmed.
  function confirmInView() {
    if (performance.now() - offeredAt < TIME_TO_LOOK) return;
    const bottom = document.querySelector(".bar").getBoundingClientRect().top;
    const isInView = (card) => {
      const place = (card.querySelector("img") ?? card).getBoundingClientRect();
      return place.top >= -1 && place.bottom <= bottom;
    };
    undoneCards().filter(isInView).forEach((card) => card.accept());
    if (undoneCards().length) offerRest();
    else goOn();
  }

  // Goes to the next screen, or to the next section that has work left, or to the button that saves.
  function goOn() {
    const { size } = SECTIONS[section];
    const next = names.slice(names.indexOf(section) + 1).find(leftIn);
    if (start + size < lists[section].length) showScreen(start + size, true);
    else if (next && !data.isContactSheet) openSection(next, true);
    else byId("save").focus();
  }

  function move(card, step) {
    const shown = shownCards();
    const place = shown.indexOf(card) + step;
    if (shown[place]) focusOn(shown[place]);
    else if (step > 0 && section === "empty") offerRest();
    else if (step > 0) goOn();
    else if (start > 0) {
      showScreen(start - SECTIONS[section].size, false);
      focusOn(shownCards().at(-1));
    }
  }

  function showProgress() {
    for (const [place, name] of names.entries()) {
      const count = data.isContactSheet ? lists[name].length : `${leftIn(name)} left`;
      Object.assign(byId("sections").children[place], { textContent: `${SECTIONS[name].title} (${count})`, ariaCurrent: name === section });
    }
    const left = names.reduce((sum, name) => sum + leftIn(name), 0);
    const sentences = [
      !data.isContactSheet && (left ? `${left} left.` : "Nothing is left to confirm."),
      !draft.isSaved() && "Not saved yet.",
      draft.isSaved() && names.some((name) => leftIn(name) < lists[name].length) && "Saved. Give the file to grader regrade with --overrides.",
      !draft.isKept() && "This browser keeps no draft, so save before you close it.",
    ];
    Object.assign(byId("status"), { textContent: sentences.filter(Boolean).join(" "), className: draft.isSaved() ? "quiet" : "warning" });
  }

  function save() {
    const words = (text) => [...(text.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join("-")].slice(0, 40).join("");
    saveCsv(`${["confirmed", words(data.exam.title), words(draft.name())].filter(Boolean).join("-")}.csv`, draft.table());
    showProgress();
  }

  byId("students").append(...data.students.map(([id, name]) => make("option", { value: id }, name)));
  byId("sections").append(...names.map((name) => make("button", { onclick: () => openSection(name, true) })));
  byId("by").value = draft.name();
  byId("by").addEventListener("input", () => draft.setName(byId("by").value.trim()));
  for (const id of ["share", "shares", "search"]) byId(id).addEventListener("input", choose);
  byId("save").addEventListener("click", save);
  byId("all-empty").addEventListener("click", confirmInView);
  byId("all-empty").addEventListener("keydown", (event) => event.repeat && event.preventDefault());
  addEventListener("beforeunload", (event) => !draft.isSaved() && !draft.isKept() && event.preventDefault());
  choose();
  if (!data.isContactSheet) showScreen(start, true);
}

startConfirming();
