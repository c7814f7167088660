// Drawing figures. During a drag the axes hold still while the lines fit, so that those alone can be sketched.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const ICONS = window.Plotly?.Icons ?? {};
  // Plotly's own reset returns to the axes of the first figure that the chart ever showed.
  const reset = (host) => redraw(host, host.figure, false);
  const RESET = { name: "reset", title: "Reset axes", icon: ICONS.home, click: reset };
  const PICTURE = { name: "picture", title: "Save as a picture", icon: ICONS.camera, click: (host) => harvest.savePicture(host) };
  const CONFIG = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    doubleClick: false,
    showTips: false,
    // A finger that scrolls the page must not drag an axis.
    showAxisDragHandles: false,
    modeBarButtons: [["zoom2d", "pan2d", RESET, PICTURE]],
  };
  const isAxis = (name) => /^[xy]axis/.test(name);

  // The words tell the units, and an axis cannot hold still through a change of those.
  const wordsOf = ({ layout }) =>
    JSON.stringify([layout.title?.text, ...Object.keys(layout).filter(isAxis).map((name) => layout[name].title)]) +
    JSON.stringify(layout.annotations?.filter(({ xref }) => xref === "paper").map(({ text }) => text));

  // All but the numbers of the lines and the ranges of the axes.
  const frameOf = ({ data, layout }) =>
    JSON.stringify([data.map(({ x, y, ...rest }) => rest), layout], (key, value) => (key === "range" ? 0 : value));

  // A policy hidden through the legend stays hidden while the sliders move.
  function hiddenIn(host, { data, layout }) {
    const groups = new Set((host.data ?? []).filter((t) => t.visible === "legendonly").map((t) => t.legendgroup));
    return data.filter(({ legendgroup }) => legendgroup && layout.showlegend !== false && groups.has(legendgroup));
  }

  // An end that the lines have passed moves once, and far enough to last. The server's range has a margin.
  function heldRange(now, [low, high]) {
    const [margin, room] = [(high - low) / 21, (high - low) / 2];
    if (!(room > 0)) return [...now];
    return [low + margin < now[0] ? low - room : now[0], high - margin > now[1] ? high + room : now[1]];
  }

  const heldRanges = (host, { layout }) =>
    Object.keys(layout)
      .filter((name) => isAxis(name) && host.layout[name]?.range)
      .map((name) => [name, heldRange(host.layout[name].range, layout[name].range ?? [])]);

  const fits = (host, figure) => heldRanges(host, figure).every(([name, range]) => String(range) === String(host.layout[name].range));

  async function redraw(host, figure, held) {
    const { data, layout } = structuredClone(figure);
    for (const [name, range] of held ? heldRanges(host, figure) : []) layout[name].range = range;
    for (const trace of hiddenIn(host, { data, layout })) trace.visible = "legendonly";
    harvest.eraseSketch(host);
    await Plotly.react(host, data, layout, CONFIG);
    host.removeListener("plotly_click", press);
    host.on("plotly_click", press);
    host.ondblclick = () => host.layout.dragmode && reset(host);
  }

  // A policy's line chooses it, and the points of a trace that names an action are buttons.
  function press({ points, event }) {
    if (event?.detail > 1) return;
    const { data, customdata, x, y } = points.find(({ data }) => data.meta) ?? {};
    if (data?.meta.action) harvest.press({ action: data.meta.action, value: customdata ?? `${x} ${y}` });
    else if (data) harvest.setView("policy", String(data.meta.policy));
  }

  // Plotly follows only the window, and a chart also narrows when another is added beside it.
  const widths = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      const drawn = target.querySelector(".main-svg")?.getAttribute("width");
      if (!target.isConnected) widths.unobserve(target);
      else if (drawn && contentRect.width && Math.abs(drawn - contentRect.width) > 1) Plotly.Plots.resize(target);
    }
  });

  harvest.draw = (host, figure) => {
    const before = host.figure;
    harvest.addPictureButton(host);
    if (!before) widths.observe(host);
    if (figure === before && (harvest.dragging || !host.held)) return null;
    host.figure = figure;
    // A longer horizon must be seen whole.
    const sameYears = String(figure.layout.xaxis?.range) === String(before?.layout.xaxis?.range);
    host.held = Boolean(harvest.dragging && before && wordsOf(figure) === wordsOf(before) && (sameYears || !figure.layout.xaxis.tickformat));
    const hidden = hiddenIn(host, figure);
    const shown = figure.data.filter((trace) => !hidden.includes(trace));
    const sketched = host.held && frameOf(figure) === frameOf(before) && fits(host, figure) && harvest.sketch(host, shown);
    return sketched ? null : redraw(host, figure, host.held);
  };
})();
