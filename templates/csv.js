// Saves rows as a CSV file in which no cell can run as a spreadsheet formula.
function saveCsv(name, rows) {
  const cell = (value) => {
    const text = String(value);
    const guard = /^\s*[=+\-@]/.test(text) && Number.isNaN(Number(text)) ? "'" : "";
    return `"${guard}${text.replaceAll('"', '""')}"`;
  };
  const lines = rows.map((row) => row.map(cell).join(",") + "\r\n");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  link.download = name;
  link.click();
}


function parseCsv(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.replace(/^\ufeff/, "").matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r?\n|$)/g)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).replace(/^'(?=\s*[=+\-@])/, ""));
    if (end !== ",") rows.push([]);
  }
  return rows.filter((row) => row.some((cell) => cell));
}
