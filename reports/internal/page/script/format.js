/**
 * Rounds as Measure.Format does in Go.
 * @type {(value: number, whole?: boolean) => string}
 */
function rounded(value, whole = false) {
  const size = Math.abs(value);
  if (size < 1e-9) return '0';
  if (size < 0.095) return value.toFixed(1 - Math.floor(Math.log10(size)));
  return value.toFixed(whole && Number.isInteger(value) ? 0 : 1);
}

/** @type {(n: number, noun: string) => string} */
const counted = (n, noun) => `${n} ${noun}${n === 1 ? '' : 's'}`;

/**
 * Drops the middle, where names differ least.
 * @type {(text: string, most: number) => string}
 */
function shortened(text, most) {
  const letters = [...text];
  if (letters.length <= most) return text;
  const half = Math.floor((most - 1) / 2);
  return `${letters.slice(0, half).join('')}…${letters.slice(-half).join('')}`;
}

/**
 * Has no arrows among three or more routers: with ECMP they are a set, not one path.
 * @type {(network: Network, routers: number[]) => string}
 */
function cycleText(network, routers) {
  const names = routers.map((r) => network.routers[r].name);
  return names.join(names.length === 2 ? ' ↔ ' : ' · ');
}

/** @type {(trial: Trial) => string} */
function caveat(trial) {
  if (!trial.valid) return `invalid: ${trial.problems ?? 'no reason was recorded'}`;
  const doubts = [];
  if (trial.fallback) doubts.push(`fell back: ${trial.fallback}`);
  if (trial.overload) doubts.push(`overloaded from ${trial.overload.from} to ${trial.overload.to}`);
  return doubts.join('; ');
}

/** @type {(values: number[]) => number} */
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);

/**
 * Returns round values from 0 to the first that is not below the top.
 * @type {(top: number, mostSteps: number, whole?: boolean) => number[]}
 */
function ticks(top, mostSteps, whole = false) {
  const span = top > 0 ? top : 1;
  const power = 10 ** Math.floor(Math.log10(span / mostSteps));
  const factor = [1, 2, 5].find((f) => span <= mostSteps * f * power) ?? 10;
  const step = Math.max(factor * power, whole ? 1 : 0);
  const count = Math.ceil(span / step - 1e-9) + 1;
  return Array.from({ length: count }, (_, i) => Number((i * step).toPrecision(12)));
}

/**
 * Returns a destination by its number: a router's own, or after those a shared one.
 * @type {(network: Network, number: number) => Shared}
 */
function destinationOf({ routers, shared = [] }, number) {
  if (number < 0) return { name: '', origins: [] };
  return shared[number - routers.length] ?? { name: routers[number].name, origins: [number] };
}
