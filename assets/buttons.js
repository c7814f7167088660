// Buttons, tabs and uploads: each becomes a request, as its data-* attributes say.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});

  const chooser = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  document.body.append(chooser);
  let uploader = null;
  const MOST_FILES = 4;
  const sent = new Map(); // by name, since the server holds no file and may need a large one again

  chooser.addEventListener("change", () => {
    send([...chooser.files]);
    chooser.value = "";
  });

  async function send(files) {
    const { action, limit } = (uploader ?? document.querySelector("[data-upload]")).dataset;
    const large = files.find((file) => file.size > limit);
    const words = limit >= 1e6 ? `${limit / 1e6} MB` : `${limit / 1e3} kB`;
    if (large) harvest.showNotice(`"${large.name}" is over the limit of ${words}, so nothing changed.`);
    else if (files.length) ask({ action }, await Promise.all(files.map(encoded)));
  }

  function ask(request, files = []) {
    const wanted = ["add", "pick", "sheet"].includes(request.action) && document.querySelector("[data-resend]");
    const again = JSON.parse(wanted?.dataset?.resend ?? "[]").map((name) => sent.get(name));
    if (again.length + files.length > MOST_FILES) {
      return harvest.showNotice(`The page takes at most ${MOST_FILES} files at once, so nothing changed.`);
    }
    for (const file of files) sent.set(file.name, file);
    harvest.ask({ ...request, files: [...again.filter(Boolean), ...files] });
  }

  function encoded(file) {
    return new Promise((resolve) => {
      const reader = new FileReader();
      reader.onloadend = () => resolve({ name: file.name, base64: reader.result?.split(",")[1] ?? "" });
      reader.readAsDataURL(file);
    });
  }

  const setView = (key, value) => harvest.setView(key, value);

  document.addEventListener("change", ({ target }) => {
    if (target.matches("select[data-view], input[data-view]")) setView(target.dataset.view, target.value);
    if (target.matches("select[data-action]") && target.value) {
      ask({ action: target.dataset.action, value: target.value });
      // A pick may be refused, and the list must show what the result belongs to.
      if (target.dataset.action === "pick") for (const option of target.options) option.selected = option.defaultSelected;
    }
  });

  function toggleDrawer(handle) {
    const opening = handle.getAttribute("aria-expanded") !== "true";
    handle.setAttribute("aria-expanded", opening);
    handle.textContent = opening ? "Hide the settings" : "Change the settings";
  }

  document.addEventListener("click", ({ target }) => {
    if (target.matches(".drawer")) toggleDrawer(target);
    for (const menu of document.querySelectorAll(".more[open]")) menu.open = menu.contains(target);
    const chooses = target.closest("tbody tr")?.querySelector('[data-view="policy"]');
    const data = (target.closest("button[data-view], button[data-action]") ?? chooses)?.dataset;
    if (!data) return;
    if (data.view) {
      setView(data.view, data.from ? harvest.query()[data.from] : data.value);
    } else if (data.upload) {
      uploader = target.closest("button");
      chooser.accept = data.upload;
      chooser.multiple = "multiple" in data;
      chooser.click();
    } else if (data.paste) {
      uploader = target.closest("button");
      send([new File([document.getElementById(data.paste).value], "The pasted text")]);
    } else {
      // A box sends its text when it loses the focus, a moment after this click began.
      setTimeout(() => ask({ action: data.action, value: data.value ?? "" }), 30);
    }
  });
})();
