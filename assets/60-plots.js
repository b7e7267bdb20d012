// Draws figures, and keeps what the user did to them: zoom, camera, and still axes in a drag.
(() => {
  const plots = new Map(); // name -> { figure, zoom, held, camera, subject }
  const AXES = ["xaxis", "yaxis", "yaxis2"];
  const MARGIN = { x: 66, y: 52 }; // roughly what the axes take from a plot's box

  lab.box = (name) => document.querySelector(`[data-plot="${name}"]`);
  lab.graph = (name) => lab.box(name)?.querySelector(".js-plotly-plot");
  lab.plots = plots;

  lab.unpack = (packed) => {
    if (!packed?.bdata) return packed;
    const bytes = Uint8Array.from(atob(packed.bdata), (c) => c.charCodeAt(0));
    return new { f4: Float32Array, f8: Float64Array, u1: Uint8Array }[packed.dtype](bytes.buffer);
  };

  lab.draw = (name, figure) => {
    const box = lab.box(name);
    if (!box) return;
    box.closest(".card").hidden = !figure;
    if (!figure) return void plots.delete(name);
    const { layout } = figure;
    const subject = JSON.stringify([lab.get("model"), ...AXES.map((axis) => [layout[axis]?.title, layout[axis]?.type])]);
    const plot = plots.get(name)?.subject === subject ? plots.get(name) : { subject, zoom: {}, held: {} };
    plots.set(name, Object.assign(plot, { figure }));
    if (!box.isWatched) watch(name, box);
    if (!lab.dragged || isOnScreen(box.getBoundingClientRect())) lab.redraw(name); // the rest, once it ends
  };

  const isOnScreen = ({ top, bottom }) => top < innerHeight && bottom > 0;

  // The figure as it should look now, in a box of the given size.
  lab.compose = (name, box, scale = 1) => {
    const plot = plots.get(name);
    const layout = { ...plot.figure.layout };
    for (const axis of AXES) {
      const range = plot.zoom[axis] ?? plot.held[axis];
      if (layout[axis] && range) layout[axis] = { ...layout[axis], range: [...range] };
    }
    const data = plot.figure.data.map((trace) => (trace.meta?.field ? arrows(trace.meta.field, layout, box) : trace));
    const figure = lab.styled({ data, layout }, scale);
    if (plot.camera) figure.layout.scene.camera = plot.camera;
    return figure;
  };

  lab.redraw = (name) => {
    const [plot, box] = [plots.get(name), lab.box(name)];
    if (!plot || !box) return;
    if (lab.get("view") && !box.checkVisibility()) return; // a mode has hidden it, and Plotly needs room
    const figure = lab.compose(name, box, lab.get("view") === "present" ? 1.5 : 1);
    const { layout } = plot.figure;
    lab.showLegend(name, figure);
    figure.layout.showlegend = false;
    const windowKeys = Object.values(layout.meta?.window ?? {});
    box.classList.toggle("zoomed", Object.keys(plot.zoom).length > 0 || windowKeys.some(lab.get));
    box.classList.toggle("flat", !layout.scene);
    dash_clientside.set_props({ plot: name }, { figure });
    lab.emit("drawn", name);
  };

  // All arrows as one filled outline, sized in pixels: the quickest form for Plotly to draw.
  function arrows(field, layout, box) {
    const [u, v] = [field.u, field.v].map(lab.unpack);
    const [[rows, columns], [[left, right], [bottom, top]]] = [field.shape, field.box];
    const [width, height] = [box.clientWidth - MARGIN.x, box.clientHeight - MARGIN.y].map((size) => Math.max(size, 50));
    const [perX, perY] = [[layout.xaxis, width], [layout.yaxis, height]].map(([{ range }, size]) => (range[1] - range[0]) / size);
    const [across, up] = [width / columns, height / rows].map((cell) => Math.max(2, Math.round(25 / cell)));
    const half = Math.min(10, 0.38 * Math.min((across * width) / columns, (up * height) / rows));
    const outline = field.heads
      ? [[-half, 0.5], [half - 5, 0.5], [half - 5, 2.4], [half, 0], [half - 5, -2.4], [half - 5, -0.5], [-half, -0.5]]
      : [[-half, 0.6], [half, 0.6], [half, -0.6], [-half, -0.6]];
    const trace = { x: [], y: [], mode: "none", fill: "toself", fillcolor: "--field", hoverinfo: "skip", showlegend: false };
    for (let k = 0; field.visible && k < u.length; k++) {
      const [row, column] = [Math.floor(k / columns), k % columns];
      const [dx, dy] = [u[k] / perX, v[k] / perY];
      const speed = Math.hypot(dx, dy);
      if (!(speed > 0 && speed < Infinity) || column % across !== (across + 1) >> 1 || row % up !== (up + 1) >> 1) continue;
      const [x, y] = [left + ((right - left) * column) / (columns - 1), bottom + ((top - bottom) * row) / (rows - 1)];
      for (const [along, aside] of outline) {
        const level = y + ((along * dy + aside * dx) / speed) * perY;
        trace.x.push(x + ((along * dx - aside * dy) / speed) * perX);
        trace.y.push(layout.yaxis.type === "log" ? 10 ** level : level);
      }
      trace.x.push(null);
      trace.y.push(null);
    }
    return trace;
  }

  function watch(name, box) {
    box.isWatched = true;
    let size = `${box.clientWidth} ${box.clientHeight}`;
    new ResizeObserver(() => {
      const [before, now] = [size, (size = `${box.clientWidth} ${box.clientHeight}`)];
      const needsNewSize = before === "0 0" || plots.get(name)?.figure.data.some((trace) => trace.meta?.field);
      if (before !== now && needsNewSize) lab.redraw(name);
    }).observe(box);
    lab.emit("mounted", name);
  }

  lab.holdAxes = (isOn) => {
    document.body.classList.toggle("holding", isOn);
    for (const [name, plot] of plots) {
      const shown = lab.graph(name)?._fullLayout ?? {};
      plot.held = isOn ? Object.fromEntries(AXES.filter((axis) => shown[axis]).map((axis) => [axis, [...shown[axis].range]])) : {};
      // A caption that grows by a line must not squeeze the plot under the user's eyes.
      Object.assign(lab.box(name).style, isOn ? { height: `${lab.box(name).clientHeight}px`, flex: "none" } : { height: "", flex: "" });
    }
  };

  lab.heldWindow = () => {
    const keys = new URLSearchParams();
    for (const { figure, held } of plots.values()) {
      for (const [letter, key] of Object.entries(figure.layout.meta?.window ?? {})) {
        if (held[`${letter}axis`]) keys.set(key, held[`${letter}axis`].join(","));
      }
    }
    return keys.toString();
  };

  lab.listen("page", () => plots.clear());
  lab.listen("style", () => [...plots.keys()].forEach(lab.redraw));
})();
