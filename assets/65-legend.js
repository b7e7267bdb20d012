// A figure's legend as HTML. Plotly's own wraps badly, and resizes the plot when an entry changes.
(() => {
  const DASHES = { dash: "5 3", dot: "2 3", dashdot: "7 2 2 2" };
  const SHAPES = {
    diamond: "M12 1.5l5.5 5.5-5.5 5.5-5.5-5.5z",
    square: "M7.5 2.5h9v9h-9z",
    "line-ns": "M12 1v12",
    x: "M8 3l8 8m0-8l-8 8",
    "triangle-up": "M12 2l5.5 10h-11z",
    star: "M12 1l1.8 4 4.2.5-3.1 2.9.8 4.3-3.7-2.1-3.7 2.1.8-4.3-3.1-2.9 4.2-.5z",
  };
  const CIRCLE = "M7.5 7a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0";

  function sample({ mode, line, marker, fill, fillcolor }) {
    const parts = [];
    if (fill) parts.push(`<rect x="2" y="1" width="20" height="12" rx="2" fill="${fillcolor}"/>`);
    if (mode.includes("lines") && line.width) {
      parts.push(`<path d="M1 7h22" stroke="${line.color}" stroke-width="${Math.min(line.width, 6)}" stroke-dasharray="${DASHES[line.dash] ?? "none"}"/>`);
    }
    if (mode.includes("markers")) {
      const isOpen = marker.line?.width > 1;
      const stroke = isOpen ? marker.line.color : marker.color;
      parts.push(`<path d="${SHAPES[marker.symbol] ?? CIRCLE}" fill="${marker.color}" stroke="${stroke}" stroke-width="1.7"/>`);
      if (marker.symbol === "circle-dot") parts.push(`<circle cx="12" cy="7" r="1.3" fill="${stroke}"/>`);
    }
    return `<svg viewBox="0 0 24 14" aria-hidden="true">${parts.join("")}</svg>`;
  }

  // Trace names are already escaped, since Plotly reads them as markup too.
  lab.showLegend = (name, { data, layout }) => {
    const entries = layout.showlegend ? data.filter((trace) => trace.showlegend) : [];
    entries.sort((a, b) => (a.legendrank ?? 1000) - (b.legendrank ?? 1000));
    lab.fill(`${name}-legend`, entries.map((trace) => `<span>${sample(trace)}${trace.name}</span>`).join(""));
  };
})();
