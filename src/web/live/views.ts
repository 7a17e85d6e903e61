// The daemon's state, cut down to what the page shows.
import { hostname } from 'node:os';
import type { DaemonContext } from '../../context/daemon-context.js';
import type { AnyDevice } from '../../devices/devices.js';
import type { LogEntry } from '../../log/entry.js';
import { describeState } from '../../simon/status.js';
import type { DeviceState, DeviceView, LogLine, ToPage } from '../protocol.js';

const SCORES_SHOWN = 5;

export function boardMessage(daemon: DaemonContext): ToPage {
  const { devices, config, simulated, scheduler } = daemon;
  const board = { hostname: hostname(), simulated, devices: devices.all().flatMap(deviceView), simon: config.simon };
  return { type: 'board', nowMs: scheduler.now(), board };
}

export function gameMessage({ simon }: DaemonContext): ToPage {
  const status = simon.status();
  const { state, round, score, best, out } = status;
  const scores = simon
    .scores()
    .slice(0, SCORES_SHOWN)
    .map(({ score, level, variant, pace, won, date }) => ({ score, level, variant, pace, won, date }));
  return { type: 'game', game: { state, round, score, best, out, prompt: describeState(status) }, scores };
}

export function deviceState(device: AnyDevice): DeviceState {
  const { value, edges, lost, frequency, fault, layer } = device.snapshot();
  return { value, edges, lost, fault, layer, frequencyHz: device.kind === 'buzzer' ? frequency : undefined };
}

export function logLine({ timeMs, level, module, message }: LogEntry): LogLine {
  return { dateMs: timeMs, level, source: module, text: message };
}

/** A group is no pin, and its LEDs are shown already. */
function deviceView(device: AnyDevice): DeviceView[] {
  if (device.kind === 'group') return [];
  const { name, kind } = device;
  const color = kind === 'led' ? device.config.color : undefined;
  const key = kind === 'button' ? device.config.key : undefined;
  return [{ name, kind, color, key, where: device.snapshot().where ?? '', ...deviceState(device) }];
}
