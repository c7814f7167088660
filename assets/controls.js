// The controls: pairing each slider with its box, and reporting their text.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const controlOf = (key) => document.querySelector(`[data-control="${key}"]`);
  const stopsOf = (key) => controlOf(key)?.querySelector("[data-stops]")?.dataset.stops.split(" ");
  const EXPONENTS = ["stock.a", "stock.b", "stock.c"];
  const placed = {}; // where a slider was put to follow its box, which must not move the box in turn

  const keyOf = (propId) => JSON.parse(propId.replace(/\.value$/, ""));

  const listOf = (key) => document.querySelector(`select[data-field="${key}"]`);
  const UNIT = ":unit";
  let lastTyped = null; // the box that was typed in, until anything else is changed

  function setText(key, value) {
    if (controlOf(key)) controlOf(key).typed = false;
    if (listOf(key)) listOf(key).value = value;
    else dash_clientside.set_props({ field: key }, { value });
  }

  // The bare number in one of a box's units.
  function sizeOf(key, unit = harvest.fields()[key + UNIT]) {
    const option = [...(listOf(key + UNIT)?.options ?? [])].find(({ value }) => value === unit);
    return Number(option?.dataset.size) || 1;
  }

  // Only good enough to place the thumb; the server does the real reading.
  function roughly(text, size = 1) {
    const digits = text.replace(/^[^\d.,-]+|[\s']/g, "");
    const thousands = /,\d{3}[,.]/.test(digits) || (size < 0.01 && /^[1-9]\d{0,2},\d{3}(?!\d)/.test(digits));
    const [top, bottom = 1] = digits.replaceAll(",", thousands ? "" : ".").split(/\/(?=\d)/);
    return (size * parseFloat(top)) / (top.includes("%") ? 100 : bottom);
  }

  function written(value, digits) {
    const rounded = Number(value.toPrecision(digits));
    return rounded >= 1e6 && rounded < 1e15 ? rounded.toLocaleString("en-US") : String(rounded);
  }

  // A number that was just typed is meant in the unit chosen next. Any other is converted to it.
  function changeUnit(key, unit) {
    const text = harvest.fields()[key];
    const value = roughly(text, sizeOf(key));
    const justTyped = lastTyped === key && !/[a-df-z]/i.test(text);
    if (justTyped || Number.isNaN(value)) return change({ [key + UNIT]: unit });
    const converted = written(value / sizeOf(key, unit), 6);
    setText(key, converted);
    change({ [key + UNIT]: unit, [key]: converted });
  }

  harvest.offerUnits = (kinds) => {
    for (const list of all("select[data-kind]")) {
      const offered = JSON.stringify(kinds[list.dataset.kind]);
      if (list.offered === offered) continue;
      const chosen = harvest.fields()[list.dataset.field] ?? list.value;
      const units = { ...kinds[list.dataset.kind] };
      units[chosen] ??= [chosen, 0];
      const options = Object.entries(units).map(([unit, [label, size]]) => {
        const option = new Option(label, unit, false, unit === chosen);
        option.dataset.size = size;
        return option;
      });
      list.offered = offered;
      list.replaceChildren(...options);
    }
  };

  function placeThumb(key, text) {
    const stops = stopsOf(key);
    const value = roughly(text, sizeOf(key));
    if (!stops || Number.isNaN(value)) return;
    const distances = stops.map((stop) => Math.abs(roughly(stop) - value));
    const nearest = distances.indexOf(Math.min(...distances));
    const thumb = controlOf(key).querySelector("[role=slider]");
    if (thumb === document.activeElement || nearest === Number(thumb?.getAttribute("aria-valuenow"))) return;
    placed[key] = nearest;
    dash_clientside.set_props({ slider: key }, { value: nearest });
  }

  harvest.sliderMoved = () => {
    for (const { prop_id, value } of dash_clientside.callback_context.triggered) {
      const key = keyOf(prop_id).slider;
      const followed = placed[key] === value;
      delete placed[key];
      if (followed || !controlOf(key)?.touched) continue;
      // The request need not wait for Dash to redraw the box.
      const stop = stopsOf(key)[value];
      change({ [key]: harvest.fields()[key + UNIT] ? written(roughly(stop) / sizeOf(key), 3) : stop });
      setTimeout(() => setText(key, harvest.fields()[key]));
    }
  };

  // The exponents belong to the generalized law: moving one picks it, and leaving it resets them.
  function keepLawConsistent(texts, before) {
    if (texts["stock.growth"] !== "logistic") return;
    const bent = EXPONENTS.filter((key) => roughly(texts[key]) !== 1);
    if (before["stock.growth"] !== "logistic") {
      for (const key of bent) setText(key, (texts[key] = "1"));
    } else if (bent.some((key) => texts[key] !== before[key])) {
      setText("stock.growth", (texts["stock.growth"] = "generalized-logistic"));
    }
  }

  function change(changes) {
    const before = harvest.fields();
    const keys = Object.keys(changes).filter((key) => key in before && changes[key] !== before[key]);
    if (!keys.length) return;
    const texts = { ...before, ...Object.fromEntries(keys.map((key) => [key, changes[key]])) };
    keepLawConsistent(texts, before);
    if (!keys.includes(lastTyped) || controlOf(lastTyped)?.typed === false) lastTyped = null;
    harvest.setFields(texts);
    const changed = Object.keys(texts).filter((key) => texts[key] !== before[key]);
    for (const key of new Set(changed.map((key) => key.replace(UNIT, "")))) placeThumb(key, texts[key]);
    harvest.describe();
  }

  harvest.fieldsChanged = () => {
    for (const { prop_id, value } of dash_clientside.callback_context.triggered) {
      const key = keyOf(prop_id).field;
      // A box that nobody typed in is only catching up, perhaps with a value that is already old.
      if (controlOf(key)?.typed) change({ [key]: value ?? "" });
    }
  };

  harvest.setTexts = (texts) => {
    for (const key in texts) setText(key, texts[key]);
    change(texts);
  };

  const openTab = (key) => document.querySelector(`[data-view="${key}"][aria-pressed="true"]`)?.dataset.value;

  // What Dash's components cannot be told from Python.
  harvest.describe = () => {
    const texts = harvest.fields();
    for (const group of all("[data-when]")) {
      const { when } = group.dataset;
      const wrong = group.querySelector(".error:not(:empty)");
      group.hidden = !wrong && !group.dataset.is.split(" ").includes(texts[when] ?? openTab(when));
    }
    for (const control of all("[data-control]")) {
      const thumb = control.querySelector("[role=slider]");
      thumb?.setAttribute("aria-label", control.querySelector("label").firstChild.textContent);
      thumb?.setAttribute("aria-valuetext", texts[control.dataset.control] || "not set");
    }
  };

  let pending = false;
  new MutationObserver((changes) => {
    if (pending || !harvest.refresh || changes.every((change) => change.target.closest?.("[data-slot]"))) return;
    pending = true;
    requestAnimationFrame(() => {
      pending = false;
      harvest.refresh();
      harvest.describe();
    });
  }).observe(document.documentElement, { childList: true, subtree: true });

  document.addEventListener("input", ({ target }) => {
    const control = target.closest?.("[data-control]");
    if (!control || !target.matches("input")) return;
    control.typed = true;
    lastTyped = control.dataset.control;
  }, true);

  // Only a hand may move a box: Dash reports changes that code made, too.
  for (const type of ["pointerdown", "keydown"]) {
    const touch = ({ target }) => {
      const control = target.closest?.(".slider")?.closest(".control");
      if (control) control.touched = true;
    };
    document.addEventListener(type, touch, true);
  }

  document.addEventListener("change", ({ target }) => {
    if (target.matches("select[data-kind]")) changeUnit(target.dataset.field.replace(UNIT, ""), target.value);
    else if (target.matches("select[data-field]")) change({ [target.dataset.field]: target.value });
  });
})();
