// Buttons, tabs, links and uploads: each becomes a request, as its data-* attributes say.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});

  const chooser = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  document.body.append(chooser);
  let uploader = null;
  const MOST_FILES = 4;
  const LINK_WAITS_MS = 4000;
  const sent = new Map(); // by name, since the server holds no file and may need a large one again

  chooser.addEventListener("change", () => {
    send([...chooser.files]);
    chooser.value = "";
  });

  async function send(files) {
    const { action, limit } = (uploader ?? document.querySelector("main [data-upload]")).dataset;
    const large = files.find((file) => file.size > limit);
    const words = limit >= 1e6 ? `${limit / 1e6} MB` : `${limit / 1e3} kB`;
    if (large) harvest.showNotice(`"${large.name}" is over the limit of ${words}, so nothing changed.`);
    else if (files.length) ask({ action }, await Promise.all(files.map(encoded)));
  }

  function ask(request, files = [], send = harvest.ask) {
    const wanted = ["add", "pick"].includes(request.action) && document.querySelector("[data-resend]");
    const again = JSON.parse(wanted?.dataset?.resend ?? "[]").map((name) => sent.get(name));
    if (again.length + files.length > MOST_FILES) {
      return harvest.showNotice(`The page takes at most ${MOST_FILES} files at once, so nothing changed.`);
    }
    for (const file of files) sent.set(file.name, file);
    send({ ...request, files: [...again.filter(Boolean), ...files] });
  }

  function encoded(file) {
    return new Promise((resolve) => {
      const reader = new FileReader();
      reader.onloadend = () => resolve({ name: file.name, base64: reader.result?.split(",")[1] ?? "" });
      reader.readAsDataURL(file);
    });
  }

  document.addEventListener("change", ({ target }) => {
    if (target.matches("select[data-view]")) harvest.setView(target.dataset.view, target.value);
    if (target.matches("select[data-action]") && target.value) {
      ask({ action: target.dataset.action, value: target.value });
      // A change of the reading may be refused, and the list must show what the result belongs to.
      if (["pick", "state"].includes(target.dataset.action) || target.value.startsWith("/")) for (const option of target.options) option.selected = option.defaultSelected;
    }
  });

  function toggleDrawer(handle) {
    const opening = handle.getAttribute("aria-expanded") !== "true";
    handle.setAttribute("aria-expanded", opening);
    handle.textContent = opening ? "Hide the settings" : "Change the settings";
  }

  // One press is one action. The second click of a double one may land on another button by then.
  function ignoreRepeats(event) {
    const repeated = event.type === "click" ? event.detail > 1 : event.repeat && ["Enter", " "].includes(event.key);
    if (!repeated || !event.target.closest?.("button, summary, a, tbody tr")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  }
  for (const type of ["click", "keydown"]) addEventListener(type, ignoreRepeats, true);

  // A link carries the fishery, so it waits a while for the last change to reach the address.
  function follow(link, event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    const run = () => harvest.leaving || harvest.leave(harvest.address(link.dataset.to, harvest.withoutBoard(harvest.query())));
    setTimeout(run, LINK_WAITS_MS);
    harvest.ask({ run });
  }

  function choose({ view, from, value }) {
    if (from) harvest.ask({ run: () => harvest.setView(view, harvest.query()[from]) });
    else harvest.setView(view, value);
  }

  function closeMenu(menu) {
    if (menu.contains(document.activeElement)) menu.firstElementChild.focus();
    menu.open = false;
  }

  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") document.querySelectorAll(".menu[open]").forEach(closeMenu);
    // A chart's toolbar shows under the mouse, which this user may not have.
    if (key === "Tab") document.body.classList.add("by-keyboard");
  });

  document.addEventListener("click", (event) => {
    const { target } = event;
    if (target.closest("button, a")) harvest.finishTyping();
    if (target.matches(".drawer")) toggleDrawer(target);
    for (const menu of document.querySelectorAll(".menu[open]")) {
      const done = target.closest("button, a") && !menu.dataset.keep;
      if (done || !menu.contains(target)) closeMenu(menu);
    }
    if (target.closest("a[data-to]")) return follow(target.closest("a"), event);
    if (target.matches(".skip")) {
      // The fragment may hold the fishery.
      event.preventDefault();
      return document.getElementById("main").focus();
    }
    const chooses = target.closest("tbody tr")?.querySelector("th [data-view]");
    const data = (target.closest("button:is([data-view], [data-action], [data-undo])") ?? chooses)?.dataset;
    if (!data) return;
    if (data.undo) {
      harvest.clearMessages();
      if (data.undo === "yes") history.back();
    } else if (data.view) {
      choose(data);
    } else if (data.upload) {
      uploader = target.closest("button");
      chooser.accept = data.upload;
      chooser.multiple = "multiple" in data;
      chooser.click();
    } else if (data.paste) {
      uploader = target.closest("button");
      send([new File([document.getElementById(data.paste).value], "The pasted text")]);
    } else if (data.action === "resume") {
      ask(harvest.jobs.pressThatResumes(data.value), [], harvest.press);
    } else {
      ask({ action: data.action, value: data.value ?? "" }, [], harvest.press);
    }
  });
})();
