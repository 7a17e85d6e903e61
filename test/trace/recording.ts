import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { Simulator } from '../../hw/simulator.js';
import { Rules } from '../../src/rules/rules.js';
import { parseConfig } from '../../src/config/parse.js';
import { Core } from '../../src/daemon/core.js';
import { library } from '../../src/daemon/parts.js';
import { Logs } from '../../src/log/logs.js';
import { VirtualClock } from '../../src/sched/time/clock.js';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { Scripts } from '../../src/scripts/scripts.js';
import { openRecording } from '../../src/trace/recorder.js';
import { scratchFolder } from '../support/paths.js';
import { act, SimonBot } from '../support/simon-bot.js';

export function fileWith(text, name = 'pinlane.toml') {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, text);
  return file;
}

/** Records a core in virtual time, started as the daemon starts it, while `scene` plays. Gives the trace's path. */
export async function record(toml, scene, { file = path.join(scratchFolder(), 'trace'), ...options } = {}) {
  const scheduler = new Scheduler({ clock: new VirtualClock() });
  const simulator = new Simulator({ now: () => scheduler.now() });
  const logs = new Logs();
  const config = parseConfig(toml, 'pinlane.toml');
  const host = new Core({ scheduler, hardware: simulator, logs, config, stateDir: options.stateDir });
  host.parts.push(new Rules(host), new Scripts(host, { library }));
  const start = (line) => scheduler.spawn(() => host.commands.run(line, { origin: 'shell' }));
  let recording;
  options.before?.(simulator);
  try {
    recording = await openRecording(host, file, options);
    await host.apply(config, { opened: recording.begin });
    await scene({
      file,
      host,
      scheduler,
      simulator,
      start,
      bot: new SimonBot(simulator),
      act: (body) => act({ scheduler }, body),
      run: (line) => act({ scheduler }, () => host.commands.run(line, { origin: 'shell' })),
      advance: (ms) => scheduler.runFor(ms),
      apply: (text) => host.apply(parseConfig(text, 'pinlane.toml')),
      logged: () => logs.recent().map(({ message }) => message),
    });
  } finally {
    await recording?.close();
    void scheduler.runForever();
    await host.close();
    scheduler.stop();
  }
  return file;
}
