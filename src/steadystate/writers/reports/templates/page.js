"use strict";
// Only one page of rows is in the document at a time, and cells are set as text, never as markup.
const PAGE = 30;
const MORE = 500;
const WORTH_SEARCHING = 10;

function show(value) {
  if (typeof value !== "number") return value === null ? "" : String(value);
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e7) return String(value);
  return size >= 1e-3 && size < 1e6 ? String(Number(value.toPrecision(6))) : Number(value.toPrecision(6)).toExponential();
}

for (const section of document.querySelectorAll("section.table")) {
  const rows = JSON.parse(section.querySelector("script").textContent).map((cells) => ({
    cells,
    text: cells.filter((cell) => typeof cell === "string").join("\n").toLowerCase(),
  }));
  const [search, body, more, count] = ["input", "tbody", ".more", ".count"].map((s) => section.querySelector(s));
  const headers = [...section.querySelectorAll("th")];
  const numeric = headers.map((_, k) => rows.some((row) => typeof row.cells[k] === "number"));
  const collator = new Intl.Collator(undefined, { numeric: true });
  let limit = PAGE;

  const fit = () => {
    const box = section.querySelector(".scroll");
    section.classList.remove("stacked");
    section.classList.toggle("stacked", box.scrollWidth > box.clientWidth);
  };

  const draw = () => {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter((row) => words.every((word) => row.text.includes(word)));
    body.replaceChildren();
    for (const row of found.slice(0, limit)) {
      const line = body.insertRow();
      row.cells.forEach((value, k) => {
        const cell = line.insertCell();
        cell.textContent = show(value);
        cell.dataset.title = headers[k].textContent;
        cell.classList.toggle("number", numeric[k]);
        cell.classList.toggle("long", cell.textContent.length > 70);
      });
    }
    count.textContent = `${found.length} of ${rows.length}` + (found.length > limit ? `, first ${limit} shown` : "");
    more.hidden = found.length <= limit;
    fit();
  };

  headers.forEach((header, k) => {
    header.classList.toggle("number", numeric[k]);
    header.addEventListener("click", () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      rows.sort(({ cells: { [k]: a } }, { cells: { [k]: b } }) =>
        a === null || b === null ? (a === null) - (b === null) : sign * (numeric[k] ? a - b : collator.compare(a, b)));
      draw();
    });
  });
  search.addEventListener("input", () => { limit = PAGE; draw(); });
  more.addEventListener("click", () => { limit += MORE; draw(); });
  search.hidden = count.hidden = rows.length <= WORTH_SEARCHING;
  addEventListener("resize", fit);
  draw();
}
