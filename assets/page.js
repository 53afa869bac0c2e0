// The page's one controller. It asks the server about the scenario, shows the answer, and starts
// or stops the background job. `epidash/web/answers.py` is the other side.
(() => {
  const { address, form, set } = epidash;
  const TYPING_PAUSE_MS = 350;
  const REFRESH_MS = 300;
  const PATIENCE_SECONDS = 6;

  const page = {
    study: null,
    draft: null, // What the form holds, valid or not.
    link: null, // The draft's link, if it is valid.
    shown: null, // The link of the result on screen.
    finished: 0, // How many of its tasks that result is made of.
    filmed: null, // The link of the animation in the player.
    place: null,
    basis: null,
  };
  let wanted = null; // What to ask next.
  let asked = null; // The request that is on its way.
  let job = null;
  let deferred = null; // A click that must see the edits still on their way.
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
    const { study, draft, filmed, place } = page;
    const { address, point, pins, values, redraw } = wanted;
    const subject = address ? { address, point, pins } : { draft, values, redraw };
    asked = { serial: ++serial, wish: wanted, silence: 0, since: performance.now() };
    wanted = null;
    set("request", { data: { serial, study, filmed, place, ...subject } });
  }

  function open(subject = { address: location.href }) {
    stopJob();
    epidash.status.alert("");
    status("opening");
    wanted = asked = deferred = null;
    if (epidash.gallery.follow()) return leave("./");
    const onPins = !location.hash && location.pathname.endsWith("/compare");
    want({ ...subject, pins: onPins ? epidash.pins.all() : undefined, run: true, unasked: true });
  }

  function go(link) {
    address.push(link);
    open();
  }

  function answer(reply) {
    if (reply.serial !== asked?.serial) return;
    const { wish, since } = asked;
    // A slow answer takes the server from the job that it reports on, so ask less often.
    if (job) job.nextRefresh = performance.now() + Math.max(REFRESH_MS, 2 * (performance.now() - since));
    asked = null;
    if (reply.failure) fail(reply, wish);
    else {
      showInputs(reply, wish);
      showResult(reply, wish);
      settle(reply, wish);
    }
    ask();
    if (asked || wanted) return;
    deferred?.();
    deferred = null;
  }

  function fail(reply, wish) {
    stopJob();
    if (!wish.address) return status("failed", reply.failure);
    leave(null);
    epidash.status.alert(reply.failure);
    status("refused");
  }

  /** Show no scenario, so that the next one starts afresh. */
  function leave(tab) {
    Object.assign(page, { study: null, draft: null, link: null, shown: null, filmed: null });
    wanted = null;
    address.markTab(tab);
    epidash.player.clear();
    document.body.dataset.result = "none";
  }

  function showInputs(reply, wish) {
    if (reply.frame) {
      Object.assign(page, { shown: null, filmed: null, place: null });
      epidash.player.clear();
      epidash.charts.show(reply.study);
      document.body.dataset.study = reply.study;
      epidash.status.showNumbers({ headlines: [], notes: [] });
      for (const [id, children] of Object.entries(reply.frame)) set(id, { children });
      address.markTab(reply.tab);
    }
    if (reply.basis !== page.basis) set("basis", { children: (page.basis = reply.basis) });
    if (reply.about) set("about", { children: reply.about });
    if (reply.form) form.replace(reply.form, reply.values);
    form.showErrors(reply.errors);
    Object.assign(page, { study: reply.study, draft: reply.draft, link: reply.link });
    const step = wish.point === undefined ? Object.keys(wish.values).join() : `point ${reply.serial}`;
    if (reply.link) address.record(reply.study, reply.link, step);
    epidash.pins.follow(reply, wish, () => go("compare"));
  }

  function showResult({ view, link, finished, complete, study }, wish) {
    // An edit that only waits for Run must not swap a whole result for the scraps of another.
    if (view && (complete || wish.run || !isEdit(wish))) {
      Object.assign(page, { shown: link, filmed: view.animated ? link : null, finished });
      epidash.charts.show(study, view, (point) => open({ address: link, point }));
      epidash.status.showNumbers(view);
      if (view.animation) showAnimation(view.animation);
      if (!view.animated) epidash.player.clear();
      document.body.dataset.result = complete ? "complete" : "partial";
    } else if (!page.shown) document.body.dataset.result = "none";
    else if (link) document.body.dataset.result = "stale";
  }

  function showAnimation(animation) {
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
    epidash.player.load(animation, { onTime: epidash.charts.moveCursor, onSelect });
  }

  /** Decide what happens next: nothing, a job, or a word to the user. */
  function settle(reply, wish) {
    const edited = isEdit(wish);
    if (job?.fetch && !reply.link) return;
    if (!reply.link) return status("invalid", page.shown ? undefined : "An input needs fixing.");
    if (job && (reply.complete || job.link !== reply.link)) stopJob();
    if (reply.complete) {
      if (edited || wish.run || wish.ended || !["done", "cached"].includes(epidash.status.state())) {
        status(reply.cached && (edited || wish.address) ? "cached" : "done");
      }
    } else if (job) return;
    else if (wish.ended === reply.link) {
      status("failed", "The run ended, but the cache could not hold its result. Is the server's disk full?");
    } else if (wish.unasked && reply.long) status("changed", `This is a long run. Press Run to start it: ${reply.estimate}.`);
    else if (wish.run || (edited && reply.quick)) startJob(reply);
    else if (edited && reply.begun) status("partial", `Some of this is done. Press Resume for the rest: ${reply.estimate}.`);
    else if (edited) status("changed", `The inputs have changed. Press Run: ${reply.estimate}.`);
  }

  function order(work, link, words) {
    const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    job = { id, link, fetch: work.fetch, silence: 0, nextRefresh: 0 };
    status("starting", words);
    set("order", { data: { id, ...work } });
  }

  const startJob = ({ draft, link, estimate }) => order({ draft }, link, `Starting: ${estimate}`);

  function fetchData() {
    stopJob();
    order({ fetch: true }, null, "Starting the download…");
  }

  function stopJob() {
    if (job) navigator.sendBeacon(`_stop/${job.id}`);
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
      status("failed", "The server has not answered yet. It may be busy, or stopped.");
    } else if (job && ++job.silence === PATIENCE_SECONDS) {
      status("failed", "The run has stopped: the server is gone, or was restarted. Finished tasks are kept.");
    }
  }

  function edit(values, more = {}) {
    if (!page.draft || !Object.keys(values).length) return;
    epidash.status.alert("");
    want({ values, ...more }, form.isTyping() ? TYPING_PAUSE_MS : 0);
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

  const LABELS = { copy: "Copy link", pin: "Pin" };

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
      go(card.getAttribute("href"));
      epidash.gallery.remind(card);
    },
    take(button) {
      button.ariaBusy = "true";
      take({ kind: button.dataset.kind });
    },
    sweep() {
      const choice = document.querySelector('[data-field="sweep"] input');
      choice?.scrollIntoView({ block: "center" });
      choice?.focus();
      choice?.click();
    },
    pin() {
      if (!page.link) return epidash.status.alert("Fix the marked input first, then pin the scenario.");
      epidash.pins.ask(page.draft, document.querySelector("nav [aria-current=page]").textContent, () => flash("pin", "Pinned"));
    },
    fetch: fetchData,
    paste: (button) => epidash.dialogs.paste(button.closest("[data-field]").dataset.field),
    unfile: (button) => edit({ [button.closest("[data-field]").dataset.field]: null }),
    row: (button) => edit({ [button.closest("[data-field]").dataset.field]: true }),
    reset: () => go(page.study ?? "./"),
    async copy() {
      if (!(await epidash.copyText(location.href))) return epidash.status.alert("Copy the link from the address bar.");
      flash("copy", "Copied");
    },
    save() {
      if (!page.link) return epidash.status.alert("Fix the marked input first, then save the scenario.");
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
      const editing = [wanted, asked?.wish].some((wish) => wish && isEdit(wish));
      if (editing && ["copy", "pin", "save", "download", "take"].includes(action)) {
        deferred = () => ACTIONS[action](element);
        want({});
      } else ACTIONS[action](element);
    });
    document.addEventListener("keydown", (event) => {
      // After a moment, so that the last keystroke has reached the form.
      if (event.key === "Enter" && form.isTyping()) setTimeout(() => want({ run: true }), 80);
    });
    window.addEventListener("popstate", () => open());
    window.addEventListener("pagehide", stopJob);
    window.addEventListener("pageshow", (event) => event.persisted && open());
    form.guardUploads((name, message) => (name ? form.addError(name, message) : epidash.status.alert(message)));
    setInterval(watchForSilence, 1000);
    open();
  }

  (window.dash_clientside ??= {}).epidash = {
    start,
    answer,
    progress,
    outcome,
    uploaded,
    selected,
    edited: () => edit(form.changes(dash_clientside.callback_context.inputs_list)),
    loaded: (reply) => (reply.failure ? epidash.status.alert(reply.failure) : go(reply.link)),
    taken,
    rescaled: () => epidash.charts.redraw(),
    slid: (text, position) => form.slid(text, position, edit),
  };
})();
