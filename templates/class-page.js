// What the pages for a whole class share.
/* exported data, fromBase64, inflate, start */
const data = JSON.parse(document.getElementById("data").textContent);
// A sandboxed frame drops a download in silence, and a script cannot ask whether this one will.
// A site can also sandbox a whole page, which then has no origin.
const isConfined = window.top !== window.self || (location.protocol.startsWith("http") && window.origin === "null");

function say(text, isWarning = false) {
  const line = document.getElementById("status");
  line.textContent = text;
  line.className = isWarning ? "warning" : "quiet";
}

function fromBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}

async function inflate(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Enables the controls, unless the page cannot work here. `obstacle` is any reason that the caller knows of.
function start(obstacle = "") {
  document.getElementById("confined").hidden = !isConfined;
  const tooOld = window.DecompressionStream ? "" : "This browser is too old for the page. Update it, or use another.";
  const reason = obstacle || tooOld;
  say(reason, Boolean(reason));
  for (const control of document.querySelectorAll("input, button")) control.disabled = Boolean(reason);
}
