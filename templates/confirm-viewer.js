/* exported scanViewer */

// The pictures that the page embeds, and the dialog that shows a whole scanned page.
function scanViewer(scans, make) {
  const SHEET = { width: 210, height: 297 };
  const dialog = document.getElementById("viewer");
  const holders = document.querySelectorAll("script.pictures");
  const places = new Map(scans.map((scan, place) => [scan.key, place]));
  let parsed = {};

  // Returns the address of a picture, by default that of the whole page. It is empty if there is none.
  function source(key, name) {
    if (!places.has(key)) return "";
    if (parsed.key !== key) parsed = { key, files: JSON.parse(holders[places.get(key)].textContent) };
    const file = name ?? Object.keys(parsed.files)[0];
    return parsed.files[file] ? `data:image/${file.endsWith(".jpg") ? "jpeg" : "webp"};base64,${parsed.files[file]}` : "";
  }

  function outline([x, y, width, height]) {
    const element = make("div");
    const [left, across] = [x, width].map((side) => `${(100 * side) / SHEET.width}%`);
    const [top, down] = [y, height].map((side) => `${(100 * side) / SHEET.height}%`);
    Object.assign(element.style, { left, top, width: across, height: down });
    return element;
  }

  function open(item, key = item.page) {
    const scan = scans[places.get(key)];
    if (!scan) return;
    const siblings = scan.student === null ? [scan] : scans.filter((other) => other.student === scan.student);
    const turn = (step) => open(item, siblings.at((siblings.indexOf(scan) + step) % siblings.length).key);
    const image = make("img", { src: source(key), alt: scan.title });
    const mark = key === item.page && item.place && scan.isLinedUp && outline(item.place);
    let quarters = 0;
    const rotate = () => (image.style.transform = `rotate(${90 * ++quarters}deg)`);
    const bar = make(
      "div",
      { className: "row" },
      make("button", { onclick: () => dialog.close() }, "Close (Esc)"),
      siblings.length > 1 && make("button", { onclick: () => turn(1) }, "This student's next page (→)"),
      !scan.isLinedUp && make("button", { onclick: rotate }, "Turn it round"),
      scan.title,
    );
    dialog.replaceChildren(bar, make("div", { className: "sheet" }, image, mark));
    dialog.onkeydown = (event) => {
      const action = { ArrowRight: () => turn(1), ArrowLeft: () => turn(-1), F2: () => dialog.close() }[event.key];
      if (!action) return;
      event.preventDefault();
      action();
    };
    if (!dialog.open) dialog.showModal();
    bar.firstChild.focus();
    if (mark) image.decode().then(() => mark.scrollIntoView({ block: "center" }), () => {});
  }

  return { source, open };
}
