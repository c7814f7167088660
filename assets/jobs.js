// The long computations that this tab follows, one in each lane. See components/jobs.py.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const EVERY_MS = 250;
  // By the field of a request that holds the token. `startedBy` is the press that starts it again.
  const lanes = {
    job: { slot: "progress", poll: "poll", cancel: "cancel", token: "", startedBy: null, timer: null },
    background: { slot: "background", poll: "follow", cancel: "stop", token: "", startedBy: null, timer: null },
    verdict: { slot: "judging", poll: "judge", cancel: "stop-judging", token: "", startedBy: null, timer: null },
  };
  const polled = (action) => Object.values(lanes).find(({ poll }) => poll === action);

  harvest.jobs = {
    isPoll: (action) => Boolean(polled(action)),
    // A poll may have waited in the queue while its job ended.
    isNeedless: (action) => polled(action)?.token === "",
    running: () => Object.values(lanes).some(({ token }) => token),
    tokens: () => Object.fromEntries(Object.entries(lanes).map(([key, { token }]) => [key, token])),

    // A new token puts the next poll off, so that a job that is only offered begins once all is still.
    take(reply, request) {
      for (const [key, lane] of Object.entries(lanes)) {
        const token = reply[key] ?? lane.token;
        const begun = token !== lane.token;
        const failedAtOnce = !token && !lane.token && reply.html[lane.slot];
        if ((token && begun) || failedAtOnce) lane.startedBy = request.action ? { action: request.action, value: request.value } : null;
        lane.token = token;
        if (!begun && request.action !== lane.poll) continue;
        clearTimeout(lane.timer);
        if (token) lane.timer = setTimeout(harvest.ask, EVERY_MS, { action: lane.poll });
      }
    },

    pressThatResumes: (key) => lanes[key].startedBy ?? { action: "resume" },

    cancels: () => Object.entries(lanes).filter(([, { token }]) => token).map(([key, { cancel, token }]) => ({ action: cancel, [key]: token })),
  };
})();
