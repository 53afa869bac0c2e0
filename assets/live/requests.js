// Requests to `epidash/web/answers.py`. They are plain fetches, since a trip through Dash's
// callbacks takes longer than a quick run does.
epidash.requests = (() => {
  const NO_ANSWER = tr("The server has not answered. It may be busy, or stopped.");
  /** Answers that were asked for ahead of need, by the text of their requests. */
  const expected = new Map();

  async function send(path, body, started) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
    const response = await (started ?? fetch(path, options)).catch(() => null);
    if (response && !response.ok) {
      throw new Error(tr("The server refused the request, with status {status}.", { status: response.status }));
    }
    const reply = await response?.json().catch(() => null);
    if (!reply) throw new Error(NO_ANSWER);
    return reply;
  }

  function answer(request) {
    const body = JSON.stringify(request);
    // The page's head asks about its address while the scripts are still loading.
    const first = window.firstAnswer;
    const isFirst = first && first.address === request.address && !request.pins;
    const ready = expected.get(body);
    window.firstAnswer = null;
    expected.clear();
    if (ready) return ready.then((reply) => (reply?.complete ? reply : send("_answer", body)));
    return send("_answer", body, isFirst ? first.response : undefined);
  }

  /** Ask now what is likely to be asked next. Only the very same request gets this answer. */
  function expect(request) {
    const body = JSON.stringify(request);
    if (!expected.has(body)) {
      const reply = send("_answer", body).catch(() => null);
      expected.set(body, reply);
    }
    return expected.get(body);
  }

  const details = (request) => send("_details", JSON.stringify(request));

  const namePin = (request) => send("_pin-name", JSON.stringify(request));

  const findPlaces = (request) => send("_places", JSON.stringify(request));

  return { answer, expect, details, namePin, findPlaces };
})();
