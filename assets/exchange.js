// Talking to the server. One request is out at a time, and the next is built only when it is
// sent: a drag builds no backlog, and the last position always wins.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const RETRY_SECONDS = [1, 2, 4, 8, 15, 30, 30, 30];
  const RETRYING = "Trying again; your settings are kept.";
  const STOPPED = "The page has stopped asking; your settings are kept.";
  const SKETCH_STAYS_MS = 600;
  const tab = harvest.randomName(12);
  const state = {
    boot: null, // the page's path and title, once its controls are there
    answered: null, // the controls and address that the result on the screen belongs to
    accepted: "", // the controls' text as the address holds it
    rough: false, // whether that result is from few futures, so that the full one is still due
    queue: [], // presses, polls, and steps of the browser's own, which have a `run`
    lastPress: null, // until its result has been answered
    out: false,
    turnedAway: false, // by a busy server, so that the request is made again
    failures: 0, // in a row
    stopped: false, // after too many, until the user asks again
    memory: "", // which lasts as long as the tab, if the browser allows storage at all
    known: {}, // the digests of the parts that the page holds, which need not be sent again
  };
  let resting = false;
  let hurried; // the call for a rough result, while it is out
  let onReply;

  const isQuiet = (action) => action === "watch" || harvest.jobs.isPoll(action);
  // Uneven, so that a class does not come back all at once.
  const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * (800 + 400 * Math.random())));
  const textOf = (fields) => JSON.stringify(Object.keys(fields).sort().map((key) => [key, fields[key]]));
  const snapshot = () => textOf(harvest.fields()) + JSON.stringify(harvest.query());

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

  // Buttons act on what is shown, so a change that came before them goes first.
  function nextStep(asked) {
    state.queue = state.queue.filter(({ action }) => !harvest.jobs.isNeedless(action));
    if (state.queue[0]?.action === "rebuild") return state.queue.shift();
    if (asked !== state.answered) return { action: "", moving: harvest.dragging };
    if (state.lastPress?.answered) state.lastPress = null;
    // The full result is asked for once the hand lets go, and again after a while if the server is crowded.
    const refine = state.rough && !harvest.dragging && !resting;
    return state.queue.shift() ?? (refine ? { action: "", refining: true } : undefined);
  }

  async function pump() {
    if (state.out || state.stopped || harvest.leaving || !state.boot) return;
    const asked = snapshot();
    const next = nextStep(asked);
    if (next?.run) {
      next.run();
      return pump();
    }
    const quiet = !next || isQuiet(next.action);
    const due = harvest.jobs.running() || (state.rough && !harvest.dragging);
    harvest.setState((!quiet && !next.refining) || harvest.painting() ? "busy" : due ? "job" : "idle");
    document.body.classList.toggle("preparing", next?.action === "download");
    if (!next) return;
    const { since = harvest.tick(), answered, ...what } = next;
    const query = harvest.withSecrets(harvest.query());
    const request = { page: state.boot.page, fields: harvest.fields(), query, tab, known: state.known, ...harvest.jobs.tokens(), ...what };
    if (!quiet) request.memory = state.memory;
    state.out = true;
    try {
      const superseded = () => !next.action && asked !== snapshot();
      const call = new AbortController();
      hurried = next.moving ? call : null;
      const { reply, failure } = await harvest.post(request, call, superseded);
      if (harvest.leaving) return;
      if (reply) {
        if (state.failures) harvest.showNotice("");
        state.failures = 0;
        next.answered = true;
        await take(reply, request, asked, since);
      } else if (failure) {
        if (next.action) state.queue.unshift(next);
        await backOff(failure, !next.action);
      }
    } finally {
      state.out = false;
      pump();
    }
  }

  async function backOff(failure, ofAView) {
    const seconds = RETRY_SECONDS[state.failures++];
    const notice = `${failure} ${seconds ? RETRYING : STOPPED}`;
    if (ofAView) state.answered = null;
    await harvest.render({ notice, stale: ofAView || null }, ofAView ? "view" : "poll");
    if (seconds) return pause(seconds);
    // Presses stay in the queue, so that Try again carries them out.
    state.stopped = true;
    harvest.setState("stopped");
    const again = Object.assign(document.createElement("button"), { textContent: "Try again", className: "button" });
    again.addEventListener("click", () => harvest.ask());
    document.getElementById("notice").append(" ", again);
  }

  // `since` is when the user asked for this. What they have typed or chosen after that stays.
  async function take(reply, request, asked, since) {
    const { action } = request;
    const current = asked === snapshot();
    document.body.classList.toggle("starting", reply.starting);
    if (reply.undoable) {
      if (action) harvest.keepDraft(state.boot, request.fields, false);
      else harvest.dropDraft();
      harvest.addHistoryEntry();
    }
    harvest.setQuery(reply.query ?? {}, since);
    if (!action) {
      const refused = reply.stale && (reply.notice || Object.keys(reply.errors ?? {}).length);
      if (!refused) state.accepted = textOf(request.fields);
      Object.assign(state, { answered: current ? snapshot() : null, rough: reply.rough });
    }
    if (reply.crowded && !resting) resting = pause(2).then(() => ((resting = false), pump()));
    state.turnedAway = reply.busy && !action;
    if (reply.fields) {
      harvest.takeFields(reply.fields, since, reply.moved);
      for (const press of state.queue) if (press.value) press.value = harvest.renamed(press.value, reply.moved ?? {});
    }
    if (reply.fields || reply.again) state.answered = null;
    for (const [id, props] of Object.entries(reply.props ?? {})) dash_clientside.set_props(id, props);
    if (reply.memory != null) {
      state.memory = reply.memory;
      harvest.stored("sessionStorage", (storage) => storage.setItem(state.boot.page, reply.memory));
    }
    if (reply.texts) harvest.takeTexts(reply.texts, since);
    Object.assign(state.known, reply.digests);
    delete state.known["html undo"]; // which the browser itself clears
    harvest.jobs.take(reply, request);
    if (reply.go_to) return harvest.leave(harvest.address(reply.go_to));
    // The next result is computed while this one is drawn.
    harvest.render(reply, !action ? "view" : isQuiet(action) ? "poll" : "press").then(pump);
    onReply?.();
    if (state.turnedAway) {
      await pause(2);
      state.answered = null;
    }
  }

  // With no `step`, it asks for the result of the controls and the address as they are.
  harvest.ask = (step) => {
    if (isQuiet(step?.action)) {
      if (!state.queue.some(({ action }) => action === step.action)) state.queue.push(step);
      return pump();
    }
    if (step) state.queue.push(Object.assign(step, { since: harvest.tick(), press: harvest.randomName(16) }));
    if (state.stopped) Object.assign(state, { stopped: false, failures: 0 });
    if (!state.failures) harvest.clearMessages();
    return pump();
  };

  // A button that is pressed again before its first press has had its effect counts once.
  harvest.press = (step) => {
    const { action, value } = state.lastPress ?? {};
    if (action === step.action && value === step.value && !state.stopped) return;
    harvest.ask((state.lastPress = step));
  };

  harvest.booted = (boot) => {
    document.title = `${boot.title} · Harvest Lab`;
    document.body.classList.toggle("starting", boot.starting);
    if (boot.broken) harvest.clearQuery();
    // Dash runs this callback before it has drawn the page.
    const start = () => {
      if (!document.getElementById("results")) return setTimeout(start, 10);
      document.body.dataset.path = boot.page;
      state.memory = harvest.stored("sessionStorage", (storage) => storage.getItem(boot.page)) ?? "";
      const laidOut = harvest.fieldsInLayout();
      const { fields = laidOut, notice } = harvest.takeDraft(boot.page);
      const shape = (texts) => String(Object.keys(texts).sort().map((key) => (/\.(kind|measure)$/.test(key) ? key + texts[key] : key)));
      const rebuilds = boot.rebuilds && shape(fields) !== shape(laidOut);
      harvest.startFields(rebuilds ? fields : Object.fromEntries(Object.keys(laidOut).map((key) => [key, fields[key] ?? laidOut[key]])));
      if (rebuilds) state.queue.push({ action: "rebuild" });
      Object.assign(state, { boot, accepted: textOf(laidOut) });
      document.querySelectorAll("[data-known-boards]").forEach(harvest.listBoards);
      harvest.setQuery({});
      harvest.describe();
      harvest.showNotice(boot.notice || notice);
      pump();
    };
    start();
  };

  function keepDraft() {
    const fields = harvest.fieldsAsTyped();
    const unsent = state.queue.some(({ action, press }) => press && action);
    if (state.boot) harvest.keepDraft(state.boot, fields, textOf(fields) !== state.accepted, unsent);
  }

  // A phone may discard a hidden tab without another word.
  document.addEventListener("visibilitychange", () => document.hidden && keepDraft());
  addEventListener("pagehide", () => {
    keepDraft();
    for (const request of harvest.jobs.cancels()) harvest.postLast({ page: state.boot.page, ...request });
  });
})();
