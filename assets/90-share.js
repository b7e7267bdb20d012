// The share dialog, QR codes, and exports. Pictures are made here; other files come from the server.
(() => {
  const PICTURE = { clientWidth: 1000, clientHeight: 600 };
  const element = (id) => document.getElementById(id);
  const say = (message) => (element("share-status").textContent = message);
  const sharedLink = () => lab.address({ view: null });
  let files, codes, codeTimer;

  function save(name, href) {
    Object.assign(document.createElement("a"), { download: name, href }).click();
  }

  function refreshCode() {
    (codes ??= new lab.Gate("qr", showCode)).ask({ address: sharedLink() });
  }

  function showCode({ image, error }) {
    for (const picture of document.querySelectorAll("img.qr")) Object.assign(picture, { hidden: !image, ...(image && { src: image }) });
    const isLocal = /^(localhost|127\.|\[::1\])/.test(location.hostname);
    const advice = "Only this computer can open this address. For a room, start the lab with --host 0.0.0.0 and open it by this computer's network name.";
    document.querySelector(".qr-note").textContent = error ?? (isLocal ? advice : "Scan it to open this view.");
  }

  lab.actions.share = () => {
    element("share-link").value = sharedLink();
    const buttons = (lab.view?.tables ?? []).map((title) => Object.assign(document.createElement("button"), { textContent: title, value: title }));
    for (const button of buttons) button.dataset.action = "download";
    element("share-tables").replaceChildren(...buttons);
    say("");
    refreshCode();
    element("share").showModal();
  };

  lab.actions.close = () => element("share").close();
  document.addEventListener("click", ({ target }) => target.id === "share" && target.close());

  lab.listen("settled", () => {
    clearTimeout(codeTimer);
    if (lab.get("view") === "present" && !lab.dragged) codeTimer = setTimeout(refreshCode, 300);
  });

  lab.actions.copy = async (button) => {
    const frame = Object.assign(document.createElement("iframe"), { src: lab.address({ view: "embed" }), title: "Predator–Prey Lab", width: "100%", height: 560 });
    const box = element("share-link");
    box.value = "embed" in button.dataset ? frame.outerHTML : sharedLink();
    box.select();
    try {
      await navigator.clipboard.writeText(box.value);
      say("Copied.");
    } catch {
      say("It is selected above. Press Ctrl+C to copy it."); // no clipboard on plain http
    }
  };

  lab.actions.download = (button) => {
    say("Preparing the file…");
    (files ??= new lab.Gate("export", onFile)).ask({ page: lab.page, query: lab.query, what: button.value, table: lab.tableApart(true) });
  };

  function onFile({ name, text, progress, error }, request) {
    say(error ?? (progress ? `${progress.task}…` : `Saved ${name}.`));
    if (progress) files.ask(request);
    if (!name) return;
    const mark = name.endsWith(".csv") && /[^\0-\x7f]/.test(text) ? "\ufeff" : ""; // or Excel misreads accents
    const href = URL.createObjectURL(new Blob([mark + text]));
    save(name, href);
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  lab.actions.picture = async (button) => {
    const card = button.closest(".card");
    const [name, format, lines] = [card.dataset.card, button.textContent.toLowerCase(), lab.view.caption];
    if (!lab.plots.has(name)) return;
    const { data, layout } = lab.inLight(() => lab.compose(name, PICTURE, 1.15));
    const foot = 30 + 19 * lines.length;
    layout.title = { text: card.querySelector("h2").textContent, x: 0.02, y: 1, yanchor: "top", pad: { t: 14 }, font: { size: 18 } };
    layout.margin = { l: 80, r: layout.yaxis2 ? 80 : 30, t: layout.showlegend ? 100 : 50, b: 55 + foot };
    const caption = { text: lines.join("<br>"), xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", xshift: -60, yshift: -70 };
    layout.annotations = [...(layout.annotations ?? []), { ...caption, align: "left", showarrow: false, font: { size: 13 } }];
    const size = { width: PICTURE.clientWidth, height: PICTURE.clientHeight + 90 + foot, scale: format === "png" ? 2 : 1 };
    save(`${lab.get("equations") ? "my-model" : lab.get("model")}-${name}.${format}`, await Plotly.toImage({ data, layout }, { format, ...size }));
  };

  // A screen reader gets each plot as one image, with its axes and curves named and its caption.
  lab.listen("drawn", (name) => {
    const [{ figure }, box] = [lab.plots.get(name), lab.box(name)];
    const card = box.closest(".card");
    const plain = (markup) => new DOMParser().parseFromString(markup, "text/html").body.textContent;
    const { xaxis, yaxis, zaxis } = figure.layout.scene ?? figure.layout;
    const axes = [yaxis, xaxis, zaxis].filter(Boolean).map((axis) => axis.title.text).join(" against ");
    const curves = [...card.querySelectorAll(".legend > span")].map((entry) => entry.textContent).join(", ");
    const parts = [`${card.querySelector("h2").textContent}: ${/&/.test(axes) ? plain(axes) : axes}.`, curves && `It shows ${curves}.`, card.querySelector(".caption").textContent];
    Object.assign(box.querySelector(".picture"), { role: "img", ariaLabel: parts.filter(Boolean).join(" ") });
  });
})();
