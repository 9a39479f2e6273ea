// Under the timeline: a trial's loops, and the paths of a probe that was caught in one and of one that was steered.

const MOST_LOOPS = 200;

/** @typedef {(destination: number, time: number) => void} Jump */

const FATES = new Map([
  ['delivered', 'was delivered in the end'],
  ['ttl', 'was lost when its TTL ran out'],
  ['dead_link', 'was lost on a dead link'],
  ['discard', 'was discarded'],
  ['no_route', 'was lost for want of a route'],
  ['queue', 'was lost at a full queue'],
]);

/** @type {(loop: Loop) => number} */
const middleOf = (loop) => (loop.start_ms + loop.end_ms) / 2;

/** @type {(loop: Loop) => number} */
const durationOf = (loop) => loop.end_ms - loop.start_ms;

/** @type {(loops: Loop[]) => Loop[]} */
const longestFirst = (loops) => [...loops].sort((a, b) => durationOf(b) - durationOf(a));

/** @type {(network: Network, side: Side, jump: Jump) => HTMLElement} */
function evidence(network, side, jump) {
  const { probe, steered } = side.playback;
  const how = steered?.hops?.some((hop) => hop.repaired) ? 'took a repair' : 'was steered';
  return html('div', {},
    ...loopList(network, side, jump),
    ...probePath(network, side.capture, probe, 'looped', jump),
    ...probePath(network, side.capture, steered, how, jump));
}

/** @type {(network: Network, side: Side, jump: Jump) => HTMLElement[]} */
function loopList(network, { label, playback: { loops } }, jump) {
  if (loops.length === 0) return [html('h3', {}, `No loop under ${label}`)];
  const rows = longestFirst(loops).slice(0, MOST_LOOPS).map((loop) => [
    cycleText(network, loop.routers),
    destinationOf(network, loop.destination).name,
    rounded(loop.start_ms),
    rounded(loop.end_ms),
    button('Show', () => jump(loop.destination, middleOf(loop))),
  ]);
  const order = rows.length < loops.length ? `the ${rows.length} longest` : 'the longest first';
  const columns = [
    { name: 'Routers', words: true },
    { name: 'Toward', words: true },
    { name: 'From (ms)' },
    { name: 'To (ms)' },
    { name: '' },
  ];
  return [
    html('h3', {}, `${counted(loops.length, 'loop')} under ${label}, ${order}`),
    html('div', { class: 'scroll' }, table(columns, rows)),
  ];
}

/** @type {(network: Network, capture: string, probe: Probe | undefined, how: string, jump: Jump) => HTMLElement[]} */
function probePath(network, capture, probe, how, jump) {
  if (!probe) return [];
  /** @type {(number: number) => string} */
  const name = (number) => destinationOf(network, number).name;
  const hops = probe.hops ?? [];
  const rows = hops.map((hop, i) => [
    String(i + 1),
    hopText(network, hop),
    rounded(hop.at_ms),
    String(hop.ttl),
    button('Show', () => jump(probe.destination, hop.at_ms)),
  ]);
  const columns = [
    { name: 'Hop' },
    { name: 'Link', words: true },
    { name: 'Time (ms)' },
    { name: 'TTL' },
    { name: '' },
  ];
  const fate = FATES.get(probe.fate) ?? `was lost: ${probe.fate}`;
  const whereToLook = capture ? ['In Wireshark, open ', html('code', {}, capture), ' and filter by:']
    : ['No capture of this trial was kept. In one, its Wireshark filter would be:'];
  return [
    html('h3', {}, `A probe that ${how}, from ${name(probe.source)} to ${name(probe.destination)}`),
    html('p', {}, `It made ${counted(hops.length, 'hop')} and ${fate}. `, ...whereToLook),
    html('pre', { class: 'filter' }, probe.filter),
    html('div', { class: 'scroll' }, table(columns, rows)),
  ];
}

/** @type {(network: Network, hop: Hop) => string} */
function hopText(network, hop) {
  const parts = [`${network.routers[hop.from].name} → ${network.routers[hop.to].name}`];
  if (hop.repaired) parts.push('by a repair');
  if (hop.segments) parts.push(`with ${segmentsText(network, hop.segments)}`);
  else if (hop.tunnelled) parts.push('in a tunnel');
  if (hop.cost) parts.push(`cost ${hop.cost}`);
  if (hop.escorted) parts.push('escorted');
  if (hop.again) parts.push('again');
  return parts.join(', ');
}
