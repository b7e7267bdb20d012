// Turns what the user does to a control into a change of the link. See dashboard/controls.py.
(() => {
  const earlierStarts = [];
  let isFirstMove = true, hasSetSpan = false;

  function slide(slider) {
    const { key } = slider.dataset;
    const value = "log" in slider.dataset ? Number((10 ** slider.value).toPrecision(3)) : Number(slider.value);
    const box = document.getElementById(`box-${key}`);
    lab.reject(key, null);
    Object.assign(box, { value, isDirty: false });
    lab.edit({ [key]: value }, { continues: !isFirstMove });
    isFirstMove = false;
  }

  function choose(select) {
    const { key, clears } = select.dataset;
    if (clears) lab.reject(null, null);
    const value = select.value || (key.startsWith("column.") ? "" : null);
    lab.edit({ ...lab.without(clears), [key]: value }, { typed: clears ? null : key });
  }

  function toggle(checkbox) {
    const { key, member, among } = checkbox.dataset;
    if (!member) return lab.edit({ [key]: checkbox.checked ? 1 : 0 });
    const members = new Set((lab.get(key) ?? among).split(",").filter(Boolean));
    checkbox.checked ? members.add(member) : members.delete(member);
    lab.edit({ [key]: [...members].join(",") }, { typed: key });
  }

  // The equations are read as they are typed, after a short pause.
  function rewrite(editor) {
    const continues = !!editor.isDirty;
    editor.isDirty = true;
    clearTimeout(editor.timer);
    editor.timer = setTimeout(() => {
      const changes = { ...lab.without(editor.dataset.clears), equations: editor.value };
      if (hasSetSpan) delete changes.t;
      lab.edit(changes, { typed: "equations", continues });
    }, 450);
  }

  lab.without = (keys = "") => Object.fromEntries(keys.split(" ").filter(Boolean).map((key) => [key, null]));

  function commit(box) {
    const { key } = box.dataset;
    box.isDirty = false;
    lab.edit({ [key]: box.value.trim() || !box.placeholder ? box.value : null }, { typed: key });
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.dataset.key) return;
    if (target.type === "range") slide(target);
    else if (target.matches(".box")) target.isDirty = true;
    else if (target.matches("textarea")) rewrite(target);
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.key) return;
    if (target.matches("select")) choose(target);
    else if (target.type === "checkbox") toggle(target);
    else if (target.matches(".box")) commit(target);
  });

  document.addEventListener("focusout", ({ target }) => {
    if (target.matches?.(".box, textarea")) target.isDirty = false;
    if (target.type === "range" && target !== lab.dragged) isFirstMove = true;
  });

  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape" || !target.matches(".box[data-key], textarea[data-key]")) return;
    lab.reject(target.dataset.key, null);
    Object.assign(target, { value: target.defaultValue, isDirty: false });
  });

  document.addEventListener("pointerdown", ({ target }) => {
    if (target.type !== "range") return;
    [lab.dragged, isFirstMove] = [target, true];
    lab.holdAxes(target.dataset.key !== "t");
  });

  for (const name of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(name, () => {
      if (!lab.dragged) return;
      lab.dragged = null;
      lab.holdAxes(false);
      if (!isFirstMove) lab.refresh();
      isFirstMove = true;
    });
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-set], [data-action]");
    if (button?.dataset.set) lab.reject(null, null), lab.edit(JSON.parse(button.dataset.set));
    else if (button) lab.actions[button.dataset.action](button);
  });

  lab.addStart = (values) => {
    const starts = [lab.get("starts"), `${values.join("|")}|`].filter(Boolean).join(";");
    lab.edit({ starts }, { typed: "starts" });
  };

  document.addEventListener("submit", (event) => {
    event.preventDefault();
    if (event.target.dataset.append) lab.addStart([...new FormData(event.target).values()]);
  });

  lab.listen("edit", (changes) => {
    if ("t" in changes) hasSetSpan = changes.t !== null;
    if ("model" in changes || "preset" in changes) earlierStarts.length = 0;
    else if ("starts" in changes && !changes.starts?.endsWith("|") && !lab.isUndoing) earlierStarts.push([lab.get("starts"), changes.starts]);
  });

  // Brings back what was just removed or cleared; else takes away the newest start.
  lab.actions.undo = () => {
    const now = lab.get("starts");
    const restores = earlierStarts.length && earlierStarts.at(-1)[1] === now;
    const starts = restores ? earlierStarts.pop()[0] : (now ?? "").split(";").slice(0, -1).join(";");
    lab.isUndoing = true;
    lab.edit({ starts: starts || null });
    lab.isUndoing = false;
  };
})();
