// One request's way to the server and back, perhaps through a proxy.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  // A quick answer is worth drawing even when the controls have moved on. A slow one is not.
  const SLOW_MS = 2000;

  const send = (request, options) =>
    fetch(harvest.address("/exchange"), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(request),
      redirect: "manual", // the app has none, so it would be a proxy's, to its log-in page
      ...options,
    });

  async function read(response) {
    if (response.status === 413) return { reply: { notice: "That is too much to send, so nothing changed." } };
    if (response.type === "opaqueredirect" || [401, 403].includes(response.status)) {
      return { failure: "The server does not let this page in. Reload it, and log in again if you are asked." };
    }
    if (!response.ok) return { failure: `The server cannot be reached (error ${response.status}).` };
    const reply = await response.json();
    if (!reply.html) throw new TypeError("Something else answered in the server's place.");
    return { reply };
  }

  // Gives a reply, or a failure in words, or neither if the `call` is aborted, as it is once it
  // is slow and `superseded()`. Hanging up is what makes the server cancel its solve.
  harvest.post = async (request, call, superseded) => {
    const check = () => (superseded() ? call.abort() : (timer = setTimeout(check, 200)));
    let timer = setTimeout(check, SLOW_MS);
    try {
      return await read(await send(request, { signal: call.signal }));
    } catch {
      return call.signal.aborted ? {} : { failure: "The server cannot be reached." };
    } finally {
      clearTimeout(timer);
    }
  };

  // Sent even though the page is closing.
  harvest.postLast = (request) => send(request, { keepalive: true }).catch(() => {});
})();
