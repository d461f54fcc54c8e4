// Finds the form of the id that a student types, and puts it in the place of this page.
/* global data, fromBase64, inflate, isConfined, say, start */
const ownerField = document.getElementById("owner");

// Reduces an id to what survives a typist and a spreadsheet: no spaces, capitals or leading zeros.
function loose(id) {
  const plain = id.normalize("NFKC").replace(/\s/g, "").toLowerCase();
  return plain.replace(data.hasVersions ? /^version/ : /^#?0*(?=\d+$)/, "");
}

function ownersThatFit(typed) {
  if (data.owners.includes(typed)) return [typed];
  return data.owners.filter((owner) => loose(owner) === loose(typed));
}

async function formOf(owner) {
  const { lines, forms } = JSON.parse(new TextDecoder().decode(await inflate(fromBase64(data.forms))));
  return forms[data.owners.indexOf(owner)].map((index) => lines[index]).join("");
}

// The form has no name on it, so only this line can show a student that they mistyped their id.
function banner(owner) {
  const line = document.createElement("p");
  const whose = document.createElement("strong");
  const back = document.createElement("button");
  whose.textContent = data.hasVersions ? `This is version ${owner}.` : `This is the form of ${owner}.`;
  back.textContent = "That is not mine";
  back.addEventListener("click", () => location.reload());
  line.append(whose, " ", back);
  return line;
}

async function openForm() {
  const typed = ownerField.value.trim();
  const owners = ownersThatFit(typed);
  if (owners.length > 1) {
    say(`“${typed}” fits more than one id. Type yours exactly, with its capitals and any leading zeros.`, true);
    return;
  }
  if (!owners.length) {
    say(typed ? `There is no form for “${typed}”. Check it, or ask your instructor.` : "Fill in the box first.", true);
    return;
  }
  const html = await formOf(owners[0]);
  const warnings = isConfined ? [document.getElementById("confined")] : [];
  // The form keeps this page's address, and so its store of drafts and its right to save a file.
  document.open();
  document.write(html);
  document.close();
  document.body.prepend(...warnings, banner(owners[0]));
}

function tryToOpenForm() {
  openForm().catch(() => say("This copy of the page is damaged. Download it again.", true));
}

document.getElementById("open").addEventListener("click", tryToOpenForm);
ownerField.addEventListener("keydown", (event) => {
  if (event.key === "Enter") tryToOpenForm();
});
start();
