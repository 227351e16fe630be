// Sorts and filters each table in a `::: {.sortable}` block. A row that holds a `.pinned` span stays on top.
// A cell sorts by the `data-order` of a span in it, or else by the number that it starts with, or else as text.
(() => {
  "use strict";

  const AT_FIRST = 200; // rows shown until the reader asks for all, as thousands are slow to lay out

  const collator = new Intl.Collator(document.documentElement.lang || "en", { numeric: true, sensitivity: "base" });
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const written = (number) => number.toLocaleString("en");
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  // Null for a cell with no value, which goes last in either direction.
  function keyOf(cell, isNumeric) {
    const given = cell.querySelector("[data-order]")?.dataset.order;
    const text = cell.textContent.trim();
    if (given === undefined && !isNumeric) return text || null;
    const number = parseFloat((given ?? text.replace(/^[^\d+−-]*/, "")).replace(/,/g, "").replace("−", "-"));
    return Number.isNaN(number) ? null : number;
  }

  function compare(a, b, direction) {
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
  }

  function addSorting(table, rows, refresh) {
    const headers = [...table.tHead.rows[0].cells];
    const body = table.tBodies[0];
    const pinned = [...body.rows].filter((row) => row.querySelector(".pinned"));
    headers.forEach((header, column) => {
      const isNumeric = header.style.textAlign === "right";
      const keyed = rows.map((row) => ({ row, key: keyOf(row.cells[column], isNumeric) }));
      if (keyed.every(({ key }) => key === null)) return;
      const usual = keyed.some(({ key }) => typeof key === "number") ? "descending" : "ascending";
      const sort = () => {
        const now = header.getAttribute("aria-sort");
        const next = !now ? usual : now === "ascending" ? "descending" : "ascending";
        headers.forEach((other) => other.removeAttribute("aria-sort"));
        header.setAttribute("aria-sort", next);
        const sorted = [...keyed].sort((a, b) => compare(a.key, b.key, next === "ascending" ? 1 : -1));
        body.replaceChildren(); // emptying it first is far quicker than moving each row
        body.append(...pinned, ...sorted.map(({ row }) => row));
        refresh();
      };
      header.append(make("button", { type: "button", onclick: sort }, ...header.childNodes));
    });
  }

  // A search of the first column, and a menu of the values of the `.choice` spans. Returns what applies them.
  function addFilters(block, table, rows) {
    const choices = rows.map((row) => row.querySelector(".choice"));
    const facts = new Map(rows.map((row, at) => [row, [folded(row.cells[0].textContent), choices[at]?.textContent]]));
    const values = [...new Set(choices.filter(Boolean).map((choice) => choice.textContent))];
    const title = (cell) => table.tHead.rows[0].cells[cell.cellIndex].textContent;
    const search = make("input", { type: "search" });
    const menu = make("select", {}, new Option("all", ""), ...values.map((value) => new Option(value, value)));
    const count = make("output", {});
    const all = make("button", { type: "button" });
    let most = AT_FIRST;
    const filter = () => {
      const wanted = folded(search.value);
      let found = 0;
      for (const row of [...table.tBodies[0].rows].filter((row) => facts.has(row))) {
        const [name, choice] = facts.get(row);
        const fits = name.includes(wanted) && (!menu.value || choice === menu.value);
        found += fits;
        if (row.hidden === fits) row.hidden = !fits;
        row.classList.toggle("later", fits && found > most);
      }
      count.value = `Showing ${written(Math.min(found, most))} of ${written(rows.length)}`;
      all.textContent = `Show all ${written(found)}`;
      all.hidden = found <= most;
    };
    all.onclick = () => {
      most = Infinity;
      filter();
      block.focus();
    };
    search.oninput = menu.onchange = filter;
    const controls = [make("label", {}, `${title(rows[0].cells[0])} `, search)];
    if (values.length > 1) controls.push(make("label", {}, `${title(choices.find(Boolean).closest("td"))} `, menu));
    block.before(make("div", { className: "table-filters" }, ...controls, count, all));
    filter();
    return filter;
  }

  for (const block of document.querySelectorAll(".sortable")) {
    const table = block.querySelector("table");
    const rows = [...(table?.tBodies[0]?.rows ?? [])].filter((row) => !row.querySelector(".pinned"));
    if (!table?.tHead || rows.length < 2) continue;
    addSorting(table, rows, addFilters(block, table, rows));
  }
})();
