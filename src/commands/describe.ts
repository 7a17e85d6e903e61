// How devices and their events read to people.
import type { DeviceEvent, Snapshot } from '../devices/device.js';
import { formatDuration } from '../text/duration.js';

export function describeValue({ kind, value }: Pick<Snapshot, 'kind' | 'value'>): string {
  if (kind === 'button') return value ? 'pressed' : 'released';
  if (value === 0 || value === 1) return value ? 'on' : 'off';
  return `${Math.round(value * 100)}%`;
}

/** All that is worth saying beyond the value. */
export function describeExtras(snapshot: Snapshot): string[] {
  const { kind, fault, effect, layer, edges, lost, count, frequency, offInMs, restMs, onInMs } = snapshot;
  return [
    fault && `FAULT: ${fault}`,
    offInMs && `off in ${formatDuration(offInMs)}`,
    restMs && `rests for ${formatDuration(restMs)}${onInMs ? ', then goes on' : ''}`,
    effect,
    layer && `shown by ${layer}`,
    kind === 'input' && `count ${count}`,
    frequency && `${frequency} Hz`,
    edges && `${edges} edge${edges === 1 ? '' : 's'}`,
    lost && `${lost} lost`,
  ].filter((part) => typeof part === 'string');
}

export function describeSnapshot(snapshot: Snapshot): string {
  const extras = describeExtras(snapshot).join(', ');
  return `${snapshot.name} ${describeValue(snapshot)}${extras && ` (${extras})`}`;
}

/** `TIME NAME EVENT [VALUE]`, the time in seconds since the start. */
export function describeEvent({ timeMs, name, event, value }: DeviceEvent): string {
  const line = `${(timeMs / 1000).toFixed(3)} ${name} ${event}`;
  return event === 'change' ? `${line} ${Number(value.toFixed(3))}` : line;
}
