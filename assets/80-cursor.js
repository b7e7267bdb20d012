// Marks one moment on every plot that has time in it, on a canvas above the plot.
(() => {
  const tracks = new WeakMap(); // figure -> its traces that follow time, unpacked

  // A canvas over the plot's data area, and functions from data to its pixels.
  lab.surface = (name, layer) => {
    const [box, shown] = [lab.box(name), lab.graph(name)?._fullLayout];
    if (!shown?.xaxis?._length || shown.scene) return null;
    const canvas = box.querySelector(`canvas.${layer}`) ?? box.appendChild(Object.assign(document.createElement("canvas"), { className: layer }));
    const [width, height] = [shown.xaxis._length, shown.yaxis._length];
    const place = `left:${shown.xaxis._offset}px;top:${shown.yaxis._offset}px;width:${width}px;height:${height}px`;
    if (canvas.place !== place) {
      Object.assign(canvas, { place, width: width * devicePixelRatio, height: height * devicePixelRatio });
      canvas.style.cssText = place;
    }
    const pen = canvas.getContext("2d");
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    return { pen, width, height, shown };
  };

  function tracksOf(figure) {
    if (!tracks.has(figure)) {
      const followed = figure.data.filter((trace) => trace.meta?.track);
      tracks.set(figure, followed.map((trace) => ({
        t: lab.unpack(trace[trace.meta.track]),
        coordinates: [trace.x, trace.y, trace.z].filter(Boolean).map(lab.unpack),
        color: trace.line.color.split("/")[0],
        axis: trace.yaxis === "y2" ? "yaxis2" : "yaxis",
        isSeries: trace.meta.track === "x",
      })));
    }
    return tracks.get(figure);
  }

  function position({ t, coordinates }, time) {
    if (!(time >= t[0] && time <= t.at(-1) * (1 + 1e-6))) return null;
    let [low, high] = [0, t.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      t[middle] <= time ? (low = middle) : (high = middle);
    }
    const share = (time - t[low]) / (t[high] - t[low]) || 0;
    return coordinates.map((values) => values[low] + share * (values[high] - values[low]));
  }

  function markInSpace(name, track, time) {
    const graph = lab.graph(name);
    if (!graph?._fullLayout?.scene || graph.isMarking) return;
    const [x, y, z] = (time !== null && position(track, time)) || [];
    const annotations = x === undefined ? [] : [{ x, y, z, text: "●", showarrow: false, font: { size: 18, color: lab.color("--accent") } }];
    if (!annotations.length && !graph.layout.scene.annotations?.length) return;
    graph.isMarking = true;
    Plotly.relayout(graph, { "scene.annotations": annotations }).finally(() => (graph.isMarking = false));
  }

  let isMarked = false;

  lab.markTime = (time, except = null) => {
    if (!isMarked && time === null) return;
    isMarked = time !== null;
    for (const [name, { figure }] of lab.plots) {
      const followed = tracksOf(figure);
      if (!followed.length) continue;
      if (figure.layout.scene && name !== except) markInSpace(name, followed.at(-1), time);
      const { pen, width, height, shown } = lab.surface(name, "cursor") ?? {};
      pen?.clearRect(0, 0, width, height);
      if (!pen || time === null) continue;
      pen.fillStyle = lab.color("--muted/0.5");
      if (followed[0].isSeries) pen.fillRect(shown.xaxis.c2p(time) - 0.5, 0, 1, height);
      for (const track of followed) {
        const at = position(track, time);
        if (!at || !shown[track.axis]) continue;
        Object.assign(pen, { fillStyle: lab.color(track.isSeries ? track.color : "--accent"), strokeStyle: lab.color("--card"), lineWidth: 2 });
        pen.beginPath();
        pen.arc(shown.xaxis.c2p(at[0]), shown[track.axis].c2p(at[1]), 6.5, 0, 2 * Math.PI);
        pen.fill();
        pen.stroke();
      }
    }
  };
})();
