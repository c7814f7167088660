// Putting the server's HTML into a slot, without losing the user's place in it.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const all = (selector, root) => [...root.querySelectorAll(selector)];

  // Noted as it happens, since asking a box in mid-paint would lay the whole page out again.
  document.addEventListener("scroll", ({ target }) => (target.scrolledTo = target.scrollLeft), true);

  // These hold more than their HTML says, so a slot with one is filled afresh.
  const patchable = (content) => content && !content.querySelector("input, select, textarea, [data-figure], [data-autofocus]");

  // A button for something else is another button, and must not inherit the focus.
  const alike = (one, other) => one.nodeName === other.nodeName && one.getAttribute?.("data-focus") === other.getAttribute?.("data-focus");

  function alikeInside(one, other) {
    let [a, b] = [one.firstChild, other.firstChild];
    while (a && b && alike(a, b)) [a, b] = [a.nextSibling, b.nextSibling];
    return !a && !b;
  }

  const refill = (live, after) => live.replaceChildren(...document.importNode(after, true).childNodes);

  // Changes in `live` only what differs from `before` to `after`. That spares the browser most of
  // its styling and layout, and leaves Cancel in place, whose click a new button would lose.
  function patch(live, before, after) {
    if (before.isEqualNode(after)) return;
    if (after.nodeValue !== null) return void (live.nodeValue = after.nodeValue);
    for (const name of new Set([before, after].flatMap((node) => node.getAttributeNames?.() ?? []))) {
      if (!after.hasAttribute(name)) live.removeAttribute(name);
      else if (before.getAttribute(name) !== after.getAttribute(name)) live.setAttribute(name, after.getAttribute(name));
    }
    // The browser's translator, for one, rearranges what is on the page.
    if (!alikeInside(before, after) || !alikeInside(live, after)) return refill(live, after);
    for (let [a, b, c] = [live.firstChild, before.firstChild, after.firstChild]; a; [a, b, c] = [a.nextSibling, b.nextSibling, c.nextSibling]) {
      patch(a, b, c);
    }
  }

  harvest.fill = (slot, html) => {
    if (slot.filledWith === html) return;
    const template = document.createElement("template");
    template.innerHTML = slot.filledWith = html; // escaped by the server's templates
    const focus = slot.contains(document.activeElement) && document.activeElement.dataset.focus;
    const scrolled = all(".scroller", slot).map((box) => box.scrolledTo);
    const opened = all("details[data-keep][open]", slot).map((fold) => fold.dataset.keep);
    const hosts = new Map(all("[data-figure]", slot).map((host) => [host.dataset.figure, host]));
    if (patchable(slot.content) && patchable(template.content)) patch(slot, slot.content, template.content);
    else refill(slot, template.content);
    slot.content = template.content;
    // Redrawing into a chart that exists is about twice as quick as making a new one.
    for (const host of all("[data-figure]", slot)) {
      const old = hosts.get(host.dataset.figure);
      if (old?.style.cssText !== host.style.cssText) continue;
      old.ariaLabel = host.ariaLabel;
      host.replaceWith(old);
      hosts.delete(host.dataset.figure);
    }
    hosts.forEach((host) => Plotly.purge(host));
    all(".scroller", slot).forEach((box, i) => scrolled[i] && box.scrolledTo !== scrolled[i] && (box.scrollLeft = box.scrolledTo = scrolled[i]));
    for (const fold of all("details[data-keep]", slot)) fold.open = opened.includes(fold.dataset.keep);
    if (focus) all("[data-focus]", slot).find((element) => element.dataset.focus === focus)?.focus({ preventScroll: true });
  };
})();
