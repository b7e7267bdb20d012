// Puts the server's HTML into the page by changing only what differs, so that focus, open folds
// and a slider under the finger all survive an update.
(() => {
  const rejected = new Map(); // key -> why what was typed for it was refused
  const lastHtml = new WeakMap();

  function morph(old, fresh) {
    const wanted = [...fresh.childNodes];
    wanted.forEach((node, index) => {
      const present = old.childNodes[index];
      if (!present) old.append(node);
      else if (present.nodeName !== node.nodeName || present.id !== node.id) present.replaceWith(node);
      else if (node.nodeType !== Node.ELEMENT_NODE) present.data === node.data || (present.data = node.data);
      else update(present, node);
    });
    while (old.childNodes.length > wanted.length) old.lastChild.remove();
  }

  function update(element, fresh) {
    if (element === lab.dragged || element.matches(".problem")) return;
    if (!element.dataset.key && element.isEqualNode(fresh) && !element.querySelector("[data-key]")) return;
    const isInput = element.matches("input, select, textarea");
    const [value, checked] = [fresh.value, fresh.checked];
    const isOwn = (name) => (name === "open" && element.matches("details")) || name === "aria-invalid" || name === "aria-pressed";
    for (const { name } of [...element.attributes]) if (!fresh.hasAttribute(name) && !isOwn(name)) element.removeAttribute(name);
    for (const { name, value } of fresh.attributes) {
      if (element.getAttribute(name) !== value && !isOwn(name)) element.setAttribute(name, value);
    }
    const typed = element.value;
    morph(element, fresh);
    if (element.matches("textarea") && element.value !== typed) element.value = typed;
    if (!isInput || !element.dataset.key) return;
    if (element.type === "checkbox") element.checked = checked;
    else if (!element.isDirty && !element.ariaInvalid && element.value !== value) element.value = value;
  }

  lab.fill = (name, html) => {
    const slot = document.querySelector(`[data-slot="${name}"]`);
    if (!slot || (lastHtml.get(slot) === html && !slot.querySelector("[data-key]"))) return;
    lastHtml.set(slot, html);
    const template = document.createElement("template");
    template.innerHTML = html;
    morph(slot, template.content);
  };

  // While newer wishes are on their way, controls already show them and must not jump back.
  lab.show = (view, isNewest = true) => {
    for (const [name, html] of Object.entries(view.html)) {
      if (isNewest || !html.includes("data-key=")) lab.fill(name, html);
    }
    // Classes, since :has() on the body would be checked again for every curve that Plotly draws.
    document.body.classList.toggle("in-lesson", !!view.html.lesson);
    document.body.classList.toggle("predicting", !!document.querySelector(".lesson .answer:empty"));
    for (const [name, figure] of Object.entries(view.figures)) lab.draw(name, figure);
    document.body.classList.add("ready");
  };

  // Shows a message beside the control for `key`. No message clears it; no key clears all.
  lab.reject = (key, message) => {
    if (key === null) return [...rejected.keys()].forEach((each) => lab.reject(each, null));
    message ? rejected.set(key, message) : rejected.delete(key);
    const [slot, box] = [`problem-${key}`, `box-${key}`].map((id) => document.getElementById(id));
    const isShown = slot?.parentElement.checkVisibility() && !slot.closest("details:not([open])");
    if (slot) slot.textContent = message ?? "";
    if (box) box.ariaInvalid = message ? "true" : null;
    if (message && !isShown) lab.showProblems([{ key: "", message }]);
    if (message && isShown) slot.scrollIntoView({ block: "nearest" });
  };

  lab.showProblems = (problems) => {
    const notice = document.getElementById("problems");
    const make = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    notice.hidden = !problems.length;
    if (notice.hidden) return notice.replaceChildren();
    const close = Object.assign(make("button", "×"), { ariaLabel: "Dismiss", onclick: () => lab.showProblems([]) });
    const heading = problems.some(({ key }) => key) ? [make("strong", "Part of this link could not be used. The rest was kept.")] : [];
    const lines = problems.map(({ key, message }) => make("p", key ? `${key.slice(0, 40)}: ${message}` : message));
    notice.replaceChildren(close, ...heading, ...lines);
  };
})();
