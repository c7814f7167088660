// The controls: reporting their text, and showing which differ from where they started.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const controlOf = (key) => document.querySelector(`[data-control="${key}"]`);
  const listOf = (key) => document.querySelector(`select[data-field="${key}"]`);
  const UNIT = ":unit";
  let lastTyped = null; // the box that was typed in, until anything else is changed

  function setText(key, value) {
    if (controlOf(key)) controlOf(key).typed = false;
    if (listOf(key)) listOf(key).value = value;
    else dash_clientside.set_props({ field: key }, { value });
  }

  function change(changes) {
    const before = harvest.fields();
    const keys = Object.keys(changes).filter((key) => key in before && changes[key] !== before[key]);
    if (!keys.length) return;
    if (!keys.includes(lastTyped) || !controlOf(lastTyped)?.typed) lastTyped = null;
    harvest.setFields({ ...before, ...Object.fromEntries(keys.map((key) => [key, changes[key]])) });
    for (const key of keys) describeControl(controlOf(key.replace(UNIT, "")));
    if (!harvest.dragging) showGroups();
  }

  harvest.fieldsChanged = () => {
    for (const { prop_id, value } of dash_clientside.callback_context.triggered) {
      const key = JSON.parse(prop_id.replace(/\.value$/, "")).field;
      // A box that nobody typed in is only catching up, perhaps with a value that is already old.
      if (controlOf(key)?.typed) change({ [key]: value ?? "" });
    }
  };

  function setTexts(texts) {
    for (const key in texts) setText(key, texts[key]);
    change(texts);
  }

  const openTab = (key) => document.querySelector(`[data-view="${key}"][aria-pressed="true"]`)?.dataset.value;

  function showGroups() {
    const texts = harvest.fields();
    for (const group of all("[data-when]")) {
      const { when } = group.dataset;
      const wrong = group.querySelector(".error:not(:empty)");
      group.hidden = !wrong && !group.dataset.is.split(" ").includes(texts[when] ?? openTab(when));
    }
  }

  function describeControl(control) {
    const texts = harvest.fields();
    if (!control || !(control.dataset.control in texts)) return;
    const start = Object.entries(JSON.parse(control.dataset.start ?? "{}"));
    const changed = start.some(([key, text]) => texts[key] !== text);
    control.classList.toggle("changed", changed);
    harvest.placeThumb(control);
  }

  // What Dash's components cannot be told from Python.
  function describe() {
    showGroups();
    for (const control of all("[data-control]")) {
      describeControl(control);
      const help = control.querySelector(".help");
      if (!help?.id) continue;
      for (const input of all("input, select", control)) input.setAttribute("aria-describedby", help.id);
    }
  }

  Object.assign(harvest, { UNIT, controlOf, listOf, setText, setTexts, change, showGroups, describe });

  let pending = false;
  new MutationObserver((changes) => {
    const ours = ({ target }) => target.closest?.("[data-slot], [data-hint], [data-error], [data-unit], select, svg");
    if (pending || !harvest.refresh || changes.every(ours)) return;
    pending = true;
    requestAnimationFrame(() => {
      pending = false;
      harvest.refresh();
      describe();
    });
  }).observe(document.documentElement, { childList: true, subtree: true });

  document.addEventListener("input", ({ target }) => {
    const control = target.closest?.("[data-control]");
    if (!control || !target.matches("input:not([type=range])")) return;
    control.typed = true;
    lastTyped = control.dataset.control;
  }, true);

  document.addEventListener("change", ({ target }) => {
    const key = target.dataset?.field?.replace(UNIT, "");
    if (target.matches("select[data-kind]")) harvest.changeUnit(key, target.value, lastTyped === key);
    else if (target.matches("select[data-field]")) change({ [key]: target.value });
  });

  document.addEventListener("click", ({ target }) => {
    const control = target.closest?.(".reset")?.closest("[data-control]");
    if (!control) return;
    control.querySelector("input, select").focus();
    setTexts(JSON.parse(control.dataset.start));
  });

  // Escape puts a control's help away, until the hand or the focus moves on.
  document.addEventListener("keydown", ({ key }) => document.body.classList.toggle("no-help", key === "Escape"));
  document.addEventListener("pointerdown", () => document.body.classList.remove("no-help"));
})();
