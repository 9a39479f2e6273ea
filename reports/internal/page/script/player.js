/**
 * Plays one case, under one mode or two side by side.
 */
class Player {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.caseMenu = byId('case', HTMLSelectElement);
    this.leftMenu = byId('left', HTMLSelectElement);
    this.rightMenu = byId('right', HTMLSelectElement);
    this.destinationMenu = byId('destination', HTMLSelectElement);
    this.spanMenu = byId('span', HTMLSelectElement);
    this.allRows = byId('all-rows', HTMLInputElement);
    this.clock = new Clock(() => this.tick());
    /** @type {Side[]} */
    this.sides = [];
    /** @type {(() => void)[]} */
    this.painters = [];
    /** @type {Timeline[]} */
    this.timelines = [];
    this.destination = -1;
    /** How many changes had happened when the maps were last drawn. */
    this.drawn = -1;
    this.requests = 0;
  }

  get current() { return this.data.cases[this.caseMenu.selectedIndex]; }

  get network() { return this.data.networks[this.data.groups[this.trialOf(this.current.trials[0]).group].network]; }

  /** @param {Packed} packed */
  trialOf(packed) { return this.data.trials[packed.trial]; }

  /** @param {Packed} packed */
  labelOf(packed) {
    const { group, series } = this.trialOf(packed);
    return this.data.groups[group].series[series].label;
  }

  async show() {
    const { cases, groups, trials } = this.data;
    if (cases.length === 0) return;
    part('replay').hidden = false;
    const repeats = trials.some((t) => t.repeat > 0);
    offer(this.caseMenu, cases.map((c) => {
      const t = this.trialOf(c.trials[0]);
      return `${groups.length > 1 ? `${groups[t.group].label}: ` : ''}${t.scenario}${repeats ? `, repeat ${t.repeat}` : ''}`;
    }));
    this.caseMenu.addEventListener('change', () => this.open(this.caseMenu.selectedIndex));
    for (const menu of [this.leftMenu, this.rightMenu]) menu.addEventListener('change', () => this.load(false));
    this.destinationMenu.addEventListener('change', () => this.jump(Number(this.destinationMenu.value), this.clock.time));
    this.spanMenu.addEventListener('change', () => {
      this.setSpan(false);
      this.jump(this.destination, this.clock.time);
    });
    this.allRows.addEventListener('change', () => this.layOutTimelines());
    addEventListener('resize', () => this.layOutTimelines());
    showMapKey();
    await this.open(0);
  }

  /** @type {PlayButton} */
  playButton(group, series, scenario, repeat) {
    for (const [c, { trials }] of this.data.cases.entries()) {
      const left = trials.map((packed) => this.trialOf(packed)).findIndex((t) =>
        t.group === group && t.series === series && t.scenario === scenario && (repeat ?? t.repeat) === t.repeat);
      if (left < 0) continue;
      return button('Watch', async () => {
        await this.open(c, left);
        part('replay').scrollIntoView();
        part('play').focus({ preventScroll: true });
      });
    }
    return '';
  }

  /**
   * Unless told otherwise, it sets a mode that loops beside one that does not.
   * @param {number} index
   * @param {number} [left]
   */
  async open(index, left) {
    this.caseMenu.selectedIndex = index;
    const { trials } = this.current;
    const first = left ?? Math.max(0, trials.findIndex((packed) => packed.looped && this.trialOf(packed).valid));
    const others = [...trials.keys()].filter((i) => i !== first);
    const labels = trials.map((packed) => this.labelOf(packed));
    offer(this.leftMenu, labels);
    offer(this.rightMenu, [...labels, 'nothing']);
    this.leftMenu.selectedIndex = first;
    this.rightMenu.selectedIndex = others.find((i) => trials[i].looped !== trials[first].looped) ?? others[0] ?? trials.length;
    showWithLabel(this.rightMenu, trials.length > 1);
    await this.load(true);
  }

  /** @param {boolean} fresh Whether to go to the longest loop, or stay where the reader was. */
  async load(fresh) {
    const request = ++this.requests;
    part('replay').setAttribute('aria-busy', 'true');
    const chosen = [this.leftMenu, this.rightMenu].flatMap((menu) => this.current.trials[menu.selectedIndex] ?? []);
    const sides = await Promise.all(chosen.map(async (packed) => ({
      label: this.labelOf(packed), trial: this.trialOf(packed), capture: packed.capture, playback: await unpack(packed.playback),
    })));
    if (request !== this.requests) return;
    this.sides = sides;
    this.setSpan(fresh);
    part('evidence').replaceChildren(...sides.map((side) => evidence(this.network, side, (destination, time) => {
      this.jump(destination, time);
      part('replay').scrollIntoView();
    })));
    showTimelineKey(sides);
    const destinations = this.offerDestinations();
    const loops = sides.flatMap((side) => longestFirst(side.playback.loops));
    const loop = loops.find((l) => sides.every((side) => historyOf(side.playback, l.destination))) ?? loops[0];
    if (!fresh && destinations.includes(this.destination)) this.jump(this.destination, this.clock.time);
    else if (loop) this.jump(loop.destination, middleOf(loop));
    else this.jump(destinations[0] ?? -1, 0);
    part('replay').setAttribute('aria-busy', 'false');
  }

  /** @param {boolean} fresh Whether to choose for the reader: loops that would be a sliver are enlarged. */
  setSpan(fresh) {
    const whole = largest(this.sides.map((side) => side.playback.end_ms));
    const looping = Math.min(whole, 1.25 * largest(this.sides.flatMap((side) => side.playback.loops).map((loop) => loop.end_ms)));
    showWithLabel(this.spanMenu, looping > 0);
    if (fresh) this.spanMenu.selectedIndex = looping < whole / 8 ? 1 : 0;
    this.clock.endMS = this.spanMenu.selectedIndex === 1 && looping > 0 ? looping : whole;
  }

  offerDestinations() {
    const playbacks = this.sides.map((side) => side.playback);
    const looping = new Set(playbacks.flatMap((p) => longestFirst(p.loops)).map((loop) => loop.destination));
    const held = new Set(playbacks.flatMap((p) => p.destinations.map((d) => d.router)));
    const destinations = [...new Set([...held, ...looping, ...playbacks.flatMap((p) => p.probe?.destination ?? [])])];
    offer(this.destinationMenu, destinations.map((r) =>
      `${this.network.routers[r].name}${looping.has(r) ? ' (loops)' : ''}${held.has(r) ? '' : ' (no routes kept)'}`), destinations);
    return destinations;
  }

  /** @type {Jump} */
  jump(destination, time) {
    this.destination = destination;
    this.destinationMenu.value = String(destination);
    this.clock.changes = [...new Set(this.sides.flatMap((side) => changeTimes(side.playback, destination)))].sort((a, b) => a - b);
    this.layOutMaps();
    this.layOutTimelines();
    this.clock.seek(time);
  }

  layOutMaps() {
    const { network, destination, current: { change } } = this;
    const focus = { change, destination, involved: involvedRouters(network, change, this.sides, destination) };
    focus.involved.delete(-1);
    const camera = new Camera(network);
    if (network.routers.length > CROWDED && focus.involved.size > 0) camera.frame([...focus.involved].map((r) => network.routers[r]));
    part('maps').replaceChildren();
    this.painters = this.sides.map((side) => {
      const status = html('p', { class: network.routers.length > CROWDED ? 'status tall' : 'status' });
      const map = new NetworkMap(camera, `Routes under ${side.label}`, (m) => {
        const moment = momentOf(network, side.playback, destination, this.clock.time);
        status.replaceChildren(...describeMoment(network, moment, destination));
        return paintMoment(m, moment, focus);
      });
      part('maps').append(html('div', { class: 'side' }, html('h3', {}, side.label), status, map.element,
        caveat(side.trial) && html('p', { class: 'warning' }, `Trial ${side.trial.index}, ${caveat(side.trial)}`)));
      return () => map.draw();
    });
  }

  layOutTimelines() {
    const { rows } = this.current;
    showWithLabel(this.allRows, rows.length > FEW_ROWS);
    const view = {
      rows: this.allRows.checked ? rows : rows.slice(0, FEW_ROWS), destination: this.destination, endMS: this.clock.endMS,
      width: Math.max(part('maps').firstElementChild?.clientWidth ?? 0, 300),
    };
    this.timelines = this.sides.map((side) => new Timeline(this.network, side, view, (time) => this.clock.seek(time)));
    part('timelines').replaceChildren(...this.timelines.map((timeline) => timeline.element));
    this.drawn = -1;
    this.tick();
  }

  /** Redraws the maps only when something on them has changed, which keeps a large one smooth. */
  tick() {
    const { time, changes } = this.clock;
    for (const timeline of this.timelines) timeline.moveCursor(time);
    const happened = changes.filter((t) => t <= time).length;
    if (happened === this.drawn) return;
    this.drawn = happened;
    for (const paint of this.painters) paint();
  }
}
