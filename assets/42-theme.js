// Light or dark, and the style that every figure gets. Figures name their colors by CSS variable.
(() => {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const colors = new Map();

  lab.storage = (kind, key, value) => {
    try {
      return value === undefined ? window[kind].getItem(key) : (window[kind].setItem(key, value), value);
    } catch {
      return null; // storage is refused in some frames and private windows
    }
  };

  function apply(theme) {
    root.dataset.theme = theme ?? (system.matches ? "dark" : "light");
    colors.clear();
    lab.emit("style");
  }

  apply(lab.storage("localStorage", "theme"));
  system.addEventListener("change", () => apply(lab.storage("localStorage", "theme")));
  lab.actions.theme = () => {
    const theme = root.dataset.theme === "dark" ? "light" : "dark";
    lab.storage("localStorage", "theme", theme);
    apply(theme);
  };

  // "--s0" or, with an opacity, "--s0/0.3".
  lab.color = (token) => {
    if (!colors.has(token)) {
      const [name, opacity = 1] = token.split("/");
      const hex = getComputedStyle(root).getPropertyValue(name).trim();
      const channels = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
      colors.set(token, hex ? `rgba(${channels},${opacity})` : token);
    }
    return colors.get(token);
  };

  // Runs `job` in the light theme, as for paper.
  lab.inLight = (job) => {
    const { theme } = root.dataset;
    root.dataset.theme = "light";
    colors.clear();
    const result = job();
    root.dataset.theme = theme;
    colors.clear();
    return result;
  };

  let zoom = 1; // of text, lines and markers, for a projector

  // A deep copy with colors resolved.
  const painted = (value, key = "") => {
    if (typeof value === "number" && (key === "size" || key === "width")) return value * zoom;
    if (typeof value === "string") return /color/.test(key) && value.startsWith("--") ? lab.color(value) : value;
    if (Array.isArray(value)) return value.map((item) => painted(item, key));
    if (!value || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, painted(item, name)]));
  };

  const axisStyle = (axis) => ({
    gridcolor: "--grid",
    zerolinecolor: "--line",
    color: "--muted",
    exponentformat: "e",
    minexponent: 4,
    separatethousands: true,
    automargin: true,
    ticklabelstandoff: 3,
    showline: false,
    ticks: "",
    ...(axis.type === "log" && Math.abs(axis.range?.[1] - axis.range?.[0]) < 7 && { dtick: Math.abs(axis.range[1] - axis.range[0]) < 2.2 ? "D2" : 1, minorloglabels: "complete" }),
    ...axis,
    title: { standoff: 6, font: { size: 13 }, ...axis.title },
  });

  lab.styled = ({ data, layout }, scale = 1) => {
    zoom = scale;
    const hasLegend = layout.showlegend !== false && data.some((trace) => trace.showlegend);
    const styled = {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12.5, color: "--ink" },
      margin: layout.scene ? { l: 0, r: 0, t: 0, b: 0 } : { l: 52 * zoom, r: (layout.yaxis2 ? 52 : 14) * zoom, t: 10, b: 42 * zoom },
      paper_bgcolor: "--card",
      plot_bgcolor: "--card",
      showlegend: hasLegend,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false, bgcolor: "--card/0", traceorder: "normal" },
      hovermode: "closest",
      hoverlabel: { bgcolor: "--card", bordercolor: "--line", font: { color: "--ink" } },
      dragmode: layout.scene ? "turntable" : layout.meta?.window ? "pan" : matchMedia("(pointer: coarse)").matches ? false : "zoom",
      ...layout,
    };
    for (const name of ["xaxis", "yaxis", "yaxis2"]) if (layout[name]) styled[name] = axisStyle(layout[name]);
    if (layout.scene) {
      const axes = Object.entries(layout.scene).map(([name, axis]) => [name, { gridcolor: "--line", zeroline: false, showspikes: false, nticks: 5, tickfont: { size: 10 }, ...axis }]);
      styled.scene = { ...Object.fromEntries(axes), aspectmode: "cube", camera: { eye: { x: 1.75, y: -1.9, z: 0.95 }, center: { x: 0, y: 0, z: -0.15 } } };
    }
    return painted({ data, layout: styled });
  };
})();
