// The error of a lane that nobody joins is logged: after a moment, since a join may be on its way, or when the
// thread that started the lane ends, whichever comes first.

const PATIENCE_MS = 1000;

const unseen = new Map<object, () => void>();

export function logUnseenErrors(): void {
  for (const log of unseen.values()) log();
}

export function expectJoin(lane: object, label: string, error: unknown): void {
  const log = (): void => {
    if (markSeen(lane)) console.error(`${label} failed, and nobody joined it:`, error);
  };
  if (unseen.size === 0) process.on('exit', logUnseenErrors);
  unseen.set(lane, log);
  setTimeout(log, PATIENCE_MS).unref();
}

/** Says whether the lane had an error that was unseen until now. */
export function markSeen(lane: object): boolean {
  if (!unseen.delete(lane)) return false;
  if (unseen.size === 0) process.off('exit', logUnseenErrors);
  return true;
}
