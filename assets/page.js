// The page's one controller. It asks the server about the scenario, shows the answer, and starts
// or stops the background job. `epidash/web/answers.py` is the other side.
(() => {
  const { address, form, set } = epidash;
  const TYPING_PAUSE_MS = 350;
  const REFRESH_MS = 300;
  const FORM_WAIT_MS = 1000;
  const PATIENCE_SECONDS = 6;

  const page = {
    study: null,
    draft: null, // What the form holds, valid or not.
    link: null, // The draft's link, if it is valid.
    shown: null, // The link of the result on screen.
    finished: 0, // How many of its tasks that result is made of.
    filmed: null, // The link of the animation in the player.
    filmedEarly: false, // It came before the last tasks, which can add layers to it.
    place: null,
    basis: null,
    held: {}, // Typed values that the server has a question about.
    verdict: null, // The state to show once a complete result is all drawn.
  };
  let wanted = null; // What to ask next.
  let asked = null; // The request that is on its way.
  let job = null;
  let deferred = null; // A click that must see the edits still on their way.
  let waitingForm = null; // The first form, which takes long to draw, waits for the main chart.
  let serial = 0;
  let timer = null;

  const status = (...state) => epidash.status.show(...state);
  const isEdit = (wish) => Object.keys(wish.values).length > 0;

  // One request is out at a time, and later wishes merge. So a dragged slider gets a steady stream
  // of results, and no answer can overtake another.
  function want(wish, delay = 0) {
    wanted = { ...wanted, ...wish, values: { ...wanted?.values, ...wish.values } };
    clearTimeout(timer);
    timer = delay ? setTimeout(() => want({}), delay) : null;
    ask();
  }

  function ask() {
    if (asked?.silence >= PATIENCE_SECONDS && wanted) {
      wanted = { ...asked.wish, ...wanted, values: { ...asked.wish.values, ...wanted.values } };
      asked = null;
    }
    if (asked || timer || !wanted) return;
    const mine = (asked = { serial: ++serial, wish: wanted, silence: 0, since: performance.now() });
    wanted = null;
    epidash.requests.answer(requestFor(mine.wish)).then(
      (reply) => mine === asked && answer(reply),
      (error) => {
        if (mine !== asked) return;
        // The wish is kept, and goes out again with the next one.
        mine.silence = PATIENCE_SECONDS;
        broken(error);
        ask();
      },
    );
  }

  function requestFor({ address, point, pins, values, redraw }) {
    const { study, draft, place } = page;
    const subject = address ? { address, point, pins } : { draft, values, redraw, held: page.held };
    return { study, place, brief: true, filmed: job ? page.filmed : undefined, ...subject };
  }

  /** Ask for the stops that a slider is about to reach, so that their curves show in one frame. */
  async function lookAhead(name, texts) {
    const { draft } = page;
    for (const text of texts) {
      if (asked || wanted || job || !page.verdict || page.draft !== draft) return;
      await epidash.requests.expect(requestFor({ values: { [name]: text } }));
    }
  }

  /** Whatever went wrong, what is on show must not pass for the current result. */
  function broken(error) {
    page.verdict = deferred = null;
    if (page.shown) document.body.dataset.result = "stale";
    status("failed", error.message);
  }

  function open(subject = { address: address.current() }) {
    stopJob();
    epidash.status.alert("");
    status("opening");
    wanted = asked = deferred = page.verdict = null;
    epidash.pointing.follow(address.current());
    const listing = epidash.gallery.follow();
    if (listing) return leave(listing);
    const { hash, pathname } = new URL(address.current());
    const onPins = !hash && pathname.endsWith("/compare");
    want({ ...subject, pins: onPins ? epidash.pins.all() : undefined, run: true, unasked: true });
  }

  function go(link) {
    address.push(link);
    open();
  }

  function answer(reply) {
    const { wish, since } = asked;
    // A slow answer takes the server from the job that it reports on, so ask less often.
    if (job) job.nextRefresh = performance.now() + Math.max(REFRESH_MS, 2 * (performance.now() - since));
    asked = null;
    try {
      if (reply.failure) fail(reply, wish);
      else {
        showInputs(reply, wish);
        settle(reply, wish);
        showResult(reply, wish);
      }
    } catch (error) {
      broken(new Error(tr("The page could not show the result: {cause}", { cause: error.message })));
    }
    ask();
    if (wish.sliding && wish.next) lookAhead(Object.keys(wish.values).at(-1), [wish.next]);
    carryOn();
  }

  /** Do the click that was waiting, once the edits are in and their result is drawn. */
  function carryOn() {
    if (asked || wanted || epidash.status.state() === "updating") return;
    deferred?.();
    deferred = null;
  }

  function fail(reply, wish) {
    stopJob();
    if (!wish.address) return broken(new Error(reply.failure));
    leave(null);
    epidash.status.alert(reply.failure);
    status("refused");
  }

  /** Show no scenario, so that the next one starts afresh. */
  function leave(tab) {
    Object.assign(page, { study: null, draft: null, link: null, shown: null, filmed: null });
    wanted = null;
    address.markTab(tab);
    epidash.builder.show(null);
    epidash.details.drop();
    epidash.charts.open(null, {});
    epidash.player.clear();
    document.body.dataset.result = "none";
  }

  function showInputs(reply, wish) {
    drawWaitingForm();
    if (reply.frame) {
      Object.assign(page, { shown: null, filmed: null, place: null });
      epidash.player.clear();
      epidash.details.drop();
      epidash.charts.open(reply.study, { onPoint: (point) => open({ address: page.shown, point }), onError: broken });
      document.body.dataset.study = reply.study;
      epidash.status.showNumbers({ headlines: [], notes: [] });
      epidash.ranges.showAnswers();
      for (const [id, children] of Object.entries(reply.frame)) set(id, { children });
      address.markTab(reply.tab);
    }
    if (reply.basis !== page.basis) set("basis", { children: (page.basis = reply.basis) });
    const isFirst = !page.study && reply.view && !document.querySelector("[data-field]");
    Object.assign(page, { study: reply.study, draft: reply.draft, link: reply.link, held: reply.held });
    const step = wish.point === undefined ? Object.keys(wish.values).join() : `point ${serial}`;
    if (reply.link) address.record(reply.study, reply.link, step, wish.sliding);
    epidash.pins.follow(reply, wish, () => go("compare"));
    if (reply.diagram !== undefined) epidash.builder.show(reply.diagram);
    if (reply.link) epidash.measureEnds.follow(reply.draft);
    epidash.builder.showR0(reply.view?.r0 ?? undefined);
    if (!isFirst) return showForm(reply, wish);
    waitingForm = [reply, wish];
    setTimeout(drawWaitingForm, FORM_WAIT_MS);
  }

  function drawWaitingForm() {
    const waiting = waitingForm;
    waitingForm = null;
    if (waiting) showForm(...waiting);
  }

  function showForm(reply, wish) {
    const busy = { ...asked?.wish.values, ...wanted?.values };
    if (reply.about) set("about", { children: reply.about });
    if (reply.form) form.replace(reply.form, reply.values, busy);
    else epidash.numbers.follow(reply.numbers, wish.values, busy);
    form.showErrors(reply.errors);
    epidash.showQuestions(reply.questions, reply.errors);
    epidash.shortcuts.show(reply, wish.sliding);
    if (reply.reveal.length) epidash.reveal(reply.reveal, Boolean(wish.address));
  }

  function showResult({ view, link, finished, complete }, wish) {
    // An edit that only waits for Run must not swap a whole result for the scraps of another.
    if (view && (complete || wish.run || !isEdit(wish))) {
      Object.assign(page, { shown: link, finished });
      if (!view.animated) clearAnimation();
      if (complete && page.filmedEarly) page.filmed = null;
      page.filmedEarly = !complete;
      epidash.status.showNumbers(view);
      epidash.ranges.showAnswers(view.answers);
      document.body.dataset.result = complete ? "complete" : "partial";
      const request = () => ({ link, place: page.place, filmed: page.filmed });
      const onAnimation = (animation) => showAnimation(animation, link);
      epidash.details.show({ view, sliding: wish.sliding, request, onMain: drawWaitingForm, onAnimation }).then(finish, broken);
    } else if (!page.shown) document.body.dataset.result = "none";
    else if (link) document.body.dataset.result = "stale";
  }

  function finish(isAllDrawn) {
    if (!isAllDrawn || asked || wanted || !page.verdict) return;
    address.flush();
    status(page.verdict);
    epidash.pointing.arrive();
    carryOn();
  }

  function clearAnimation() {
    page.filmed = null;
    epidash.player.clear();
  }

  function showAnimation(animation, link) {
    page.filmed = link;
    const chooser = { role: "place", name: "selected" };
    if (animation.labels) {
      set(chooser, { data: animation.names.map((value, place) => ({ value, label: animation.labels[place] })) });
      if (page.place && !animation.names.includes(page.place)) set(chooser, { value: null });
    }
    function onSelect(place, again, point) {
      const field = document.getElementById("click-sets")?.value;
      if (!field) return set(chooser, { value: again ? null : (animation.names[place] ?? null) });
      // A click beside the sites, or on the charted one, goes back to the totals.
      if (field !== "charted_site" && place < 0) return;
      if (point) return want({ values: { [field]: point }, run: true });
      const none = place < 0 || (again && field === "charted_site");
      want({ values: form.put(field, none ? "" : String(animation.ids[place])), run: true });
    }
    if (animation.ids?.length) epidash.player.select(animation.selected);
    return epidash.player.load(animation, { onTime: epidash.charts.moveCursor, onSelect });
  }

  /** Decide what happens next: nothing, a job, or a word to the user. */
  function settle(reply, wish) {
    const edited = isEdit(wish);
    const { verdict } = page;
    page.verdict = null;
    if (job?.fetch && !reply.link) return;
    if (!reply.link) return status("invalid", page.shown ? undefined : tr("An input needs fixing."));
    if (job && (reply.complete || job.link !== reply.link)) stopJob();
    if (reply.complete) {
      const stands = verdict && !(edited || wish.run || wish.ended);
      page.verdict = stands ? verdict : reply.cached && (edited || wish.address) ? "cached" : "done";
      status(wish.address ? "opening" : "updating");
    } else if (job) return;
    else if (wish.ended === reply.link) {
      status("failed", tr("The run ended, but the cache could not hold its result. Is the server's disk full?"));
    } else if (wish.unasked && reply.long) status("changed", tr("This is a long run. Press Run to start it: {estimate}.", { estimate: reply.estimate }));
    else if (wish.run || (edited && reply.quick)) startJob(reply);
    else if (edited && reply.begun) status("partial", tr("Some of this is done. Press Resume for the rest: {estimate}.", { estimate: reply.estimate }));
    else if (edited) status("changed", tr("The inputs have changed. Press Run: {estimate}.", { estimate: reply.estimate }));
  }

  function order(work, link, words) {
    const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    job = { id, link, fetch: work.fetch, silence: 0, nextRefresh: 0 };
    status("starting", words);
    set("order", { data: { id, ...work } });
  }

  const startJob = ({ draft, link, estimate }) => order({ draft }, link, tr("Starting: {estimate}", { estimate }));

  function fetchData() {
    stopJob();
    order({ fetch: true }, null, tr("Starting the download…"));
  }

  function stopJob() {
    if (job) fetch(`_stop/${job.id}`, { method: "POST", keepalive: true }).catch(() => {});
    job = null;
  }

  function progress(report) {
    if (!job || report?.id !== job.id) return;
    job.silence = 0;
    if (!page.link && !job.fetch) return;
    status(report.state, report.text, report.state === "preparing" ? undefined : report.share);
    const news = !job.fetch && report.finished > (page.shown === job.link ? page.finished : 0);
    if (news && !asked && !wanted && performance.now() > job.nextRefresh) want({});
  }

  function outcome(report) {
    if (!job || report.id !== job.id) return;
    const { link, fetch } = job;
    job = null;
    if (report.failure) status("failed", report.failure);
    else if (report.cancelled) status("cancelled");
    else want(fetch ? { redraw: true, run: true } : { ended: link });
  }

  // Dash says nothing when a request fails or a job dies. Ticks are counted, not seconds, because
  // a hidden tab slows this timer as much as it slows the polling.
  function watchForSilence() {
    if (asked && ++asked.silence === PATIENCE_SECONDS) {
      status("failed", tr("The server has not answered yet. It may be busy, or stopped."));
    } else if (job && ++job.silence === PATIENCE_SECONDS) {
      status("failed", tr("The run has stopped: the server is gone, or was restarted. Finished tasks are kept."));
    }
  }

  function edit(values, more = {}) {
    if (!page.draft || !Object.keys(values).length) return;
    epidash.status.alert("");
    if (page.verdict) status("updating");
    want({ values, sliding: false, ...more }, form.isTyping() && !more.sliding && !more.run ? TYPING_PAUSE_MS : 0);
  }

  function uploaded() {
    for (const { id, value } of dash_clientside.callback_context.inputs_list.flat()) {
      // The form is about to be drawn again, which would report the same file once more.
      if (value) set(id, { data: null });
      if (value?.failure) form.addError(id.name, value.failure);
      if (!value?.file) continue;
      set({ role: "filename", name: id.name }, { children: value.file.name });
      edit({ [id.name]: value.file }, { run: true, unasked: true });
    }
  }

  function selected([place = null]) {
    if (place === page.place) return;
    page.place = place;
    epidash.player.select(place);
    want({});
  }

  function pressRun() {
    const state = epidash.status.state();
    if (state === "refused") return go("./");
    const cancelling = ["starting", "preparing", "queued", "running"].includes(state);
    if (state === "failed" && document.querySelector("[data-action=fetch]")) return fetchData();
    stopJob();
    if (cancelling) status("cancelled");
    want({ run: !cancelling, unasked: false });
  }

  const LABELS = { copy: tr("Copy link"), pin: tr("Pin") };

  function flash(button, word) {
    set(button, { children: word });
    setTimeout(() => set(button, { children: LABELS[button] }), 1500);
  }

  const take = (what) => set("take", { data: { shown: address.absolute(page.shown), serial: ++serial, ...what } });

  function taken(reply) {
    for (const button of document.querySelectorAll(".takeaways button")) button.ariaBusy = null;
    if (reply.failure) epidash.status.alert(reply.failure);
    if (reply.python) epidash.takeaway.showCode(reply);
  }

  const ACTIONS = {
    run: pressRun,
    tab: (link) => go(address.lastLink(link.getAttribute("href"))),
    open: (link) => go(link.getAttribute("href")),
    example(card) {
      epidash.zoom.forget(card.getAttribute("href").split(/[?#]/)[0]);
      go(card.getAttribute("href"));
      epidash.gallery.remind(card);
    },
    take(button) {
      button.ariaBusy = "true";
      take({ kind: button.dataset.kind });
    },
    sweep() {
      const choice = document.querySelector('[data-field="sweep"] input');
      choice?.closest(".field").classList.add("called");
      choice?.scrollIntoView({ block: "nearest" });
      epidash.reveal([{ name: "sweep" }], false);
      choice?.focus();
      choice?.click();
    },
    pin() {
      if (!page.link) return epidash.status.alert(tr("Fix the marked input first, then pin the scenario."));
      epidash.pins.ask(page.draft, document.querySelector("nav [aria-current=page]").textContent, () => flash("pin", tr("Pinned")));
    },
    fetch: fetchData,
    paste: (button) => epidash.dialogs.paste(button.closest("[data-field]").dataset.field),
    unfile: (button) => edit({ [button.closest("[data-field]").dataset.field]: null }),
    row: (button) => edit({ [button.closest("[data-field]").dataset.field]: true }),
    reset() {
      epidash.zoom.forget(page.study);
      go(page.study ?? "./");
    },
    async copy() {
      if (!(await epidash.copyText(address.current()))) return epidash.status.alert(tr("Copy the link from the address bar."));
      flash("copy", tr("Copied"));
    },
    save() {
      if (!page.link) return epidash.status.alert(tr("Fix the marked input first, then save the scenario."));
      const text = `${JSON.stringify(page.draft, null, 2)}\n`;
      epidash.saveFile(new Blob([text], { type: "application/json" }), `${page.study}-scenario.json`);
    },
    download(button) {
      const card = button.closest("[data-chart]");
      const { shown, place } = page;
      if (!shown) return;
      if (button.dataset.format === "csv") {
        take({ kind: "csv", place, chart: card.dataset.chart });
      } else {
        const title = (card.querySelector(".place") && place) || card.dataset.title;
        epidash.charts.download(card, button.dataset.format, title);
      }
    },
  };

  function start() {
    document.addEventListener("click", (event) => {
      const element = event.target.closest("[data-action]");
      if (!element || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      const { action } = element.dataset;
      const editing = epidash.status.state() === "updating" || [wanted, asked?.wish].some((wish) => wish && isEdit(wish));
      if (editing && ["copy", "pin", "save", "download", "take"].includes(action)) {
        deferred = () => ACTIONS[action](element);
        epidash.details.hurry();
        if (wanted) want({});
      } else ACTIONS[action](element);
    });
    document.addEventListener("keydown", (event) => {
      // After a moment, so that the last keystroke has reached the form.
      if (event.key === "Enter" && form.isTyping()) setTimeout(() => want({ run: true, sliding: false }), 80);
    });
    window.addEventListener("popstate", () => open());
    window.addEventListener("pagehide", stopJob);
    window.addEventListener("pageshow", (event) => event.persisted && open());
    form.guardUploads((name, message) => (name ? form.addError(name, message) : epidash.status.alert(message)));
    epidash.numbers.start({
      onType: (name, text) => edit({ [name]: text }),
      onSlide: (name, text, next) => edit({ [name]: text }, { sliding: true, next }),
      onReach: lookAhead,
      onRelease: epidash.details.hurry,
    });
    epidash.shortcuts.start();
    epidash.startLanguageSwitch();
    epidash.keepChartInView();
    setInterval(watchForSilence, 1000);
    open();
  }

  /** For other scripts: set fields by name, as the form would, and then draw the form again. */
  form.set = (values, more) => edit(values, { redraw: true, ...more });

  /** Move a number as its slider would. */
  form.slide = (name, text) => {
    epidash.numbers.write(name, text);
    edit({ [name]: text }, { sliding: true, next: undefined });
  };

  (window.dash_clientside ??= {}).epidash = {
    start,
    progress,
    outcome,
    uploaded,
    selected,
    edited: () => edit(form.changes(dash_clientside.callback_context.inputs_list)),
    loaded: (reply) => (reply.failure ? epidash.status.alert(reply.failure) : go(reply.link)),
    taken,
  };
})();
