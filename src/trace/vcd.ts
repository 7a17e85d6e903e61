// A trace as a Value Change Dump (IEEE 1364), for PulseView and GTKWave.
import type { Output, Setup } from './format.js';
import type { Trace } from './trace.js';

interface Channel {
  readonly type: 'wire' | 'real';
  readonly id: string;
  initial: number;
}

interface Change {
  readonly timeUs: number;
  readonly channel: Channel;
  readonly value: number;
}

/**
 * Each device is a one-bit wire: an input's raw edges, or whether an output is on. A dimmed LED adds `NAME.level`
 * and a buzzer `NAME.hz`. The outputs of a replay, if given, are added as `replay.NAME`. Time 0 is the trace's start.
 */
export function formatVcd(trace: Trace, replayed: readonly Output[] = []): string {
  const { header } = trace;
  const channels = new Map<string, Channel>();
  const changes: Change[] = [];
  const microseconds = (timeMs: number): number => Math.max(0, Math.round((timeMs - header.t) * 1000));

  function channel(name: string, type: Channel['type'] = 'wire', initial = 0): Channel {
    if (!channels.has(name)) channels.set(name, { type, id: identifier(channels.size), initial });
    return channels.get(name)!;
  }
  function change(name: string, timeMs: number, value: number, type?: Channel['type'], initial?: number): void {
    changes.push({ timeUs: microseconds(timeMs), channel: channel(name, type, initial), value });
  }
  function addOutputs(outputs: readonly Output[], prefix: string): void {
    const dimmed = new Set(outputs.filter(({ value }) => value % 1 !== 0).map(({ name }) => name));
    for (const { t, name, value, hz } of outputs) {
      const initial = header.found[name]?.value ?? 0;
      change(prefix + name, t, Math.ceil(value), 'wire', Math.ceil(initial));
      if (hz !== undefined) change(`${prefix}${name}.hz`, t, hz, 'real');
      if (dimmed.has(name)) change(`${prefix}${name}.level`, t, value, 'real', initial);
    }
  }
  const levels = ({ found }: Setup): [string, number][] =>
    Object.entries(found).map(([name, { value }]) => [name, Math.ceil(value)]);

  for (const [name, level] of levels(header)) channel(name, 'wire', level);
  const recorded: Output[] = [];
  for (const entry of trace.entries()) {
    if (entry.type === 'edge') change(entry.name, entry.t, entry.level);
    else if (entry.type === 'output') recorded.push(entry);
    else if (entry.type === 'reload') for (const [name, level] of levels(entry)) change(name, entry.t, level);
  }
  addOutputs(recorded, '');
  addOutputs(replayed, 'replay.');
  // An edge is written when it is delivered, which is after it happened.
  changes.sort((a, b) => a.timeUs - b.timeUs);

  const lines = ['$version pinlane $end', '$timescale 1 us $end', '$scope module pinlane $end'];
  for (const [name, { type, id }] of channels) {
    lines.push(`$var ${type} ${type === 'wire' ? 1 : 64} ${id} ${name.replace(/[^\w.-]/g, '_')} $end`);
  }
  lines.push('$upscope $end', '$enddefinitions $end', '#0');
  for (const each of channels.values()) lines.push(assignment(each, each.initial));
  let atUs = 0;
  const lastChangeUs = new Map<Channel, number>();
  for (const { timeUs, channel, value } of changes) {
    // Viewers show only the last value of an instant, so a pulse of no length is given a microsecond.
    const shownUs = Math.max(atUs, timeUs, (lastChangeUs.get(channel) ?? -1) + 1);
    if (shownUs > atUs) lines.push(`#${(atUs = shownUs)}`);
    lastChangeUs.set(channel, atUs);
    lines.push(assignment(channel, value));
  }
  lines.push(`#${Math.max(atUs + 1, microseconds(trace.endMs))}`, '');
  return lines.join('\n');
}

function assignment({ type, id }: Channel, value: number): string {
  return type === 'wire' ? `${value}${id}` : `r${value} ${id}`;
}

/** Letters only: some readers trip over `$` and `#`. */
function identifier(index: number): string {
  return String.fromCharCode(65 + (index % 26)) + (index >= 26 ? identifier(Math.floor(index / 26) - 1) : '');
}
