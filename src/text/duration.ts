// Durations as people write them: `10ms`, `10 ms`, `0.5s`, `1h 30m`.

const UNITS: readonly (readonly [ms: number, names: readonly string[]])[] = [
  [86_400_000, ['d', 'day', 'days']],
  [3_600_000, ['h', 'hr', 'hrs', 'hour', 'hours']],
  [60_000, ['m', 'min', 'mins', 'minute', 'minutes']],
  [1000, ['s', 'sec', 'secs', 'second', 'seconds']],
  [1, ['ms', 'msec', 'millisecond', 'milliseconds']],
  [0.001, ['us', 'µs', 'μs']],
];

/**
 * The milliseconds in `text`, or undefined if it is no duration.
 * Only 0 may go without a unit: whether `5` means seconds or milliseconds matters too much to guess.
 */
export function parseDuration(text: string): number | undefined {
  const trimmed = text.trim().toLowerCase();
  if (/^0+(\.0+)?$/.test(trimmed)) return 0;
  const term = /(\d+(?:\.\d*)?|\.\d+)\s*([a-zµμ]+)\s*/y;
  let totalMs = 0;
  do {
    const [, amount, unit = ''] = term.exec(trimmed) ?? [];
    const unitMs = UNITS.find(([, names]) => names.includes(unit))?.[0];
    if (unitMs === undefined) return undefined;
    totalMs += Number(amount) * unitMs;
  } while (term.lastIndex < trimmed.length);
  return totalMs <= Number.MAX_SAFE_INTEGER ? toMicrosecond(totalMs) : undefined;
}

/** `250ms`, `1.5s`, `1h30m`: one word, which `parseDuration` reads back. From a second up, to the millisecond. */
export function formatDuration(ms: number): string {
  if (ms < 1000) return `${toMicrosecond(ms)}ms`;
  let restMs = Math.round(ms);
  let text = '';
  for (const [unitMs, [name]] of UNITS.slice(0, 3)) {
    if (restMs >= unitMs) text += `${Math.floor(restMs / unitMs)}${name}`;
    restMs %= unitMs;
  }
  return restMs > 0 ? `${text}${restMs / 1000}s` : text;
}

function toMicrosecond(ms: number): number {
  return Number(ms.toFixed(3));
}
