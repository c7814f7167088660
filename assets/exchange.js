// Talking to the server. One request is out at a time, and the next is built only when it is
// sent: a drag builds no backlog, and the last position always wins.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const UNREACHABLE = "The server cannot be reached. Trying again; your settings are kept.";
  const JSON_TYPE = { "Content-Type": "application/json" };
  const state = {
    page: null,
    fields: {},
    answered: null, // the controls and address that the result on the screen belongs to
    actions: [],
    out: false,
    turnedAway: false, // by a busy server, so that the request is made again
    job: "",
    memory: "",
    search: "",
  };

  const pause = () => new Promise((resolve) => setTimeout(resolve, 2000));
  const query = () => Object.fromEntries(new URLSearchParams(location.search));
  const snapshot = (fields) => JSON.stringify([Object.entries(fields).sort(), query()]);

  harvest.setQuery = (changes) => {
    const search = new URLSearchParams(location.search);
    for (const [key, value] of Object.entries(changes)) {
      if (value) search.set(key, value);
      else search.delete(key);
    }
    const tail = search.size ? `?${search}` : "";
    if (tail !== location.search) history.replaceState(null, "", location.pathname + tail);
    state.search = tail;
    for (const link of document.querySelectorAll("a[data-page]")) link.href = link.dataset.page + tail;
  };
  harvest.query = query;

  // A page's memory lasts as long as the tab, if the browser allows storage at all.
  function stored(use) {
    try {
      return use(sessionStorage);
    } catch {
      return null;
    }
  }

  function remember(memory) {
    state.memory = memory;
    stored((storage) => storage.setItem(state.page, memory));
  }

  async function pump() {
    if (state.out || !state.page) return;
    if (!state.job) state.actions = state.actions.filter(({ action }) => action !== "poll");
    // Buttons act on what is shown, so a change that came before them goes first.
    const asked = snapshot(state.fields);
    const next = asked === state.answered ? state.actions.shift() : { action: "" };
    harvest.setState(next && next.action !== "poll" ? "busy" : state.job ? "job" : "idle");
    if (!next) return;
    const request = { page: state.page, fields: state.fields, query: query(), job: state.job, ...next };
    if (next.action !== "poll") request.memory = state.memory;
    state.out = true;
    try {
      await take(await post(JSON.stringify(request)), next.action, asked);
    } finally {
      state.out = false;
      pump();
    }
  }

  async function post(body) {
    for (let failed = false; ; failed = true) {
      try {
        const response = await fetch("/exchange", { method: "POST", headers: JSON_TYPE, body });
        if (response.status === 413) return { notice: "That is too much to send, so nothing changed." };
        const reply = await response.json();
        if (failed) harvest.showNotice("");
        return reply;
      } catch {
        harvest.showNotice(UNREACHABLE);
        await pause();
      }
    }
  }

  async function take(reply, action, asked) {
    const current = asked === snapshot(state.fields);
    // Back undoes the loading of a preset or a file.
    if (reply.fields && reply.query.s) history.pushState(null, "", location.href);
    harvest.setQuery(reply.query ?? {});
    if (!action) state.answered = current ? snapshot(state.fields) : null;
    if (state.turnedAway && !reply.busy) harvest.showNotice("");
    state.turnedAway = reply.busy && !action;
    if (reply.fields) state.fields = reply.fields;
    if (reply.fields || reply.again) state.answered = null;
    for (const [id, props] of Object.entries(reply.props ?? {})) dash_clientside.set_props(id, props);
    if (reply.memory != null) remember(reply.memory);
    if (reply.texts) harvest.setTexts(reply.texts);
    state.job = reply.job ?? state.job;
    if (reply.job) setTimeout(poll, 250, reply.job);
    if (reply.notice) harvest.showNotice(reply.notice);
    if (reply.go_to) location.assign(reply.go_to);
    else await harvest.render(reply);
    if (state.turnedAway) {
      await pause();
      state.answered = null;
    }
  }

  harvest.ask = (action) => {
    if (action) state.actions.push(action);
    if (action?.action !== "poll") harvest.showNotice("");
    pump();
  };

  harvest.fields = () => state.fields;

  harvest.setFields = (fields) => {
    state.fields = fields;
    harvest.ask();
  };

  harvest.booted = (boot, values, ids) => {
    document.title = `${boot.title} · Harvest Lab`;
    if (boot.broken) history.replaceState(null, "", location.pathname);
    harvest.setQuery({});
    // Dash runs this callback before it has drawn the page.
    const start = () => {
      if (!document.getElementById("results")) return setTimeout(start, 10);
      const lists = [...document.querySelectorAll("select[data-field]")];
      state.page = boot.page;
      state.memory = stored((storage) => storage.getItem(boot.page)) ?? "";
      state.fields = Object.fromEntries([
        ...ids.map((id, i) => [id.field, values[i] ?? ""]),
        ...lists.map((list) => [list.dataset.field, list.value]),
      ]);
      harvest.describe();
      harvest.showNotice(boot.notice);
      pump();
    };
    start();
  };

  addEventListener("popstate", () => location.search !== state.search && location.reload());

  function poll(job) {
    const waiting = state.actions.some(({ action }) => action === "poll");
    if (job === state.job && !waiting) harvest.ask({ action: "poll" });
  }
})();
