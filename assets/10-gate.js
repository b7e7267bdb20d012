// Requests to the server. A gate lets one out at a time and then sends only the newest wish, so a
// drag neither queues up work nor waits for its own end. Lost requests are sent again.
window.lab = { actions: {}, on: {} };
window.dash_clientside = { ...window.dash_clientside, lab: lab.on };

(() => {
  const PATIENCE = 20000; // ms until a request counts as lost
  const waiting = new Map(); // request id -> gate
  let serial = 0;

  lab.Gate = class {
    constructor(name, onReply) {
      Object.assign(this, { name, onReply, wanted: null, sent: null, failures: 0, timer: 0 });
    }

    get idle() {
      return !this.wanted && !this.sent;
    }

    ask(request) {
      this.cancel();
      this.wanted = request;
      this.send();
    }

    // A later stage of the old view is of no use now, and must not keep the new one waiting.
    cancel() {
      if (this.wanted?.stage) this.timer = clearTimeout(this.timer);
      this.wanted = null;
      if (this.sent?.stage) this.stopper.abort();
    }

    send() {
      if (this.sent || this.timer || !this.wanted) return;
      [this.sent, this.wanted] = [{ ...this.wanted, id: `${++serial}` }, null];
      this.stopper = new AbortController();
      waiting.set(this.sent.id, this);
      dash_clientside.set_props(`${this.name}-request`, { data: this.sent });
    }

    settle() {
      const request = this.sent;
      waiting.delete(request.id);
      this.sent = null;
      return request;
    }

    receive(reply) {
      const request = this.settle();
      this.failures = 0;
      showConnection("");
      try {
        this.onReply(reply, request);
      } finally {
        this.send();
      }
    }

    retry(message) {
      const request = this.settle();
      this.wanted ??= request;
      showConnection(message);
      this.timer = setTimeout(() => {
        this.timer = 0;
        this.send();
      }, Math.min(250 * 2 ** this.failures++, 2000) * (0.75 + Math.random() / 2));
    }
  };

  function showConnection(message) {
    const notice = document.getElementById("connection");
    if (notice.textContent !== message) notice.textContent = message;
    notice.hidden = !message;
  }

  lab.on.received = (text) => {
    const reply = JSON.parse(text);
    const gate = waiting.get(reply.id);
    if (!reply.busy) gate?.receive(reply);
    else gate?.retry(gate.failures > 1 ? "The server is busy. Your request is waiting its turn…" : "");
  };

  // Dash does not tell a callback's caller that it failed, so watch the requests themselves.
  const plainFetch = window.fetch;
  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component")) return plainFetch(url, options);
    const gate = waiting.get(JSON.parse(options.body).inputs[0].value?.id);
    const stopped = gate?.stopper.signal ?? new AbortController().signal;
    try {
      const response = await plainFetch(url, { ...options, signal: AbortSignal.any([stopped, AbortSignal.timeout(PATIENCE)]) });
      if (response.status === 200) return new Response(await response.text(), response);
    } catch {
      // handled below, as for an error status
    }
    lab.remember();
    if (stopped.aborted) setTimeout(() => (gate.settle(), gate.send()));
    else gate?.retry("The server cannot be reached. Your changes are kept; trying again…");
    return new Response(null, { status: 204 }); // Dash's "no update"
  };
})();
