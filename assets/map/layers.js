/** The map's numbers at the moment on show, and their colours and words. */
epidash.mapLayers = (film) => {
  const DECADES = 4;
  /** After its peak, a place below this share of the scale counts as one where it has passed. */
  const FAINT = 0.01;
  const { names, populations, times, levels, topLevel, channels, arrivals } = film;
  const { shadeOf } = epidash.ownLayers;
  const [lead] = Object.keys(film.amounts);
  const own = epidash.ownLayers(film, peopleAt);
  const daily = epidash.dailyLayers(film);
  const channelOf = Object.fromEntries(channels.map(({ name }, index) => [name, index]));
  const now = Object.fromEntries(channels.map(({ name }) => [name, new Float32Array(names.length)]));
  const present = now.present ?? populations;
  let day = 0;

  function peopleAt(name, frame, place) {
    if (!(name in channelOf)) return populations[place];
    const level = levels[(channelOf[name] * times.length + frame) * names.length + place];
    return channels[channelOf[name]].top * (level / topLevel) ** 2;
  }

  function seek(frame, blend, moment) {
    day = moment;
    own.seek(frame, blend);
    for (const [name, people] of Object.entries(now)) {
      for (let place = 0; place < names.length; place++) {
        people[place] = (1 - blend) * peopleAt(name, frame, place) + blend * peopleAt(name, frame + 1, place);
      }
    }
  }

  const surveys = {};
  /** Each place's highest share in a layer and the day of that, and the sum of each frame's shares. */
  function survey(name) {
    if (surveys[name]) return surveys[name];
    const [peaks, peakDays, sums] = [names, names, times].map(({ length }) => new Float32Array(length));
    for (let frame = 0; frame < times.length; frame++) {
      for (let place = 0; place < names.length; place++) {
        const share = peopleAt(name, frame, place) / Math.max(1, peopleAt("present", frame, place));
        sums[frame] += share;
        if (share > peaks[place]) [peaks[place], peakDays[place]] = [share, times[frame]];
      }
    }
    surveys[name] = { peaks, peakDays, sums, top: peaks.reduce((most, share) => Math.max(most, share), 1e-12) };
    return surveys[name];
  }

  const figures = (value, digits) => epidash.number(value, { maximumSignificantDigits: digits });

  /** The one unit of the legend and the hover text. */
  function unitOf({ layer, counts }) {
    if (counts) return { name: tr("people"), text: tr("{amount} people"), factor: 1 };
    const { top } = survey(layer in film.amounts ? layer : lead);
    // Where people fall ill again, there can be more infections than people.
    if (top >= 0.01 && film.countsRepeats)
      return { name: tr("per 100 people"), text: tr("{amount} per 100 people"), factor: 100 };
    if (top >= 0.01 && !film.isReported) return { name: tr("% of people"), text: "{amount}%", factor: 100 };
    return { name: tr("per 100,000"), text: tr("{amount} per 100,000"), factor: 1e5 };
  }

  const amountOf = (name, place, counts) => now[name][place] / (counts ? 1 : Math.max(1, present[place]));
  const hasArrived = (place) => arrivals[place] !== null && arrivals[place] <= day;

  /** A round number at or above `value`. */
  function roundedUp(value) {
    const power = 10 ** Math.floor(Math.log10(value));
    return power * [1, 2, 3, 4, 5, 6, 8, 10].find((round) => round * power >= 0.999 * value);
  }

  function arrivalScale(ramp, unreached) {
    const last = 2 * Math.ceil(arrivals.reduce((most, arrival) => Math.max(most, arrival ?? 0), 1) / 2);
    return {
      title: tr("Day of arrival"),
      ramp,
      ticks: [0, last / 2, last].map(String),
      swatches: [unreached],
      colourOf: (place) => (hasArrived(place) ? shadeOf(ramp, arrivals[place] / last) : unreached.colour),
    };
  }

  /** How the `chosen` options turn places into colours, and what the legend says of that. */
  function scale(chosen, colours) {
    const { layer, counts, log } = chosen;
    const ramps = film.ramps[colours.theme];
    if (own.has(layer)) return own.scale(layer, colours);
    if (daily.has(layer)) return daily.scale(layer, colours, day);
    const unreached = { label: film.unreached, colour: colours.empty };
    if (layer === "arrival") return arrivalScale(ramps.day, unreached);
    const passed = {
      label: film.isReported ? tr("Few lately") : tr("Has passed"),
      colour: epidash.scenery.mixed(colours.card, film.passedColour, 0.42),
    };
    const { peakDays, top: topShare } = survey(layer);
    const highest = counts ? channels[channelOf[layer]].top : topShare;
    const top = log ? 10 ** Math.ceil(Math.log10(highest) - 1e-3) : roundedUp(highest);
    const unit = unitOf(chosen);
    const ticks = log ? [top / 10 ** DECADES, top / 10 ** (DECADES / 2), top] : [0, top / 2, top];

    function colourOf(place) {
      if (!hasArrived(place) && now.ever[place] < 1) return unreached.colour;
      const share = amountOf(layer, place, counts) / top;
      const depth = log ? 1 + Math.log10(share) / DECADES : share;
      const isSpent = now[layer][place] < 0.05 * survey(layer).peaks[place] * present[place];
      const hasPassed = layer !== "ever" && day > peakDays[place] && isSpent && depth < FAINT;
      return hasPassed ? passed.colour : shadeOf(ramps.amount, depth);
    }

    return {
      title: `${film.amounts[layer]}, ${unit.name}`,
      ramp: ramps.amount,
      ticks: ticks.map((tick) => figures(tick * unit.factor, 2)),
      swatches: layer === "ever" ? [unreached] : [unreached, passed],
      colourOf,
    };
  }

  function describe(place, chosen) {
    const { factor, text } = unitOf(chosen);
    const amounts = Object.entries(film.amounts).map(([name, label]) => {
      const amount = factor * amountOf(name, place, chosen.counts);
      const shown = amount > 0 && amount < 0.001 ? tr("under 0.001") : figures(amount, amount < 1 ? 2 : 3);
      return `${label}: ${text.replace("{amount}", shown)}`;
    });
    return [
      film.labels?.[place] ?? names[place],
      ...amounts,
      hasArrived(place) ? tr("Reached on day {day}", { day: Math.floor(arrivals[place]) }) : film.unreached,
      ...own.describe(place),
      ...daily.describe(chosen.layer, place, day),
      tr("Population: {people}", { people: epidash.number(Math.round(present[place])) }),
    ];
  }

  const { peaks, sums, top } = survey(lead);
  return {
    seek,
    scale,
    describe,
    /** Day 0 shows next to nothing, so open when the infected are many. */
    opening: () => times[sums.findIndex((sum) => sum >= Math.max(...sums) / 3)],
    hardestHit: peaks.indexOf(top),
    uneven: peaks.toSorted()[names.length >> 1] < 0.02 * top,
  };
};
