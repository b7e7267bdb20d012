// The scenario lives in the address. Controls edit its keys here; the server answers with the
// view and the address in its tidy form.
(() => {
  const LONGEST_QUERY = 2000; // longer ones, and data, go after the #, which servers and proxies never see
  const gates = {};
  let layouts, nextStage, accepted; // `accepted` is the last query that the server took
  let isNewEntry = false; // whether the next address is a step that Back can undo

  const links = () => [...document.querySelectorAll("a[data-page]")];
  const pageAt = (path) => links().find((a) => a.pathname.replace(/\/$/, "") === path.replace(/\/$/, ""));
  const queryOf = (url) => (url.hash.includes("=") ? url.hash : url.search).slice(1);
  const suffix = (query) => (query ? (query.length > LONGEST_QUERY || query.includes("table=") ? "#" : "?") + query : "");

  lab.address = (changes) => location.origin + location.pathname + suffix(lab.changed(lab.query, changes));
  lab.get = (key) => new URLSearchParams(lab.query).get(key);

  // A value of null removes a key. A key that ends in * stands for all that begin like it.
  lab.changed = (query, changes) => {
    const keys = new URLSearchParams(query);
    for (const [key, value] of Object.entries(changes)) {
      const matches = key.endsWith("*") ? [...keys.keys()].filter((k) => k.startsWith(key.slice(0, -1))) : [key];
      for (const match of matches) value === null ? keys.delete(match) : keys.set(match, value);
    }
    return keys.toString().replace(/%2C/g, ",").replace(/%3B/g, ";");
  };

  // `typed` names the key whose control should show the message if the server refuses the change.
  lab.edit = (changes, { typed = null, continues = false } = {}) => {
    lab.emit("edit", changes);
    // An edit of the equations replaces an earlier one that may yet be refused.
    lab.query = lab.changed("equations" in changes && typed ? accepted : lab.query, changes);
    isNewEntry ||= !continues;
    lab.showProblems([]);
    lab.refresh(typed);
  };

  lab.refresh = (typed = null) => {
    const gate = (gates[lab.page] ??= new lab.Gate(lab.page, onReply));
    typed ??= gate.wanted?.typed ?? null;
    document.body.classList.add("waiting");
    lab.emit("query");
    clearTimeout(nextStage);
    gate.ask({ page: lab.page, query: lab.query, hold: lab.heldWindow(), strict: !!typed, typed, table: lab.tableApart() });
  };

  lab.remember = () => {
    const address = pageAt(location.pathname).pathname + suffix(lab.query);
    if (address !== location.pathname + location.search + location.hash) {
      try {
        history[isNewEntry ? "pushState" : "replaceState"](null, "", address);
        isNewEntry = false;
      } catch {
        // Safari limits how often a page may do this; the end of the drag does it again.
      }
    }
    for (const a of links()) a.href = a.pathname + suffix(lab.query);
  };

  function onReply(reply, request) {
    if (request.page !== lab.page) return;
    const isNewest = gates[lab.page].idle;
    document.body.classList.toggle("waiting", !isNewest);
    const refusal = reply.view ? reply.view.error : (reply.error ?? reply.problems[0].message);
    if (request.typed && refusal) return refuse(request, refusal, isNewest);
    if (request.typed) lab.reject(request.typed, null);
    const problems = [...(reply.problems ?? []), ...(reply.error || reply.view?.error ? [{ key: "", message: refusal }] : [])];
    if (problems.length) lab.showProblems(problems);
    if (request.stage && !isNewest) return;
    showProgress(reply.view?.progress);
    if (!reply.view) return;
    accepted = reply.query;
    if (isNewest) lab.query = accepted;
    lab.view = reply.view;
    lab.show(reply.view, isNewest);
    lab.remember();
    if (!isNewest) return;
    lab.emit("settled", reply.view);
    if (!reply.view.progress) return;
    const next = { ...request, query: accepted, strict: false, typed: null, stage: (request.stage ?? 0) + 1 };
    nextStage = setTimeout(() => gates[lab.page].ask(next), request.stage ? 0 : lab.dragged ? 400 : 120);
  }

  function showProgress(progress) {
    const notice = document.getElementById("progress");
    notice.hidden = !document.body.classList.toggle("working", !!progress);
    if (progress) [notice.firstChild.textContent, notice.lastChild.value] = [`${progress.task}…`, progress.share];
  }

  function refuse({ typed, query }, message, isNewest) {
    lab.reject(typed, message);
    const [before, sent] = [new URLSearchParams(accepted), new URLSearchParams(query)];
    const isStillThere = lab.get(typed) === sent.get(typed);
    if (!isNewest && !isStillThere) return; // something newer was typed, and is on its way
    lab.query = isNewest ? accepted : lab.changed(lab.query, { [typed]: before.get(typed) });
    gates[lab.page].cancel();
    lab.refresh();
  }

  function open() {
    const current = pageAt(location.pathname);
    [lab.query, isNewEntry] = [queryOf(location), false];
    lab.reject(null, null);
    lab.showProblems([]);
    if (lab.page !== current.dataset.page) {
      gates[lab.page]?.cancel();
      showProgress(null);
      lab.page = document.body.dataset.page = current.dataset.page;
      document.title = `${current.textContent} · Predator–Prey Lab`;
      for (const a of links()) a.ariaCurrent = a === current ? "page" : null;
      current.scrollIntoView({ block: "nearest", inline: "center" });
      lab.emit("page");
      const layout = structuredClone(layouts[lab.page]);
      layout.props.key = lab.page;
      dash_clientside.set_props("stage", { children: layout });
      document.getElementById("main").scrollTo(0, 0);
    }
    lab.refresh();
  }

  // `page` is a page's name or its path.
  lab.go = (page, query) => {
    const { pathname } = links().find((a) => a.dataset.page === page) ?? pageAt(page) ?? links()[0];
    history.pushState(null, "", pathname + suffix(query));
    open();
  };

  lab.emit = (name, detail) => document.dispatchEvent(new CustomEvent(`lab:${name}`, { detail }));
  lab.listen = (name, listener) => document.addEventListener(`lab:${name}`, (event) => listener(event.detail));

  lab.on.start = (all) => {
    layouts = all;
    addEventListener("popstate", () => (location.hash === "#main" ? lab.remember() : open()));
    open();
  };

  document.addEventListener("click", (event) => {
    const a = event.target.closest("a[href]");
    if (!a || !layouts || event.metaKey || event.ctrlKey || event.shiftKey || a.download || a.target) return;
    if (a.matches(".skip")) document.getElementById("main").focus();
    else if (a.origin === location.origin && pageAt(a.pathname)) lab.go(a.pathname, a.dataset.page ? lab.changed(lab.query, a.dataset.page === "lessons" ? { "lesson*": null } : {}) : queryOf(a));
    else return;
    event.preventDefault();
  });
})();
