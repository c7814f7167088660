// The controls as a whole: their lists, which of them show, and which differ from where they started.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const { UNIT } = harvest;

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
    const changed = Boolean(control.querySelector(".reset")) && start.some(([key, text]) => texts[key] !== text);
    control.classList.toggle("changed", changed);
    harvest.placeThumb(control);
  }

  harvest.describeChanges = (keys) => {
    // `lastTyped` is the box that was typed in, until anything else is changed.
    if (keys.length && !keys.includes(harvest.lastTyped)) harvest.lastTyped = null;
    for (const key of keys) describeControl(harvest.controlOf(key.replace(UNIT, "")));
    if (keys.length && !harvest.dragging) showGroups();
  };

  // What Dash's components cannot be told from Python.
  harvest.describe = () => {
    showGroups();
    for (const control of all("[data-control]")) {
      describeControl(control);
      const help = control.querySelector(".help");
      if (!help?.id) continue;
      for (const input of all("input, select", control)) input.setAttribute("aria-describedby", help.id);
    }
  };

  // At once, since a key may be pressed before the next frame.
  new MutationObserver((changes) => {
    const ours = ({ target }) => target.closest?.("[data-slot], [data-hint], [data-error], [data-unit], [data-box], [data-stops], select, svg");
    if (!harvest.refresh || changes.every(ours)) return;
    harvest.mountBoxes();
    harvest.refresh();
    harvest.describe();
  }).observe(document.getElementById("react-entry-point"), { childList: true, subtree: true });

  document.addEventListener("change", ({ target }) => {
    const key = target.dataset?.field?.replace(UNIT, "");
    // A number that was just typed, or that is refused, is meant in the new unit.
    const meant = () => harvest.lastTyped === key || Boolean(harvest.controlOf(key).querySelector(".error:not(:empty)"));
    if (target.matches("select[data-kind]")) harvest.changeUnit(key, target.value, meant());
    else if (target.matches("select[data-field]")) harvest.edit({ [key]: target.value });
  });

  document.addEventListener("click", ({ target }) => {
    const control = target.closest?.(".reset")?.closest("[data-control]");
    if (!control) return;
    control.querySelector("input, select").focus();
    harvest.lastTyped = null;
    harvest.edit(JSON.parse(control.dataset.start));
  });

  // Escape puts a control's help away, until the hand or the focus moves on.
  document.addEventListener("keydown", ({ key }) => document.body.classList.toggle("no-help", key === "Escape"));
  document.addEventListener("pointerdown", () => document.body.classList.remove("no-help"));
})();
