// Hover, tap or use the arrow keys on a chart to read its numbers. Text enters the page only as text.
(() => {
  "use strict";

  const PAGE = 7; // places that Page Up and Page Down move by
  const NARROW = 480; // pixels; the readout would hide a narrower chart, so it goes below
  const GAP = 12; // pixels between the cursor and the readout

  const add = (parent, name, text = "") => {
    const element = parent.appendChild(document.createElement("span"));
    element.className = name;
    element.textContent = text;
    return element;
  };
  const within = (value, low, high) => Math.max(low, Math.min(value, high));
  const nearest = (distances) => distances.reduce((best, value, at) => (value < distances[best] ? at : best), 0);

  function describe(readout, panel, place) {
    readout.replaceChildren();
    add(readout, "readout-title", panel.at[place]);
    let axis = "";
    for (const series of panel.series) {
      const text = series.text[place - series.first];
      if (!text) continue;
      if (series.axis && series.axis !== axis && series.axis !== series.name) add(readout, "readout-axis", series.axis);
      axis = series.axis;
      const line = add(readout, "readout-line");
      if (/^#[0-9a-f]+$/i.test(series.colour)) add(line, "readout-swatch").style.backgroundColor = series.colour;
      add(line, "readout-name", `${series.name} `);
      add(line, "readout-value", `${text} `);
    }
  }

  function enliven(chart) {
    const image = chart.querySelector("img");
    const cursor = add(chart, "chart-cursor");
    const readout = add(chart, "readout");
    let parsed, shown;
    const panels = () => (parsed ??= JSON.parse(chart.dataset.panels).map((panel, _, all) => ({ ...all[0], ...panel })));

    function show(which, place) {
      which = within(which, 0, panels().length - 1);
      const panel = panels()[which];
      place = within(place, 0, panel.x.length - 1);
      if (shown?.which === which && shown.place === place) return;
      shown = { which, place };
      chart.classList.add("reading");
      describe(readout, panel, place);
      const [, top, , bottom] = panel.box;
      const { width, height } = image.getBoundingClientRect();
      const x = panel.x[place] * width;
      Object.assign(cursor.style, { left: `${x}px`, top: `${top * height}px`, height: `${(bottom - top) * height}px` });
      const left = x > width / 2 ? x - GAP - readout.offsetWidth : x + GAP;
      readout.style.left = `${within(left, 0, width - readout.offsetWidth)}px`;
      readout.style.top = `${width < NARROW ? height : within(top * height, 0, height - readout.offsetHeight)}px`;
    }

    function hide() {
      shown = undefined;
      chart.classList.remove("reading");
      readout.replaceChildren();
    }

    function point(event) {
      const frame = image.getBoundingClientRect();
      const x = (event.clientX - frame.left) / frame.width;
      const y = (event.clientY - frame.top) / frame.height;
      const away = ({ box: [left, top, right, bottom] }) =>
        Math.hypot(x - within(x, left, right), y - within(y, top, bottom));
      const which = nearest(panels().map(away));
      show(which, nearest(panels()[which].x.map((at) => Math.abs(at - x))));
    }

    // The keyboard starts at the end of the first series, which is usually the latest count.
    function start() {
      const [series] = panels()[0].series;
      show(0, series.first + series.text.length - 1);
    }

    function press(event) {
      const along = { ArrowLeft: -1, ArrowRight: 1, PageUp: -PAGE, PageDown: PAGE, Home: -Infinity, End: Infinity }[event.key];
      const down = panels().length > 1 && { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!(along || down) || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      if (!shown) start();
      show(shown.which + (down || 0), shown.place + (along || 0));
      readout.scrollIntoView({ block: "nearest", inline: "nearest" });
    }

    chart.tabIndex = 0;
    chart.setAttribute("role", "group");
    chart.setAttribute("aria-label", "Chart. Use the arrow keys to read its values.");
    readout.setAttribute("role", "status");
    chart.addEventListener("pointermove", point);
    chart.addEventListener("pointerdown", point);
    chart.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
    chart.addEventListener("focus", () => shown || start());
    chart.addEventListener("blur", hide);
    chart.addEventListener("keydown", press);
    document.addEventListener("pointerdown", (event) => shown && !chart.contains(event.target) && hide());
    document.addEventListener("keydown", (event) => shown && event.key === "Escape" && hide());
  }

  document.querySelectorAll(".chart").forEach(enliven);
})();
