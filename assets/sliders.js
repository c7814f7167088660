// A slider over the stops that the server lists. It is the browser's own, since each step of
// Dash's would have React look through the whole page.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const TAP_PIXELS = 8;
  const AFTER_TOUCH_MS = 100;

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

  function send(slider) {
    const control = slider.closest("[data-control]");
    const key = control.dataset.control;
    keepInOrder(control, slider);
    const converted = harvest.written(slider.values[slider.value] / harvest.sizeOf(key), 3);
    slider.sent = harvest.fields()[key + harvest.UNIT] ? converted : slider.stops[slider.value];
    harvest.lastTyped = null;
    harvest.edit({ [key]: slider.sent });
  }

  // A finger on a slider may only be scrolling the page. It counts once it moves sideways, or taps.
  let touch = null;

  document.addEventListener("input", ({ target: slider }) => {
    if (!slider.stops) return;
    if (touch?.slider !== slider) return send(slider);
    touch.reached = slider.value;
    slider.value = touch.before;
  });

  function takeTouch() {
    const { slider, reached } = touch;
    touch = null;
    if (reached === undefined) return;
    slider.value = reached;
    send(slider);
  }

  function beginDrag() {
    document.body.classList.toggle("dragging", (harvest.dragging = true));
    // A shorter sentence must not pull the charts up under the eye.
    const finding = document.querySelector(".finding");
    finding?.style.setProperty("--held", `${finding.offsetHeight}px`);
  }

  document.addEventListener("pointerdown", ({ target, pointerType, clientX, clientY }) => {
    touch = null;
    if (!target.stops) return;
    if (pointerType === "mouse") beginDrag();
    else touch = { slider: target, before: target.value, x: clientX, y: clientY, scrolls: false };
  });

  document.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (!touch || touch.scrolls) return;
    const [across, down] = [Math.abs(clientX - touch.x), Math.abs(clientY - touch.y)];
    if (Math.max(across, down) < TAP_PIXELS) return;
    touch.scrolls = down >= across;
    if (touch.scrolls) return;
    beginDrag();
    takeTouch();
  });

  // The browser goes on moving the thumb after it has taken a touch for scrolling, so `touch` stays.
  document.addEventListener("pointercancel", () => touch && (touch.scrolls = true));
  document.addEventListener("pointerup", () => touch && !touch.scrolls && takeTouch());
  document.addEventListener("keydown", () => (touch = null), true);
  document.addEventListener("touchend", () => {
    const ended = touch;
    setTimeout(() => touch === ended && (touch = null), AFTER_TOUCH_MS);
  });

  for (const type of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(type, async () => {
      if (!harvest.dragging) return;
      harvest.dragging = false;
      // The page catches up afterwards, since on a laptop it shares the cores with the server.
      await harvest.endDrag();
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      if (harvest.dragging) return;
      document.body.classList.remove("dragging");
      document.querySelector(".finding")?.style.removeProperty("--held");
    });
  }
})();
