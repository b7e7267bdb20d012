// What clicks, pans and zooms on a plot do. A figure's `layout.meta` says which keys they change.
(() => {
  let wheelTimer = 0;

  // The plot and value behind a clientside callback that listens to all plots.
  const triggered = () => {
    const { triggered_id: id, triggered: [first] = [] } = dash_clientside.callback_context;
    return [id?.plot, lab.plots.get(id?.plot), first?.value];
  };

  // As many digits as tell pixels apart, and no more.
  const tidy = (value, { range, type }) => {
    if (type === "log") return Number(value.toPrecision(3));
    const digits = Math.ceil(Math.log10(Math.abs(value) / Math.abs(range[1] - range[0]))) + 3;
    return digits < 1 ? 0 : Number(value.toPrecision(Math.min(digits, 17)));
  };

  lab.on.clicked = () => {
    const [name, plot, click] = triggered();
    const rule = plot?.figure.layout.meta?.click;
    if (!rule || !click?.xvals) return;
    const shown = lab.graph(name)._fullLayout;
    const at = { x: tidy(click.xvals[0], shown.xaxis), y: tidy(click.yvals[0], shown.yaxis) };
    const letters = ["x", "y"].filter((letter) => letter in rule);
    if (!rule.start) return lab.edit(Object.fromEntries(letters.map((letter) => [rule[letter], at[letter]])));
    const start = [...rule.start];
    for (const letter of letters) start[rule[letter]] = at[letter];
    lab.addStart(start);
  };

  lab.on.moved = () => {
    const [name, plot, change] = triggered();
    if (!plot || !change) return;
    if (change["scene.camera"]) plot.camera = change["scene.camera"];
    const ranges = {};
    for (const axis of ["xaxis", "yaxis", "yaxis2"]) {
      if (`${axis}.range[0]` in change || `${axis}.range[1]` in change) ranges[axis] = [...lab.graph(name)._fullLayout[axis].range];
    }
    if (Object.keys(ranges).length) setRanges(name, ranges);
  };

  // Shown at once. Where the window is part of the scenario, the server then fills it in.
  function setRanges(name, ranges, delay = 0) {
    const plot = lab.plots.get(name);
    Object.assign(plot.zoom, ranges);
    lab.redraw(name);
    const keys = Object.entries(plot.figure.layout.meta?.window ?? {});
    if (!keys.length) return;
    clearTimeout(wheelTimer);
    wheelTimer = setTimeout(() => {
      wheelTimer = 0;
      const text = (axis) => {
        const range = plot.zoom[axis] ?? plot.figure.layout[axis].range;
        return range.map((end) => tidy(end, { range })).join(",");
      };
      lab.edit(Object.fromEntries(keys.map(([letter, key]) => [key, text(`${letter}axis`)])));
    }, delay);
  }

  lab.listen("settled", () => {
    for (const [name, plot] of lab.plots) {
      if (wheelTimer || !plot.figure.layout.meta?.window || !Object.keys(plot.zoom).length) continue;
      plot.zoom = {};
      lab.redraw(name);
    }
  });

  // Scales the view about a point given as shares of its width and height, then shifts it.
  function transform(name, factor, about = [0.5, 0.5], shift = [0, 0]) {
    const [plot, shown] = [lab.plots.get(name), lab.graph(name)._fullLayout];
    const axes = ["xaxis", "yaxis", "yaxis2"].filter((axis) => shown[axis] && !shown[axis].fixedrange);
    const ranges = axes.map((axis) => {
      const [[low, high], k] = [plot.zoom[axis] ?? shown[axis].range, axis === "xaxis" ? 0 : 1];
      const pivot = low + about[k] * (high - low);
      return [axis, [low, high].map((end) => pivot + (end - pivot) * factor + shift[k] * (high - low))];
    });
    setRanges(name, Object.fromEntries(ranges), 150);
  }

  function reset(name) {
    const plot = lab.plots.get(name);
    Object.assign(plot, { zoom: {}, camera: null });
    plot.figure.layout.meta?.window ? lab.edit({ "window.*": null }) : lab.redraw(name);
  }

  // Names the colored cell under the pointer. Plotly would need a text for every cell to do so.
  function nameCell(name, tip, { target, clientX, clientY, buttons }) {
    const cells = lab.plots.get(name)?.figure.data.find((trace) => trace.meta?.names);
    const area = target.closest(".nsewdrag")?.getBoundingClientRect();
    tip.hidden = !cells || !area || buttons > 0 || !!lab.box(name).querySelector(".hovertext");
    if (tip.hidden) return;
    const { xaxis, yaxis } = lab.graph(name)._fullLayout;
    const nearest = (ticks, value) => ticks.reduce((best, tick, k) => (Math.abs(tick - value) < Math.abs(ticks[best] - value) ? k : best), 0);
    const [column, row] = [nearest(cells.x, xaxis.p2c(clientX - area.left)), nearest(cells.y, yaxis.p2c(clientY - area.top))];
    tip.textContent = cells.meta.names[(cells.meta.labels ??= lab.unpack(cells.z))[row * cells.x.length + column]];
    tip.hidden = !tip.textContent;
    const place = lab.box(name).getBoundingClientRect();
    Object.assign(tip.style, { left: `${Math.min(clientX - place.left, place.width - 200)}px`, top: `${clientY - place.top}px` });
  }

  lab.listen("mounted", (name) => {
    const box = lab.box(name);
    const tools = Object.assign(document.createElement("div"), { className: "zoom" });
    for (const [text, label, onclick] of [
      ["Reset view", "Reset view", () => reset(name)],
      ["+", "Zoom in", () => transform(name, 0.6)],
      ["−", "Zoom out", () => transform(name, 1 / 0.6)],
    ]) {
      tools.append(Object.assign(document.createElement("button"), { textContent: text, ariaLabel: label, title: label, onclick }));
    }
    const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
    box.append(tools, tip);
    box.addEventListener("pointermove", (event) => nameCell(name, tip, event));
    box.addEventListener("pointerleave", () => (tip.hidden = true));
    tools.addEventListener("keydown", (event) => {
      const shift = { ArrowLeft: [-0.15, 0], ArrowRight: [0.15, 0], ArrowUp: [0, 0.15], ArrowDown: [0, -0.15] }[event.key];
      if (!shift) return;
      event.preventDefault();
      event.stopPropagation();
      transform(name, 1, undefined, shift);
    });
    box.addEventListener("wheel", (event) => {
      const area = event.target.closest(".nsewdrag")?.getBoundingClientRect();
      if (!area || !(event.ctrlKey || lab.plots.get(name).figure.layout.meta?.wheel)) return;
      event.preventDefault();
      const about = [(event.clientX - area.left) / area.width, (area.bottom - event.clientY) / area.height];
      transform(name, Math.exp(Math.max(-120, Math.min(120, event.deltaY)) / 600), about);
    }, { passive: false });
  });

  lab.on.hovered = () => {
    const [name, plot, hover] = triggered();
    const point = hover?.points?.[0];
    const track = point && plot && lab.graph(name).data[point.curveNumber]?.meta?.track;
    if (!lab.isPlaying) lab.markTime(track ? point[track] : null, name);
  };
})();
