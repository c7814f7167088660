// A chart's lines and bands, drawn over its still axes while a slider moves. Plotly needs about
// 25 ms for each chart, and this under one.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const DASHES = { dot: "3 3", dash: "9 9", dashdot: "9 3 3 3", longdash: "15 15" };

  function numbers({ bdata }) {
    const text = atob(bdata);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Float32Array(bytes.buffer);
  }

  const axesOf = ({ xaxis = "x", yaxis = "y" }) => [xaxis, yaxis];
  const axisIn = (layout, id) => layout[`${id[0]}axis${id.slice(1)}`];

  function element(name, attributes) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    return made;
  }

  // Where each pair of axes lies in the chart, in pixels; nothing if it cannot be told.
  function areasOf(host, data) {
    const corner = host.getBoundingClientRect();
    const areas = {};
    for (const trace of data) {
      const name = axesOf(trace).join("");
      if (areas[name]) continue;
      const box = host.querySelector(`.nsewdrag[data-subplot="${name}"]`)?.getBoundingClientRect();
      const [x, y] = axesOf(trace).map((id) => axisIn(host.layout, id));
      if (!box || ![x, y].every((axis) => axis?.range && axis.type !== "log")) return null;
      areas[name] = { x: box.x - corner.x, y: box.y - corner.y, width: box.width, height: box.height, ranges: [x.range, y.range] };
    }
    return areas;
  }

  function pointsOf(trace, { width, height, ranges: [[left, right], [low, high]] }) {
    const ys = numbers(trace.y);
    return Array.from(numbers(trace.x), (x, i) => [(width * (x - left)) / (right - left), (height * (high - ys[i])) / (high - low)]);
  }

  function pathOf(points, stepped) {
    let lifted = true;
    const moves = points.map(([x, y]) => {
      const [across, down] = [Math.round(100 * x) / 100, Math.round(100 * y) / 100];
      const move = lifted ? `M${across} ${down}` : stepped ? `H${across}V${down}` : `L${across} ${down}`;
      lifted = !Number.isFinite(x + y);
      return lifted ? "" : move;
    });
    return moves.join("");
  }

  const isPlain = ({ type, mode, fill = "toself", line, x, y }) =>
    type === "scatter" && mode?.startsWith("lines") && fill === "toself" && [undefined, "hv"].includes(line.shape) && x.bdata && y.bdata;

  harvest.eraseSketch = (host) => {
    host.sketch?.remove();
    host.sketch = null;
    host.classList.remove("sketched");
  };

  // Whether the traces could be drawn this way.
  harvest.sketch = (host, data) => {
    if (!data.every(isPlain)) return false;
    const areas = host.sketch?.areas ?? areasOf(host, data);
    if (!areas) return false;
    const sketch = Object.assign(element("svg", { class: "sketch", "aria-hidden": true }), { areas });
    // An inner svg clips what it holds.
    const frames = Object.fromEntries(
      Object.entries(areas).map(([name, { ranges, ...box }]) => [name, sketch.appendChild(element("svg", box))]),
    );
    for (const trace of data) {
      const name = axesOf(trace).join("");
      const { color, width, dash, shape } = trace.line;
      const [area, points] = [areas[name], pointsOf(trace, areas[name])];
      const stroke = { stroke: color, "stroke-width": width, "stroke-dasharray": DASHES[dash] ?? "none" };
      frames[name].append(element("path", { d: pathOf(points, shape), fill: trace.fillcolor ?? "none", ...stroke }));
      const [x, y] = points.at(-1);
      if (!trace.mode.includes("text") || !(y >= 0 && y <= area.height)) continue;
      const font = { fill: trace.textfont.color, "font-size": trace.textfont.size };
      sketch.appendChild(element("text", { x: area.x + x + 3, y: area.y + y + ({ top: -2, bottom: 12 }[trace.textposition.split(" ")[0]] ?? 4), ...font })).textContent = trace.text.at(-1);
    }
    harvest.eraseSketch(host);
    host.classList.add("sketched");
    host.sketch = host.appendChild(sketch);
    return true;
  };
})();
