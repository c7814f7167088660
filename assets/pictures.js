// Saving a chart as a picture that can stand alone: wide, and with its title, legend and caption.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const WIDTH = 1000;
  const LEAST_HEIGHT = 460;
  const SCALE = 2;
  const MARGIN = 20;

  // On the page, the table or the caption says which line is which.
  function withLegend({ data, layout }) {
    const { title, ...rest } = layout;
    const named = data.filter((trace) => trace.name && trace.showlegend !== false && trace.type === "scatter");
    const added = layout.showlegend === false && named.length > 1;
    const traces = added ? data.map((trace) => ({ ...trace, showlegend: named.includes(trace) })) : data;
    const height = Math.max(layout.height, LEAST_HEIGHT);
    return { data: traces, layout: { ...rest, width: WIDTH, height, ...(added && { showlegend: true }) } };
  }

  function linesOf(text, context) {
    const lines = [];
    for (const word of text.split(/\s+/).filter(Boolean)) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && context.measureText(longer).width <= WIDTH - 2 * MARGIN) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines;
  }

  harvest.savePicture = async (host) => {
    const figure = withLegend(structuredClone({ data: host.data, layout: host.layout }));
    const chart = new Image();
    chart.src = await Plotly.toImage(figure, { format: "png", width: WIDTH, height: figure.layout.height, scale: SCALE });
    await chart.decode();
    const title = host.getAttribute("aria-label");
    const caption = host.closest("figure").querySelector("figcaption") ?? host.closest(".charts")?.nextElementSibling?.firstChild;
    const fishery = document.querySelector(".fishery .name")?.title;
    const unsafe = document.querySelector(".fishery .flag") ? " (unsafe fit)" : "";
    const ofTheFishery = fishery && !["/class", "/age", "/validation", "/learn", "/pulse", "/data"].includes(document.body.dataset.path);
    const canvas = document.createElement("canvas");
    const context = canvas.getContext("2d");
    const { family } = figure.layout.font;
    const blocks = [
      { font: `bold 18px ${family}`, colour: "#16262f", step: 26, text: ofTheFishery ? `${fishery}${unsafe}: ${title}` : title },
      { font: `13px ${family}`, colour: "#52626c", step: 19, text: caption?.textContent ?? "" },
    ].map((block) => ({ ...block, lines: linesOf(block.text, Object.assign(context, { font: block.font })) }));
    const [heading, foot] = blocks;
    const top = MARGIN + heading.lines.length * heading.step;
    const height = top + figure.layout.height + foot.lines.length * foot.step + MARGIN;
    Object.assign(canvas, { width: SCALE * WIDTH, height: SCALE * height });
    context.scale(SCALE, SCALE);
    Object.assign(context, { fillStyle: "white", textBaseline: "top" }).fillRect(0, 0, WIDTH, height);
    context.drawImage(chart, 0, top, WIDTH, figure.layout.height);
    for (const [{ font, colour, step, lines }, y] of [[heading, MARGIN], [foot, top + figure.layout.height + 6]]) {
      Object.assign(context, { font, fillStyle: colour });
      lines.forEach((line, n) => context.fillText(line, MARGIN, y + n * step));
    }
    canvas.toBlob((content) => harvest.save({ name: `${host.dataset.figure}.png`, content }));
  };

  // Plotly's toolbar appears under a mouse, so a phone gets a button of its own.
  harvest.addPictureButton = (host) => {
    const figure = host.closest("figure");
    if (!figure || figure.querySelector(".save-picture")) return;
    const button = Object.assign(document.createElement("button"), { type: "button", className: "offer save-picture", textContent: "Save as a picture" });
    button.addEventListener("click", () => harvest.savePicture(figure.querySelector("[data-figure]")));
    figure.append(button);
  };
})();
