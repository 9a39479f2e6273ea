// A row per router: what it did and when, over the loops as bands.

const ROW_HEIGHT = 17;
const FEW_ROWS = 20;

/** @typedef {{name: string, draw: (from: number, to: number, y: number) => SVGElement}} Mark */

/** @type {(style: string, height: number) => Mark['draw']} */
const stretch = (style, height) => (from, to, y) =>
  svg('rect', { x: from, y: y - height / 2, width: Math.max(to - from, 1.5), height, class: style });

/** @type {(style: string, outline: string) => Mark['draw']} */
const symbol = (style, outline) => (x, _, y) => svg('path', { d: `M${x} ${y}${outline}`, class: style });

/**
 * In the order of drawing, the largest first.
 * @type {Record<string, Mark>}
 */
const MARKS = {
  hold: { name: 'hold-down', draw: stretch('mark-hold', 5) },
  wait: { name: 'waiting', draw: stretch('mark-wait', 1.5) },
  // A long burst of writes is drawn lower, to leave the loop behind it in view.
  fib: { name: 'FIB write', draw: (from, to, y) => stretch('mark-fib', to - from > 4 ? 7 : 11)(from, to, y) },
  lsp: { name: 'LSP', draw: symbol('mark-lsp', 'm-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0') },
  spf: { name: 'SPF done', draw: symbol('mark-spf', 'm0 -4l4 7h-8z') },
  completion: { name: 'completion message', draw: symbol('mark-completion', 'm-3.5 -3.5l7 7m0 -7l-7 7') },
  message: { name: 'message', draw: symbol('mark-completion', 'm-4 0h8m-4 -4v8') },
  metric: { name: 'metric set', draw: symbol('mark-metric', 'm-3.5 -3.5h7v7h-7z') },
  carrier: { name: 'carrier change', draw: symbol('mark-carrier', 'm0 -4l4 4l-4 4l-4 -4z') },
  other: { name: 'other (point at it)', draw: symbol('mark-other', 'm0 4l4 -7h-8z') },
};

/** @type {(activity: Activity) => Mark | null} */
function markOf({ kind, at_rest: atRest, hold_down: holdDown }) {
  if (kind === 'state') {
    if (atRest) return null;
    return holdDown ? MARKS.hold : MARKS.wait;
  }
  // The map shows these two, and they would hide the SPF that they come with.
  if (kind === 'rank' || kind === 'type') return null;
  return Object.keys(MARKS).includes(kind) ? MARKS[kind] : MARKS.other;
}

/** @type {(network: Network, activity: Activity) => string} */
function activityText(network, activity) {
  const { count, at_ms: from, until_ms: to } = activity;
  const when = to > from ? `${rounded(from)} to ${rounded(to)}` : rounded(from);
  const more = count > 1 ? `, and ${count - 1} more` : '';
  return `${when} ms: ${whatHappened(network, activity)}${more}`;
}

/** @type {(network: Network, activity: Activity) => string} */
function whatHappened(network, { kind, peer, value = 0, text = '' }) {
  const { name } = destinationOf(network, peer);
  const texts = new Map([
    ['lsp', `LSP of ${name}`],
    ['backoff', `SPF put off by ${text}`],
    ['spf', 'SPF done'],
    ['fib', `route to ${name} written`],
    ['state', text],
    ['completion', `completion message from ${name}`],
    ['message', `message ${text} from ${name}`],
    ['note', text],
    ['metric', `metric to ${name} set to ${value}`],
    ['carrier', `link to ${name} ${value ? 'gained' : 'lost'} its carrier`],
  ]);
  return texts.get(kind) ?? `${kind} ${name} ${text}`.trim();
}

class Timeline {
  /**
   * @param {Network} network
   * @param {Side} side
   * @param {{rows: number[], destination: number, endMS: number, width: number}} view
   * @param {(time: number) => void} seek
   */
  constructor(network, side, { rows, destination, endMS, width }, seek) {
    const names = rows.map((r) => shortened(network.routers[r].name, 22));
    this.left = Math.max(64, 7 * largest(names.map((name) => name.length)) + 12);
    this.endMS = endMS;
    this.perMS = (width - this.left - 16) / endMS;
    this.rowOf = new Map(rows.map((router, i) => [router, this.y(i + 1)]));
    const bottom = this.y(rows.length + 0.5);
    this.cursor = line({ x: 0, y: 0 }, { x: 0, y: bottom }, { class: 'cursor' });
    const description = `Timeline under ${side.label}`;
    const frame = { width, height: bottom + 36, class: 'timeline', role: 'img', 'aria-label': description };
    this.element = svg('svg', frame,
      ...this.timeAxis(bottom),
      ...this.namedRows(['all loops', ...names]),
      this.bands(network, side.playback, destination),
      this.marks(network, side.playback),
      this.cursor);
    for (const type of /** @type {const} */ (['pointerdown', 'pointermove'])) {
      this.element.addEventListener(type, (event) => {
        if (event.buttons !== 1) return;
        const x = event.clientX - this.element.getBoundingClientRect().left;
        seek((x - this.left) / this.perMS);
      });
    }
  }

