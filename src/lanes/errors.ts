/** A size or a count is past its limit. Nothing was changed. */
export class LimitError extends RangeError {
  override name = 'LimitError';
}

/** The lane or the Linda that was waited for has been cancelled. */
export class CancelledError extends Error {
  override name = 'CancelledError';
}

/** @internal */
export function checkInteger(what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const shown = typeof value === 'number' ? String(value) : `a value of type ${typeof value}`;
  throw new RangeError(`${what} must be a whole number from ${min} to ${max}, not ${shown}.`);
}

/** @internal */
export function checkDelay(what: string, ms: number): number {
  if (typeof ms === 'number' && ms >= 0) return ms;
  throw new RangeError(`${what} must be a number of milliseconds, 0 or more, not ${String(ms)}.`);
}
