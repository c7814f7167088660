// A slider over the stops that the server lists. It is the browser's own, since each step of
// Dash's would have React look through the whole page.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});

  function sliderOf(control) {
    const place = control.querySelector("[data-stops]");
    if (!place || place.firstChild) return place?.firstChild;
    const slider = Object.assign(document.createElement("input"), { type: "range", min: 0 });
    slider.stops = place.dataset.stops.split(" ");
    slider.values = slider.stops.map((stop) => harvest.roughly(stop));
    Object.assign(slider, { max: slider.stops.length - 1, value: 0, role: "slider" });
    slider.ariaLabel = control.querySelector("label").firstChild.textContent;
    return place.appendChild(slider);
  }

  harvest.placeThumb = (control) => {
    const slider = sliderOf(control);
    if (!slider) return;
    const key = control.dataset.control;
    const value = harvest.bareValue(key);
    if (slider.sent !== harvest.fields()[key] && !Number.isNaN(value)) {
      const distances = slider.values.map((stop) => Math.abs(stop - value));
      slider.value = distances.indexOf(Math.min(...distances));
    }
    const text = `${harvest.fields()[key]} ${harvest.fields()[key + harvest.UNIT] ?? ""}`.trim();
    Object.assign(slider, { ariaValueNow: slider.value, ariaValueText: harvest.fields()[key] ? text : "not set" });
    slider.style.setProperty("--filled", `${(100 * slider.value) / slider.max}%`);
  };

  // A quota stops under its threshold, and the threshold above it.
  function keepInOrder(control, slider) {
    const lower = document.querySelector(`[data-under="${control.dataset.control}"]`)?.dataset.control;
    const [low, high] = [lower, control.dataset.under].map((key) => (key ? harvest.bareValue(key) : NaN));
    const first = low > 0 ? slider.values.findIndex((stop) => stop > low * 1.005) : 0;
    const last = Number.isNaN(high) ? slider.max : slider.values.findLastIndex((stop) => stop < high * 0.995);
    slider.value = Math.min(Math.max(slider.value, first), Math.max(last, 0));
  }

  document.addEventListener("input", ({ target: slider }) => {
    if (!slider.stops) return;
    const control = slider.closest("[data-control]");
    const key = control.dataset.control;
    keepInOrder(control, slider);
    const converted = harvest.written(slider.values[slider.value] / harvest.sizeOf(key), 3);
    slider.sent = harvest.fields()[key + harvest.UNIT] ? converted : slider.stops[slider.value];
    control.typed = false;
    harvest.change({ [key]: slider.sent });
    // Dash is told once the hand lets go.
    control.querySelector("input").value = slider.sent;
    if (!harvest.dragging) harvest.setText(key, slider.sent);
  });

  let held = null;
  document.addEventListener("pointerdown", ({ target }) => {
    if (!target.stops) return;
    held = target.closest("[data-control]").dataset.control;
    document.body.classList.toggle("dragging", (harvest.dragging = true));
    // A shorter sentence must not pull the charts up under the eye.
    const finding = document.querySelector(".finding");
    finding?.style.setProperty("--held", `${finding.offsetHeight}px`);
  });

  for (const type of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(type, async () => {
      if (!harvest.dragging) return;
      const key = held;
      harvest.dragging = false;
      // The page catches up afterwards, since on a laptop it shares the cores with the server.
      await harvest.endDrag();
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      if (harvest.controlOf(key)?.typed === false) harvest.setText(key, harvest.fields()[key]);
      if (harvest.dragging) return;
      document.body.classList.remove("dragging");
      document.querySelector(".finding")?.style.removeProperty("--held");
    });
  }
})();
