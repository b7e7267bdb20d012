// Sends files and pasted tables to be read. The server keeps nothing: it answers with changes to
// the link, and a table too large for a link stays in this tab.
(() => {
  const LARGEST = 5e6; // bytes
  let gate, apart = lab.storage("sessionStorage", "table");

  lab.tableApart = (always = false) => (lab.get("table") === "large" && (always || lab.page === "fit") ? apart : null);

  function send(file, purpose) {
    const place = purpose === "table" ? "table" : "equations";
    if (file.size > LARGEST) return lab.reject(place, "The file is larger than the limit of 5 MB.");
    const reader = new FileReader();
    reader.onerror = () => lab.reject(place, "The file could not be opened.");
    reader.onload = () => ask({ purpose, place, name: file.name ?? "", content: reader.result.split(",").at(-1).replace(/^data:.*/, "") });
    reader.readAsDataURL(file);
  }

  function ask(request) {
    document.body.classList.add("waiting");
    (gate ??= new lab.Gate("upload", onReply)).ask(request);
  }

  function onReply(reply, request) {
    document.body.classList.remove("waiting");
    lab.reject(request.place, reply.error);
    for (const [value, textContent] of Object.entries(reply.choices ?? {})) {
      const onclick = () => ask({ ...request, [reply.option]: value });
      document.getElementById(`problem-${request.place}`)?.append(" ", Object.assign(document.createElement("button"), { textContent, onclick }));
    }
    document.getElementById("share").close();
    if (reply.error) return;
    if (reply.apart) lab.storage("sessionStorage", "table", (apart = reply.apart));
    if (reply.query) lab.go(reply.page, reply.query);
    else lab.edit(reply.changes);
    lab.showProblems((reply.notes ?? []).map((message) => ({ key: "", message })));
  }

  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.upload || !target.files[0]) return;
    send(target.files[0], target.dataset.upload);
    target.value = "";
  });

  document.addEventListener("input", ({ target }) => {
    if (!target.dataset.paste) return;
    clearTimeout(target.timer);
    target.timer = setTimeout(() => target.value.trim() && send(new Blob([target.value]), "table"), 500);
  });

  document.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  document.addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    send(file, lab.page === "fit" && !/\.(ode|json)$/i.test(file.name) ? "table" : "model");
  });
})();
