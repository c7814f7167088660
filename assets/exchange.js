// Talking to the server. One request is out at a time, and the next is built only when it is
// sent: a drag builds no backlog, and the last position always wins.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const RETRY_SECONDS = [1, 2, 4, 8, 15, 30, 30, 30];
  const RETRYING = "Trying again; your settings are kept.";
  const STOPPED = "The page has stopped asking; your settings are kept.";
  const state = {
    page: null,
    fields: {},
    answered: null, // the controls and address that the result on the screen belongs to
    rough: false, // whether that result is from few futures, so that the full one is still due
    actions: [],
    out: false,
    turnedAway: false, // by a busy server, so that the request is made again
    failures: 0, // in a row
    stopped: false, // after too many, until the user asks again
    job: "",
    background: "", // the token of a job that the view started, which is followed like any other
    memory: "",
    query: Object.fromEntries(new URLSearchParams(location.search)),
    search: "", // the query as the address last showed it
    known: {}, // the digests of the parts that the page holds, which need not be sent again
  };

  const QUIET = ["poll", "follow", "watch"];
  const SKETCH_STAYS_MS = 600;
  let resting = false;
  let hurried; // the call for a rough result, while it is out
  let onReply;
  let following; // the timer, which every new view starts again

  // Uneven, so that a class does not come back all at once.
  const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * (800 + 400 * Math.random())));
  const query = () => state.query;
  const snapshot = (fields) => JSON.stringify([Object.keys(fields).sort().map((key) => [key, fields[key]]), query()]);

  harvest.setQuery = (changes) => {
    state.query = Object.fromEntries(Object.entries({ ...state.query, ...changes }).filter(([, value]) => value));
    // Browsers limit how often the address may change.
    if (harvest.dragging) return;
    const tail = Object.keys(state.query).length ? `?${new URLSearchParams(state.query)}` : "";
    if (tail !== location.search) history.replaceState(null, "", location.pathname + tail);
    state.search = tail;
    for (const link of document.querySelectorAll("a[data-page]")) link.href = link.dataset.page + tail;
    for (const link of document.querySelectorAll("a[data-to]")) {
      const [path, more] = link.dataset.to.split("?");
      const kept = new URLSearchParams({ ...state.query, ...Object.fromEntries(new URLSearchParams(more)) });
      link.href = harvest.address(`${path}?${kept}`);
    }
  };

  harvest.setView = (key, value) => {
    harvest.setQuery({ [key]: value });
    harvest.ask();
  };

  // The full result goes first, so that Plotly draws once. Resolves when Plotly's charts are back,
  // which they are with the rough result if the full one is late.
  harvest.endDrag = async () => {
    hurried?.abort();
    pump();
    harvest.setQuery({});
    if (state.out) await new Promise((resolve) => setTimeout((onReply = resolve), SKETCH_STAYS_MS));
    await harvest.render({});
    pump();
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

  // It is asked for once the hand lets go, and again after a while if the server is crowded.
  const fullResult = () => (state.rough && !harvest.dragging && !resting ? { action: "", refining: true } : undefined);

  async function pump() {
    if (state.out || state.stopped || !state.page) return;
    if (!state.job) state.actions = state.actions.filter(({ action }) => action !== "poll");
    // Buttons act on what is shown, so a change that came before them goes first.
    const asked = snapshot(state.fields);
    const next = asked === state.answered ? (state.actions.shift() ?? fullResult()) : { action: "", moving: harvest.dragging };
    const quiet = !next || QUIET.includes(next.action);
    const due = state.job || state.background || (state.rough && !harvest.dragging);
    harvest.setState((!quiet && !next.refining) || harvest.painting() ? "busy" : due ? "job" : "idle");
    document.body.classList.toggle("preparing", next?.action === "download");
    if (!next) return;
    const { page, fields, job, background, known } = state;
    const request = { page, fields, query: query(), job, background, known, ...next };
    if (!quiet) request.memory = state.memory;
    state.out = true;
    try {
      const superseded = () => !next.action && asked !== snapshot(state.fields);
      const call = new AbortController();
      hurried = next.moving ? call : null;
      const { reply, failure } = await harvest.post(request, call, superseded);
      if (reply) {
        if (state.failures) harvest.showNotice("");
        state.failures = 0;
        await take(reply, next.action, asked);
      } else if (failure) {
        if (next.action) state.actions.unshift(next);
        await backOff(failure, !next.action);
      }
    } finally {
      state.out = false;
      pump();
    }
  }

  async function backOff(failure, stale) {
    const seconds = RETRY_SECONDS[state.failures++];
    const notice = `${failure} ${seconds ? RETRYING : STOPPED}`;
    if (stale) state.answered = null;
    harvest.showNotice(notice);
    await harvest.render(stale ? { stale, notice } : {});
    if (seconds) return pause(seconds);
    state.stopped = true;
    state.actions = state.actions.filter(({ action }) => QUIET.includes(action));
    harvest.setState("stopped");
    const again = Object.assign(document.createElement("button"), { textContent: "Try again", className: "button" });
    again.addEventListener("click", () => harvest.ask());
    document.getElementById("notice").append(" ", again);
  }

  async function take(reply, action, asked) {
    const current = asked === snapshot(state.fields);
    if (reply.undoable) history.pushState(null, "", location.href);
    harvest.setQuery(reply.query ?? {});
    if (!action) Object.assign(state, { answered: current ? snapshot(state.fields) : null, rough: reply.rough });
    if (reply.crowded && !resting) resting = pause(2).then(() => ((resting = false), pump()));
    if (state.turnedAway && !reply.busy) harvest.showNotice("");
    state.turnedAway = reply.busy && !action;
    if (reply.fields) state.fields = reply.fields;
    if (reply.fields || reply.again) state.answered = null;
    for (const [id, props] of Object.entries(reply.props ?? {})) dash_clientside.set_props(id, props);
    if (reply.memory != null) remember(reply.memory);
    if (reply.texts) harvest.setTexts(reply.texts);
    Object.assign(state.known, reply.digests);
    state.job = reply.job ?? state.job;
    if (reply.job) setTimeout(poll, 250, reply.job);
    if (reply.background != null) {
      state.background = reply.background;
      state.actions = state.actions.filter(({ action }) => action !== "follow");
      clearTimeout(following);
      if (reply.background) following = setTimeout(harvest.ask, 250, { action: "follow" });
    }
    if (reply.notice) harvest.showNotice(reply.notice);
    if (reply.go_to) location.assign(harvest.address(reply.go_to));
    // The next result is computed while this one is drawn.
    else harvest.render(reply).then(pump);
    onReply?.();
    if (state.turnedAway) {
      await pause(2);
      state.answered = null;
    }
  }

  harvest.ask = (action) => {
    const waiting = QUIET.includes(action?.action) && state.actions.some((one) => one.action === action.action);
    if (action && !waiting) state.actions.push(action);
    if (!QUIET.includes(action?.action)) {
      if (state.stopped) Object.assign(state, { stopped: false, failures: 0 });
      if (!state.failures) harvest.showNotice("");
    }
    pump();
  };

  harvest.fields = () => state.fields;

  harvest.setFields = (fields) => {
    state.fields = fields;
    harvest.ask();
  };

  harvest.booted = (boot, values, ids) => {
    document.title = `${boot.title} · Harvest Lab`;
    if (boot.broken) state.query = {};
    harvest.setQuery({});
    // Dash runs this callback before it has drawn the page.
    const start = () => {
      if (!document.getElementById("results")) return setTimeout(start, 10);
      const lists = [...document.querySelectorAll("select[data-field]")];
      state.page = document.body.dataset.path = boot.page;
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

  addEventListener("pagehide", () => {
    const { page, job, background } = state;
    if (job) harvest.postLast({ page, action: "cancel", job });
    if (background) harvest.postLast({ page, action: "stop", background });
  });

  function poll(job) {
    if (job === state.job) harvest.ask({ action: "poll" });
  }
})();
