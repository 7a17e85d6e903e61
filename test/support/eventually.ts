import { setTimeout as delay } from 'node:timers/promises';

// A quick poll would take half of the lab's one emulated CPU.
const EVERY_MS = process.env.KERNEL_LAB ? 100 : 5;

/** Resolves with the first truthy result of `check`. A throw counts as "not yet", and is shown on time-out. */
export async function eventually(check, what = String(check), timeoutMs = 20_000, everyMs = EVERY_MS) {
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