  /** @param {number} bottom */
  timeAxis(bottom) {
    const times = ticks(this.endMS, 7).filter((time) => time <= this.endMS);
    const heading = { x: this.x(this.endMS / 2), y: bottom + 31, 'text-anchor': 'middle', class: 'tick' };
    return [
      ...times.flatMap((time) => axisTick(time, this.x(time), 0, bottom)),
      svg('text', heading, 'Time from the first event (ms)'),
    ];
  }

  /** @param {string[]} names */
  namedRows(names) {
    return names.flatMap((name, row) => {
      const y = this.y(row);
      return [
        line({ x: this.left, y }, { x: this.x(this.endMS), y }, { class: 'grid' }),
        svg('text', { x: this.left - 8, y: y + 4, 'text-anchor': 'end', class: 'tick' }, name),
      ];
    });
  }

  /** @param {number} time */
  x(time) {
    return this.left + Math.min(Math.max(time, 0), this.endMS) * this.perMS;
  }

  /** @param {number} row */
  y(row) {
    return (row + 0.5) * ROW_HEIGHT;
  }

  /** @param {number} time */
  moveCursor(time) {
    this.cursor.setAttribute('transform', `translate(${this.x(time)})`);
  }

  /**
   * @param {Network} network
   * @param {Playback} playback
   * @param {number} destination
   */
  bands(network, playback, destination) {
    const others = svg('g');
    const chosen = svg('g');
    for (const loop of playback.loops) {
      const isChosen = loop.destination === destination;
      const draw = stretch(isChosen ? 'band chosen' : 'band', ROW_HEIGHT);
      const when = `${rounded(loop.start_ms)} to ${rounded(loop.end_ms)} ms`;
      const toward = destinationOf(network, loop.destination).name;
      const text = `${when}: ${cycleText(network, loop.routers)} toward ${toward}`;
      const heights = [this.y(0), ...loop.routers.flatMap((r) => this.rowOf.get(r) ?? [])];
      const bands = heights.map((y) => draw(this.x(loop.start_ms), this.x(loop.end_ms), y));
      const layer = isChosen ? chosen : others;
      layer.append(svg('g', {}, tooltip(text), ...bands));
    }
    return svg('g', {}, others, chosen);
  }

  /**
   * @param {Network} network
   * @param {Playback} playback
   */
  marks(network, playback) {
    const layers = new Map(Object.values(MARKS).map((mark) => [mark, svg('g')]));
    for (const activity of playback.activities) {
      const mark = markOf(activity);
      const y = this.rowOf.get(activity.router);
      const inView = activity.until_ms >= 0 && activity.at_ms <= this.endMS;
      if (!mark || y === undefined || !inView) continue;
      const shape = mark.draw(this.x(activity.at_ms), this.x(activity.until_ms), y);
      shape.append(tooltip(activityText(network, activity)));
      layers.get(mark)?.append(shape);
    }
    return svg('g', {}, ...layers.values());
  }
}

/** @type {(sides: Side[]) => void} */
function showTimelineKey(sides) {
  const used = new Set(sides.flatMap((side) => side.playback.activities.map(markOf)));
  const marks = Object.values(MARKS).filter((mark) => used.has(mark));
  const entries = marks.map((mark) => {
    const lasts = mark === MARKS.hold || mark === MARKS.wait;
    return keyEntry(mark.name, lasts ? mark.draw(-10, 10, 0) : mark.draw(6, 6, 0));
  });
  part('timeline-key').replaceChildren(
    keyEntry('loop toward the chosen destination', stretch('band chosen', 14)(-10, 10, 0)),
    keyEntry('loop toward another', stretch('band', 14)(-10, 10, 0)),
    ...entries);
}
