// The canvas player. It owns time and the controls; a scene in `scenes/` draws one moment.
epidash.player = (() => {
  const SECONDS_PER_PLAY = 12;
  const REST_AT_END = 0.06;
  const MS_BETWEEN_CHECKS = 200;
  const ARROWS = { ArrowLeft: [0.1, 0], ArrowRight: [-0.1, 0], ArrowUp: [0, 0.1], ArrowDown: [0, -0.1] };
  const root = document.createElement("div");
  root.innerHTML = `
    <div class="stage"><canvas role="img"></canvas><div class="overlays"></div><div class="tip" hidden></div></div>
    <div class="options"></div>
    <div class="transport">
      <button class="play"><span class="glyph"></span></button>
      <input type="range" min="0" step="any">
      <select>
        ${[0.25, 0.5, 1, 2, 4].map((x) => `<option value="${x}" ${x === 1 ? "selected" : ""}>${epidash.number(x)}×</option>`).join("")}
      </select>
      <button class="tool"></button>
    </div>`;
  const [canvas, tip, options, play, scrubber, speed, record] = ["canvas", ".tip", ".options", ".play", "input", "select", ".tool"].map(
    (selector) => root.querySelector(selector),
  );
  const context = canvas.getContext("2d");
  speed.ariaLabel = tr("Speed");
  Object.assign(record, { textContent: tr("Video"), title: tr("Play once from the start, and save that as a video") });

  let film = null;
  let loading = 0;
  let time = null;
  let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  let selected = null;
  let pointer = null;
  let dragged = 0;
  let recorder = null;
  let colours = null;
  let size = { width: 0, height: 0 };
  let visible = true;
  let dirty = true;
  let awaitsFrame = false;
  let lastTick = null;

  async function inflate(base64) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Uint16Array(await new Response(stream).arrayBuffer());
  }

  /** Take a new animation. The moment on show keeps its place in the run. */
  async function load(animation, listeners) {
    const ticket = ++loading;
    const levels = await inflate(animation.levels);
    const points = animation.points && (await inflate(animation.points));
    if (ticket !== loading) return;
    stopRecording(false);
    const shareOfRun = film ? time / film.end : null;
    film = { names: [], clock: tr("Day"), ...animation, ...listeners, levels, points, end: animation.times.at(-1) };
    film.scene = epidash.scenes[animation.kind](film);
    time = shareOfRun === null ? film.scene.opening() : shareOfRun * film.end;
    Object.assign(scrubber, { max: film.end, ariaLabel: film.clock });
    const controls = film.scene.controls ?? [];
    if (options.firstChild !== controls[0]) options.replaceChildren(...controls);
    const overlays = root.querySelector(".overlays");
    const hadFocus = overlays.contains(document.activeElement);
    overlays.replaceChildren(...(film.scene.overlays ?? []));
    if (hadFocus) canvas.focus({ preventScroll: true });
    if (!epidash.fullScreen.button.isConnected) record.after(epidash.fullScreen.button);
    canvas.tabIndex = film.scene.pan ? 0 : -1;
    canvas.setAttribute("aria-label", tr("Animation of the outbreak"));
    setPlaying(playing);
  }

  function clear() {
    loading++;
    stopRecording(false);
    film = selected = pointer = null;
    epidash.fullScreen.leave();
    root.remove();
  }

  function draw(moment) {
    const ratio = devicePixelRatio;
    const [width, height] = [size.width, size.height].map((length) => 2 * Math.round((length * ratio) / 2));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    colours ??= { ...epidash.palette(), font: getComputedStyle(document.body).fontFamily };
    const { times } = film;
    const after = Math.max(1, times.findIndex((frameTime) => frameTime >= moment));
    film.scene.seek(after - 1, (moment - times[after - 1]) / (times[after] - times[after - 1]), moment);
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    // Opaque, with the day and legend painted in, so that a saved video is complete.
    context.fillStyle = colours.card;
    context.fillRect(0, 0, width, height);
    const hovered = pointer ? film.scene.placeAt(pointer, size) : -1;
    film.scene.draw(context, size, colours, { hovered, selected: film.names.indexOf(selected) });
    const date = film.startDate && epidash.date(Date.parse(film.startDate) + moment * 864e5);
    const day = date ? tr("Day {day}, {date}", { day: Math.floor(moment), date }) : `${film.clock} ${epidash.numeral(moment.toFixed(film.end < 100 ? 1 : 0))}`;
    Object.assign(context, { fillStyle: colours.text, font: `600 16px ${colours.font}`, textAlign: "left", textBaseline: "middle" });
    context.fillText(day, 2, 14);
    Object.assign(context, { fillStyle: colours.dim, font: `11px ${colours.font}`, textAlign: "right" });
    context.fillText(film.caption, size.width - 2, 10, size.width - (date ? 190 : 90));
    scrubber.value = moment;
    if (scrubber.getAttribute("aria-valuetext") !== day) scrubber.setAttribute("aria-valuetext", day);
    canvas.style.touchAction = film.scene.isZoomed?.() ? "none" : "";
    showTip(hovered);
  }

  function showTip(place) {
    tip.hidden = place < 0;
    canvas.style.cursor = place >= 0 && film.selects ? "pointer" : "";
    if (place < 0) return;
    tip.textContent = film.scene.describe(place).join("\n");
    const left = Math.max(0, Math.min(pointer.x + 14, size.width - tip.offsetWidth));
    const top = pointer.y > size.height / 2 ? pointer.y - tip.offsetHeight - 10 : pointer.y + 18;
    tip.style.transform = `translate(${left}px, ${top}px)`;
  }

  /** Frames are asked for only while something moves, since each costs the browser work. */
  function requestFrame() {
    if (!awaitsFrame) requestAnimationFrame(tick);
    awaitsFrame = true;
  }

  function redraw() {
    dirty = true;
    requestFrame();
  }

  /** The page may have drawn the player's card or a chart anew, even while nothing plays. */
  function followPage() {
    if (!film) return;
    if (!root.isConnected) document.getElementById("player")?.append(root);
    film.onTime(Math.min(time, film.end));
  }

  function tick(now) {
    awaitsFrame = false;
    const moves = film && (playing || recorder);
    const seconds = Math.min(0.1, (now - (lastTick ?? now)) / 1000);
    lastTick = moves ? now : null;
    if (moves) requestFrame();
    if (!film) return;
    if (playing) {
      time += (seconds * speed.value * film.end) / SECONDS_PER_PLAY;
      if (time > film.end * (1 + REST_AT_END)) {
        time = 0;
        stopRecording(true);
      }
    }
    followPage();
    if (size.width > 60 && size.height > 60 && (recorder || dirty || (visible && playing))) {
      draw(Math.min(time, film.end));
      dirty = false;
    }
  }

  function setPlaying(value) {
    playing = value;
    redraw();
    play.setAttribute("aria-label", playing ? tr("Pause") : tr("Play"));
    play.firstChild.className = `glyph glyph-${playing ? "pause" : "play"}`;
  }

  function startRecording() {
    const mimeType = ["video/webm", "video/mp4"].find((type) => window.MediaRecorder?.isTypeSupported(type));
    if (!mimeType) return epidash.status.alert(tr("This browser cannot record video."));
    time = 0;
    draw(time);
    recorder = new MediaRecorder(canvas.captureStream(30), { mimeType, videoBitsPerSecond: 5e6 });
    const name = `epidash-${film.kind}.${mimeType.split("/")[1]}`;
    recorder.ondataavailable = ({ data }) => epidash.saveFile(data, name);
    recorder.start();
    record.textContent = tr("Stop and save");
    setPlaying(true);
  }

  function stopRecording(keep) {
    if (!recorder) return;
    if (!keep) recorder.ondataavailable = null;
    recorder.stop();
    recorder = null;
    record.textContent = tr("Video");
  }

  function point(event) {
    pointer = event && { x: event.offsetX, y: event.offsetY };
    redraw();
  }

  play.onclick = () => setPlaying(!playing);
  record.onclick = () => (recorder ? stopRecording(true) : startRecording());
  scrubber.oninput = () => {
    time = Number(scrubber.value);
    setPlaying(false);
  };
  canvas.onpointerdown = (event) => {
    dragged = 0;
    point(event);
  };
  canvas.onpointermove = (event) => {
    const [dx, dy] = pointer ? [event.offsetX - pointer.x, event.offsetY - pointer.y] : [0, 0];
    if (event.buttons && film?.scene.pan?.(dx / size.width, dy / size.height)) dragged += Math.hypot(dx, dy);
    point(event);
  };
  // A plain wheel scrolls the page. A pinch on a touchpad arrives as a wheel with Ctrl.
  canvas.onwheel = (event) => {
    if (!film?.scene.zoom || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    film.scene.zoom(Math.exp(-Math.max(-50, Math.min(50, event.deltaY)) / 100), event.offsetX / size.width, event.offsetY / size.height);
    redraw();
  };
  canvas.onkeydown = (event) => {
    if (event.key in ARROWS && film?.scene.pan?.(...ARROWS[event.key])) event.preventDefault();
    redraw();
  };
  root.onclick = root.onchange = redraw;
  canvas.onpointerleave = (event) => event.pointerType === "mouse" && point(null);
  canvas.onclick = (event) => {
    if (!film.selects || dragged > 4) return;
    const place = film.scene.placeAt({ x: event.offsetX, y: event.offsetY }, size);
    film.onSelect(place, film.names[place] === selected, place >= 0 && film.scene.pointOf?.(place));
  };
  new ResizeObserver(([{ contentRect }]) => {
    size = { width: contentRect.width, height: contentRect.height };
    redraw();
  }).observe(canvas);
  new IntersectionObserver((entries) => (visible = entries.at(-1).isIntersecting)).observe(canvas);
  epidash.onThemeChange(() => {
    colours = null;
    redraw();
  });
  setInterval(followPage, MS_BETWEEN_CHECKS);

  function select(place) {
    selected = place;
    redraw();
  }

  /** Stop at a moment, if it is a number, and turn to a layer, if the scene has it. */
  function showAt(moment, layer) {
    if (!film) return;
    const chooser = film.scene.controls?.find((control) => [...(control.options ?? [])].some(({ value }) => value === layer));
    if (chooser) Object.assign(chooser, { value: layer }).onchange?.();
    if (Number.isFinite(moment)) time = Math.max(0, Math.min(moment, film.end));
    setPlaying(playing && !Number.isFinite(moment));
  }

  return { load, clear, select, showAt };
})();
