// Presenter and embed modes, and moving through a lesson.
(() => {
  const root = document.documentElement;
  let place = null; // the lesson and step on show

  function applyMode(mode) {
    if ((root.dataset.view ?? null) === mode) return;
    mode ? (root.dataset.view = mode) : delete root.dataset.view;
    lab.emit("style");
  }

  applyMode(new URLSearchParams(location.hash.slice(1) || location.search).get("view"));
  lab.listen("query", () => applyMode(lab.get("view")));
  lab.actions.present = () => lab.edit({ view: lab.get("view") === "present" ? null : "present" });
  lab.actions.controls = (button) => (button.ariaPressed = `${root.classList.toggle("untucked")}`);

  lab.listen("settled", () => {
    document.getElementById("full-view").href = lab.address({ view: null });
    const heading = document.querySelector(".lesson h2");
    if (lab.wasStepping) document.getElementById("step-next")?.focus({ preventScroll: true });
    if (lab.wasStepping) document.querySelector(".answer:not(:empty)")?.scrollIntoView({ block: "nearest" });
    lab.wasStepping = false;
    if (place === (place = heading?.dataset.place ?? null) || !heading) return;
    for (const panel of document.querySelectorAll(".side, .lesson")) panel.scrollTo(0, 0);
    const card = heading.dataset.look && document.querySelector(`[data-card="${CSS.escape(heading.dataset.look)}"]`);
    if (card) card.scrollIntoView({ block: "start" });
    else for (const view of [window, document.getElementById("main")]) view.scrollTo(0, 0);
  });

  // The button is replaced by a link once pressed, and would take the keyboard's focus with it.
  document.addEventListener("click", ({ target }) => (lab.wasStepping = !!target.closest("[data-step]")), true);

  document.addEventListener("keydown", (event) => {
    const isBusy = event.target.closest("input:not([type=checkbox]), textarea, select, dialog, .table, .equations");
    if (isBusy || event.altKey || event.ctrlKey || event.metaKey) return;
    const isPresenting = lab.get("view") === "present";
    if (event.key === "Escape" && isPresenting) lab.actions.present();
    const step = { ArrowRight: "next", ArrowLeft: "back", ...(isPresenting && { PageDown: "next", PageUp: "back" }) }[event.key];
    const control = step && document.querySelector(`[data-step="${step}"]`);
    if (!control) return;
    event.preventDefault();
    if (!document.body.matches(".waiting")) control.click();
  });
})();
