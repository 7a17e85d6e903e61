import { setTimeout as delay } from 'node:timers/promises';

/** Resolves with the first truthy result of `check`. A throw counts as "not yet", and is shown on time-out. */
export async function eventually(check, what = String(check), timeoutMs = 20_000, everyMs = 5) {
  const deadline = performance.now() + timeoutMs;
  let cause;
  for (;;) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`, { cause });
    await delay(everyMs);
  }
}
