// Talking to the server. One request is out at a time, and the next is built only when it is
// sent: a drag builds no backlog, and the last position always wins.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const UNREACHABLE = "The server cannot be reached. Trying again; your settings are kept.";
  const state = {
    page: null,
    fields: {},
    answered: null, // the controls and address that the result on the screen belongs to
    actions: [],
    out: null,
    serial: 0,
    job: "",
    memory: "",
  };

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

  function pump() {
    if (state.out || !state.page) return;
    // Buttons act on what is shown, so a change that came before them goes first.
    const changed = snapshot(state.fields) !== state.answered;
    if (!state.job) state.actions = state.actions.filter(({ action }) => action !== "poll");
    const next = changed ? { action: "" } : state.actions.shift();
    harvest.setState(next && next.action !== "poll" ? "busy" : state.job ? "job" : "idle");
    if (!next) return;
    const request = { page: state.page, fields: { ...state.fields }, query: query(), job: state.job, ...next };
    if (next.action !== "poll") request.memory = state.memory;
    state.out = { ...request, serial: ++state.serial, snapshot: snapshot(state.fields) };
    dash_clientside.set_props("request", { data: { ...request, serial: state.serial } });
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

  harvest.replied = async (reply) => {
    const sent = state.out;
    if (reply.serial !== sent?.serial) return;
    const current = sent.snapshot === snapshot(state.fields);
    if (sent.unreachable) harvest.showNotice("");
    harvest.setQuery(reply.query);
    if (!sent.action && current && !reply.again) state.answered = snapshot(state.fields);
    if (reply.fields) [state.fields, state.answered] = [reply.fields, ""];
    if (reply.memory !== null) remember(reply.memory);
    if (sent.action && reply.again) state.answered = "";
    if (reply.texts) harvest.setTexts(reply.texts);
    if (reply.job !== null) state.job = reply.job;
    if (reply.job) setTimeout(poll, 250, reply.job);
    if (reply.go_to) return location.assign(reply.go_to);
    if (reply.notice) harvest.showNotice(reply.notice);
    try {
      await harvest.render(reply);
    } finally {
      state.out = null;
      pump();
    }
  };

  // The Back button may restore a page that was left in the middle of a request.
  addEventListener("pageshow", (event) => event.persisted && state.out && location.reload());

  function poll(job) {
    const waiting = state.actions.some(({ action }) => action === "poll");
    if (job === state.job && !waiting) harvest.ask({ action: "poll" });
  }

  // Dash would drop a failed request in silence. Here it is reported, and sent again.
  const fetchOnce = window.fetch.bind(window);
  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component")) return fetchOnce(url, options);
    for (;;) {
      const response = await fetchOnce(url, options).catch(() => null);
      if (response && response.status < 500) return response;
      if (state.out) state.out.unreachable = true;
      harvest.showNotice(UNREACHABLE);
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  };
})();
