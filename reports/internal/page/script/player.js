// The places of the choices in the menu of spans.
const WHOLE_TRIAL = 0;
const UNTIL_LOOPS_END = 1;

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

  get current() {
    return this.data.cases[this.caseMenu.selectedIndex];
  }

  get network() {
    const { group } = this.trialOf(this.current.trials[0]);
    return this.data.networks[this.data.groups[group].network];
  }

  /** @param {Packed} packed */
  trialOf(packed) {
    return this.data.trials[packed.trial];
  }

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
    const labels = cases.map((c) => {
      const trial = this.trialOf(c.trials[0]);
      const group = groups.length > 1 ? `${groups[trial.group].label}: ` : '';
      const repeat = repeats ? `, repeat ${trial.repeat}` : '';
      return group + trial.scenario + repeat;
    });
    offer(this.caseMenu, labels);
    this.caseMenu.addEventListener('change', () => this.open(this.caseMenu.selectedIndex));
    for (const menu of [this.leftMenu, this.rightMenu]) menu.addEventListener('change', () => this.load(false));
    this.destinationMenu.addEventListener('change', () => {
      this.jump(Number(this.destinationMenu.value), this.clock.time);
    });
    this.spanMenu.addEventListener('change', () => {
      this.setSpan(false);
      this.jump(this.destination, this.clock.time);
    });
    this.allRows.addEventListener('change', () => this.layOutTimelines());
    addEventListener('resize', () => this.layOutTimelines());
    showMapKey();
    const firstBroken = cases.findIndex((c) => this.brokenIn(c) >= 0);
    await this.open(Math.max(0, firstBroken));
  }

  /**
   * Returns the place of a case's first trial that broke a guarantee, or -1.
   * @param {Case} played
   */
  brokenIn(played) {
    return played.trials.findIndex((packed) => isBroken(this.trialOf(packed)));
  }

  /** @type {PlayButton} */
  playButton(group, series, scenario, repeat) {
    /** @type {(trial: Trial) => boolean} */
    const isWanted = (trial) => {
      const inSeries = trial.group === group && trial.series === series;
      const inRepeat = repeat === undefined || trial.repeat === repeat;
      return inSeries && trial.scenario === scenario && inRepeat;
    };
    for (const [c, { trials }] of this.data.cases.entries()) {
      const left = trials.findIndex((packed) => isWanted(this.trialOf(packed)));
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
   * Unless told otherwise, it shows a broken guarantee, or else sets a mode that loops beside one that does not.
   * @param {number} index
   * @param {number} [left]
   */
  async open(index, left) {
    this.caseMenu.selectedIndex = index;
    const { trials } = this.current;
    const firstLooping = trials.findIndex((packed) => packed.looped && this.trialOf(packed).valid);
    const firstBroken = this.brokenIn(this.current);
    const telling = firstBroken >= 0 ? firstBroken : Math.max(0, firstLooping);
    const first = left ?? telling;
    const others = [...trials.keys()].filter((i) => i !== first);
    const labels = trials.map((packed) => this.labelOf(packed));
    offer(this.leftMenu, labels);
    offer(this.rightMenu, [...labels, 'nothing']);
    this.leftMenu.selectedIndex = first;
    const contrasting = others.find((i) => trials[i].looped !== trials[first].looped);
    const nothing = trials.length;
    this.rightMenu.selectedIndex = contrasting ?? others[0] ?? nothing;
    showWithLabel(this.rightMenu, trials.length > 1);
    await this.load(true);
  }

  /**
   * @param {Packed} packed
   * @returns {Promise<Side>}
   */
  async unpackSide(packed) {
    const playback = await unpack(packed.playback);
    return { label: this.labelOf(packed), trial: this.trialOf(packed), capture: packed.capture, playback };
  }

  /** @param {boolean} fresh Whether to go to the longest loop, or stay where the reader was. */
  async load(fresh) {
    this.requests++;
    const request = this.requests;
    part('replay').setAttribute('aria-busy', 'true');
    const chosen = [this.leftMenu, this.rightMenu].flatMap((menu) => this.current.trials[menu.selectedIndex] ?? []);
    const sides = await Promise.all(chosen.map((packed) => this.unpackSide(packed)));
    if (request !== this.requests) return;
    this.sides = sides;
    this.setSpan(fresh);
    /** @type {Jump} */
    const jumpAndScroll = (destination, time) => {
      this.jump(destination, time);
      part('replay').scrollIntoView();
    };
    part('evidence').replaceChildren(...sides.map((side) => evidence(this.network, side, jumpAndScroll)));
    showTimelineKey(sides);
    const destinations = this.offerDestinations();
    const loops = sides.flatMap((side) => longestFirst(side.playback.loops));
    const loop = loops.find((l) => sides.every((side) => historyOf(side.playback, l.destination))) ?? loops[0];
    if (!fresh && destinations.includes(this.destination)) this.jump(this.destination, this.clock.time);
    else if (isBroken(sides[0].trial)) this.showBreach(sides[0].playback);
    else if (loop) this.jump(loop.destination, middleOf(loop));
    else this.jump(destinations[0] ?? -1, 0);
    part('replay').setAttribute('aria-busy', 'false');
  }

  /** @param {Playback} playback Its first destination is the one that shows the breach. */
  showBreach({ destinations, loops }) {
    const destination = destinations[0]?.router ?? -1;
    const loop = longestFirst(loops).find((l) => l.destination === destination);
    this.jump(destination, loop ? middleOf(loop) : 0);
  }

  /** @param {boolean} fresh Whether to choose for the reader: loops that would be a sliver are enlarged. */
  setSpan(fresh) {
    const whole = largest(this.sides.map((side) => side.playback.end_ms));
    const loops = this.sides.flatMap((side) => side.playback.loops);
    const lastLoopEnd = largest(loops.map((loop) => loop.end_ms));
    const looping = Math.min(whole, 1.25 * lastLoopEnd);
    showWithLabel(this.spanMenu, looping > 0);
    if (fresh) this.spanMenu.selectedIndex = looping < whole / 8 ? UNTIL_LOOPS_END : WHOLE_TRIAL;
    const enlarged = this.spanMenu.selectedIndex === UNTIL_LOOPS_END && looping > 0;
    this.clock.endMS = enlarged ? looping : whole;
  }

  offerDestinations() {
    const playbacks = this.sides.map((side) => side.playback);
    const looping = new Set(playbacks.flatMap((p) => longestFirst(p.loops)).map((loop) => loop.destination));
    const held = new Set(playbacks.flatMap((p) => p.destinations.map((d) => d.router)));
    const probed = playbacks.flatMap((p) => p.probe?.destination ?? []);
    const destinations = [...new Set([...held, ...looping, ...probed])];
    const labels = destinations.map((r) => {
      let label = destinationOf(this.network, r).name;
      if (looping.has(r)) label += ' (loops)';
      if (!held.has(r)) label += ' (no routes kept)';
      return label;
    });
    offer(this.destinationMenu, labels, destinations);
    return destinations;
  }

  /** @type {Jump} */
  jump(destination, time) {
    this.destination = destination;
    this.destinationMenu.value = String(destination);
    const times = new Set(this.sides.flatMap((side) => changeTimes(side.playback, destination)));
    this.clock.changes = [...times].sort((a, b) => a - b);
    this.layOutMaps();
    this.layOutTimelines();
    this.clock.seek(time);
  }

  layOutMaps() {
    const { network, destination } = this;
    const { change } = this.current;
    const focus = { change, destination, involved: involvedRouters(network, change, this.sides, destination) };
    focus.involved.delete(-1);
    const camera = new Camera(network);
    const crowded = network.routers.length > CROWDED;
    if (crowded && focus.involved.size > 0) camera.frame([...focus.involved].map((r) => network.routers[r]));
    part('maps').replaceChildren();
    this.painters = this.sides.map((side) => {
      const status = html('p', { class: crowded ? 'status tall' : 'status' });
      const map = new NetworkMap(camera, `Routes under ${side.label}`, (m) => {
        const moment = momentOf(network, side.playback, destination, this.clock.time);
        status.replaceChildren(...describeMoment(network, moment, destination));
        return paintMoment(m, moment, focus);
      });
      const doubt = caveat(side.trial);
      const warning = doubt ? html('p', { class: 'warning' }, `Trial ${side.trial.index}, ${doubt}`) : '';
      const heading = html('h3', {}, side.label);
      const promise = guaranteeDetails(side.trial);
      part('maps').append(html('div', { class: 'side' }, heading, status, map.element, promise, warning));
      return () => map.draw();
    });
  }

  layOutTimelines() {
    const { rows } = this.current;
    showWithLabel(this.allRows, rows.length > FEW_ROWS);
    const view = {
      rows: this.allRows.checked ? rows : rows.slice(0, FEW_ROWS),
      destination: this.destination,
      endMS: this.clock.endMS,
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
