// Turns what the user does to a control into a change of the link. See dashboard/controls.py.
(() => {
  const earlierStarts = [];
  let isFirstMove = true;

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
    const stale = (select.dataset.clears ?? "").split(" ").filter(Boolean);
    if (stale.length) lab.reject(null, null);
    const changes = { ...Object.fromEntries(stale.map((key) => [key, null])), [select.dataset.key]: select.value || null };
    lab.edit(changes, { typed: stale.length ? null : select.dataset.key });
  }

  function toggle(checkbox) {
    const { key, member, among } = checkbox.dataset;
    if (!member) return lab.edit({ [key]: checkbox.checked ? 1 : 0 });
    const members = new Set((lab.get(key) ?? among).split(",").filter(Boolean));
    checkbox.checked ? members.add(member) : members.delete(member);
    lab.edit({ [key]: [...members].join(",") }, { typed: key });
  }

  function commit(box) {
    const { key } = box.dataset;
    box.isDirty = false;
    lab.edit({ [key]: box.value.trim() || !box.placeholder ? box.value : null }, { typed: key });
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.dataset.key) return;
    if (target.type === "range") slide(target);
    else if (target.matches(".box, textarea")) target.isDirty = true;
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.key) return;
    if (target.matches("select")) choose(target);
    else if (target.type === "checkbox") toggle(target);
    else if (target.matches(".box")) commit(target);
  });

  document.addEventListener("focusout", ({ target }) => {
    if (target.matches?.(".box")) target.isDirty = false;
    if (target.type === "range" && target !== lab.dragged) isFirstMove = true;
  });

  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape" || !target.matches(".box[data-key]")) return;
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
    if (button?.dataset.set) lab.edit(JSON.parse(button.dataset.set));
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
