// Play: a marker runs along every orbit and time series, and particles drift with the field.
// All of it comes from arrays already in the figures; nothing is asked of the server.
(() => {
  const RUN = 14000; // ms that the whole time span takes
  const PARTICLES = 450;
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const swarms = new WeakMap(); // field -> its rates and particles
  let share = 0, before = 0, frame = 0;

  function play(isOn) {
    lab.isPlaying = isOn;
    for (const button of document.querySelectorAll('[data-action="play"]')) button.ariaPressed = `${isOn}`;
    cancelAnimationFrame(frame);
    before = performance.now();
    if (isOn) frame = requestAnimationFrame(advance);
    else for (const canvas of document.querySelectorAll("canvas.drift")) canvas.remove();
  }

  function advance(now) {
    const elapsed = Math.min(Math.max(now - before, 0), 100);
    before = now;
    share = (share + elapsed / RUN) % 1;
    // With reduced motion the marker rests, and steps on about once a second.
    lab.markTime(Number(lab.get("t")) * (calm.matches ? Math.floor(share * 16) / 16 : share));
    for (const [name, { figure }] of calm.matches ? [] : lab.plots) {
      const field = figure.data.find((trace) => trace.meta?.field?.heads)?.meta.field;
      if (field) drift(name, field, elapsed / 1000);
    }
    frame = requestAnimationFrame(advance);
  }

  // Particles live in lattice coordinates. Their speed is eased, so that slow regions move too.
  function swarmOf(field) {
    if (swarms.has(field)) return swarms.get(field);
    const [[rows, columns], [[left, right], [bottom, top]]] = [field.shape, field.box];
    const u = lab.unpack(field.u).map((rate) => (rate * (columns - 1)) / (right - left));
    const v = lab.unpack(field.v).map((rate) => (rate * (rows - 1)) / (top - bottom));
    const speeds = [...u].map((each, k) => Math.hypot(each, v[k])).filter((speed) => speed > 0 && speed < Infinity);
    const usual = speeds.sort((a, b) => a - b)[speeds.length >> 1] ?? 1;
    const velocity = (i, j) => {
      const [k, s, t] = [Math.floor(j) * columns + Math.floor(i), i % 1, j % 1];
      const mix = (w) => (w[k] * (1 - s) + w[k + 1] * s) * (1 - t) + (w[k + columns] * (1 - s) + w[k + columns + 1] * s) * t;
      const [di, dj] = [mix(u), mix(v)];
      const ease = 5 / Math.sqrt(usual * Math.hypot(di, dj)) / (1 + Math.sqrt(Math.hypot(di, dj) / usual) / 4);
      return [di * ease, dj * ease];
    };
    const born = () => ({ i: Math.random() * (columns - 1), j: Math.random() * (rows - 1), life: 1 + 3 * Math.random() });
    const isAlive = ({ i, j, life }) => life > 0 && i >= 0 && i < columns - 1 && j >= 0 && j < rows - 1;
    const place = ({ i, j }) => [left + (i * (right - left)) / (columns - 1), bottom + (j * (top - bottom)) / (rows - 1)];
    return swarms.set(field, { velocity, born, isAlive, place, particles: Array.from({ length: PARTICLES }, born) }).get(field);
  }

  function drift(name, field, seconds) {
    const { pen, width, height, shown } = lab.surface(name, "drift") ?? {};
    if (!pen) return;
    const { velocity, born, isAlive, place, particles } = swarmOf(field);
    const pixel = (particle) => place(particle).map((value, k) => shown[k ? "yaxis" : "xaxis"].c2p(value));
    Object.assign(pen, { globalCompositeOperation: "destination-out", fillStyle: `rgba(0,0,0,${Math.min(1, 0.06 + 3 * seconds)})` });
    pen.fillRect(0, 0, width, height); // old trails fade
    Object.assign(pen, { globalCompositeOperation: "source-over", strokeStyle: lab.color("--accent/0.8"), lineWidth: 1.8, lineCap: "round" });
    pen.beginPath();
    particles.forEach((from, k) => {
      const [di, dj] = velocity(from.i, from.j);
      const [mi, mj] = velocity(from.i + (di * seconds) / 2, from.j + (dj * seconds) / 2); // the midpoint rule
      const to = { i: from.i + mi * seconds, j: from.j + mj * seconds, life: from.life - seconds };
      particles[k] = isAlive(to) ? to : born();
      if (particles[k] !== to) return;
      pen.moveTo(...pixel(from));
      pen.lineTo(...pixel(to));
    });
    pen.stroke();
  }

  lab.actions.play = () => play(!lab.isPlaying);
  lab.listen("page", () => play(false));
  lab.listen("drawn", () => lab.isPlaying || lab.markTime(null));
})();
