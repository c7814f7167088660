// Showing a reply: HTML into slots, figures into their hosts, and messages beside controls.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const shown = { html: {}, figures: {}, errors: {}, pressErrors: {}, hints: {} };
  // `lasting` says why the results are not those of the controls. `passing` goes at the user's next step.
  const notices = { passing: "", lasting: "" };
  let painting = null; // the promise of a paint under way
  let unpainted = false;

  // Pressing a button ends the typing in a box, whose reply could move the button from under the
  // hand and so lose the click. Until the press is over, nothing on the page changes.
  let pressing = null;
  const LONGEST_PRESS_MS = 1000;
  addEventListener("mousedown", ({ target }) => {
    if (!target.closest?.("button, a, summary")) return;
    pressing ??= new Promise((resolve) => {
      addEventListener("mouseup", () => setTimeout(resolve), { once: true });
      setTimeout(resolve, LONGEST_PRESS_MS);
    }).then(() => (pressing = null));
  }, true);

  function setText(element, text) {
    if (element.textContent !== text) element.textContent = text;
  }

  // Also called when Dash mounts controls, which may be after their reply has arrived.
  harvest.refresh = () => {
    if (!document.getElementById("results")) return;
    if (pressing) return void pressing.then(harvest.refresh);
    document.getElementById("preview")?.remove();
    for (const slot of all("[data-slot]")) {
      harvest.fill(slot, shown.html[slot.dataset.slot] ?? window.firstAnswer?.[slot.dataset.slot] ?? "");
    }
    for (const target of all('[data-autofocus="true"]')) {
      target.dataset.autofocus = "done";
      if (!document.activeElement.matches("[data-box] input")) target.focus();
    }
    for (const box of all("[data-with]")) box.toggleAttribute("hidden", !shown.html[box.dataset.with]);
    if (!harvest.dragging) harvest.showLinks();
    for (const hint of all("[data-hint]")) setText(hint, shown.hints[hint.dataset.hint] ?? "");
    for (const unit of all("[data-unit]")) {
      setText(unit, shown.hints[`unit:${unit.dataset.unit}`] ?? unit.textContent);
    }
    for (const place of all("[data-error]")) {
      const message = shown.pressErrors[place.dataset.error] ?? shown.errors[place.dataset.error] ?? "";
      if (message === place.textContent) continue;
      place.textContent = message;
      const control = place.closest("[data-control]");
      control.querySelector("input, select")?.setAttribute("aria-invalid", Boolean(message));
      for (let up = control; message && up; up = up.parentElement) {
        if (up.tagName === "DETAILS") up.open = true;
        up.hidden = false;
      }
    }
  };

  function fieldsToCheck(errors) {
    const reasons = Object.entries(errors).map(([key, message]) => {
      const label = all("[data-control]").find((control) => control.dataset.control === key);
      const name = label?.querySelector("label")?.firstChild.textContent;
      return name ?? message.replace(/\.$/, "");
    });
    return reasons.length ? `Please check: ${reasons.join("; ")}.` : "";
  }

  // Whatever kept a new result away, old numbers must not pass for those of the controls.
  function takeNotices({ notice, errors, stale }, cause) {
    if (cause === "press" && Object.keys(errors ?? {}).length) {
      const unsaid = Object.entries(errors).filter(([key]) => !(notices.lasting && key in shown.errors));
      notices.passing = `That cannot be done yet. ${fieldsToCheck(Object.fromEntries(unsaid))}`.trim();
    }
    if (cause === "view" || stale != null) {
      const why = stale ? notice || fieldsToCheck(shown.errors) : "";
      notices.lasting = why && shown.html.finding ? `${why} The results shown are the last good ones.` : why;
    }
    if (notice && !stale) notices.passing = notice;
    showNotices();
  }

  function showNotices() {
    const notice = document.getElementById("notice");
    if (!notice) return;
    if (pressing) return void pressing.then(showNotices);
    setText(notice, [notices.passing, notices.lasting].filter(Boolean).join("\n"));
    notice.hidden = !notice.textContent;
  }

  harvest.save = ({ name, content }) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([content]));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };

  // A reply that comes during a paint waits for the next one, which shows the latest.
  async function paint() {
    while (unpainted) {
      while (pressing) await pressing;
      unpainted = false;
      harvest.refresh();
      if (!harvest.dragging) harvest.describe();
      const hosts = all("[data-figure]").filter((host) => shown.figures[host.dataset.figure]);
      await Promise.all(hosts.map((host) => harvest.draw(host, shown.figures[host.dataset.figure])));
    }
  }

  // The reply is taken in at once. The painting waits a moment, so that the next request goes first.
  // Its `cause` is a "view" of the controls, a "press" of a button, or a "poll".
  harvest.render = (reply, cause = "poll") => {
    Object.assign(shown.html, reply.html);
    Object.assign(shown.figures, reply.figures);
    if (cause === "press" && reply.stale == null) shown.pressErrors = reply.errors ?? {};
    else shown.errors = reply.errors ?? shown.errors;
    shown.hints = reply.hints ?? shown.hints;
    if (reply.units) harvest.offerUnits(reply.units);
    if (reply.stale != null) document.body.classList.toggle("stale", reply.stale);
    takeNotices(reply, cause);
    if (reply.download) harvest.save(reply.download);
    unpainted = true;
    painting ??= new Promise((resolve) => setTimeout(resolve)).then(paint).finally(() => (painting = null));
    return painting;
  };

  harvest.painting = () => painting;

  harvest.showNotice = (text) => {
    notices.passing = text;
    showNotices();
  };

  // The user has moved on from what was said about their last step.
  harvest.clearMessages = () => {
    const outdated = shown.html.undo || Object.keys(shown.pressErrors).length;
    shown.pressErrors = {};
    shown.html.undo = "";
    harvest.showNotice("");
    if (outdated) harvest.refresh();
  };

  harvest.setState = (state) => {
    if (document.body.dataset.state === state) return;
    document.body.dataset.state = state;
    document.getElementById("results")?.setAttribute("aria-busy", state === "busy");
  };
})();
