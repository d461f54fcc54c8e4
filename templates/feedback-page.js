// Opens the one envelope that the key in a student's saved answers unlocks. sheets/feedback_page.py seals them.
/* global data, fromBase64, inflate, say, start */
const NONCE_BYTES = 12;
const KEY_BYTES = 32;
const answersField = document.getElementById("answers");
const result = document.getElementById("result");
const link = document.getElementById("download");
const viewer = document.getElementById("viewer");

// The keys are found by their look, so a file still works after a spreadsheet has saved it in its own way.
async function keysIn(file) {
  const text = (await file.text()).replaceAll("\0", "").toLowerCase();
  return [...new Set(text.match(/\b[0-9a-f]{32}\b/g))];
}

async function derive(feedbackKey) {
  const bytes = Uint8Array.from(feedbackKey.match(/../g), (digits) => parseInt(digits, 16));
  const material = await crypto.subtle.importKey("raw", bytes, "HKDF", false, ["deriveBits"]);
  const how = { name: "HKDF", hash: "SHA-256", salt: new Uint8Array(), info: new TextEncoder().encode(data.purpose) };
  return crypto.subtle.deriveBits(how, material, 8 * KEY_BYTES);
}

// Returns null if the text was sealed with another key, or has been changed.
async function unseal(keyBytes, sealed) {
  const key = await crypto.subtle.importKey("raw", keyBytes, "AES-GCM", false, ["decrypt"]);
  const bytes = fromBase64(sealed);
  const how = { name: "AES-GCM", iv: bytes.subarray(0, NONCE_BYTES) };
  return crypto.subtle.decrypt(how, key, bytes.subarray(NONCE_BYTES)).catch(() => null);
}

async function envelopeFor(feedbackKey) {
  const derived = await derive(feedbackKey);
  for (const envelope of data.envelopes) {
    for (const lock of envelope.locks) {
      const key = await unseal(derived, lock);
      if (key) return unpack(await unseal(key, envelope.contents));
    }
  }
  return null;
}

// Packed data is a line of JSON followed by bytes, all deflated.
async function unpack(packed) {
  if (!packed) throw new Error("The envelope is damaged.");
  const bytes = await inflate(packed);
  const end = bytes.indexOf("\n".charCodeAt(0));
  return { header: JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), body: bytes.subarray(end + 1) };
}

// A PDF alternates between runs of the student's own bytes and pieces of the fonts that the class shares.
async function pdfFrom({ header, body }) {
  const fonts = await unpack(fromBase64(data.fonts));
  const starts = [0];
  for (const length of fonts.header.lengths) starts.push(starts.at(-1) + length);
  const parts = [];
  let position = 0;
  header.pieces.forEach((piece, index) => {
    const end = position + header.runs[index];
    parts.push(body.subarray(position, end), fonts.body.subarray(starts[piece], starts[piece + 1]));
    position = end;
  });
  return new Blob([...parts, body.subarray(position)], { type: "application/pdf" });
}

async function show(envelope) {
  const { student, marks, file } = envelope.header;
  document.getElementById("student").textContent = student;
  document.getElementById("marks").textContent = marks;
  link.hidden = !file;
  if (file) {
    link.href = URL.createObjectURL(await pdfFrom(envelope));
    link.download = file;
    showPdf();
  }
  result.hidden = false;
  say("Your results are below.");
}

function showPdf() {
  // Many phones cannot show a PDF within a page.
  if (!navigator.pdfViewerEnabled) {
    link.click();
    return;
  }
  const frame = document.createElement("iframe");
  frame.title = "Your feedback";
  frame.src = link.href;
  viewer.append(frame);
}

async function openWith(file) {
  const keys = await keysIn(file);
  if (keys.length !== 1) {
    const fault = keys.length ? "has more than one key" : "has no key";
    say(`${file.name} ${fault}. Choose the file that your form saved, or ask your instructor for your results.`, true);
    return;
  }
  const envelope = await envelopeFor(keys[0]);
  if (envelope) await show(envelope);
  else say(`${file.name} opens nothing here. Choose the file that you handed in for this exam, or ask your instructor for your results.`, true);
}

answersField.addEventListener("change", async () => {
  const [file] = answersField.files;
  if (!file) return;
  result.hidden = true;
  viewer.replaceChildren();
  URL.revokeObjectURL(link.href);
  say("Opening…");
  await openWith(file).catch(() => say("The file could not be read, or this copy of the page is damaged. Download both again.", true));
  answersField.value = "";
});
// WebCrypto exists only in a secure context, such as a saved file or an https address.
start(window.crypto?.subtle ? "" : "The page cannot open anything from this address. Download it, and open the saved file.");
