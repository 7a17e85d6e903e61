import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { Rules } from '../../src/rules/rules.js';
import { Scripts } from '../../src/scripts/scripts.js';
import { rig } from '../support/rig.js';

export const pump = (more = '', pin = 1) => `[outputs.pump]\npin = "gpiochip0:${pin}"\n${more}\n`;
export const BUTTONS = '[buttons.start]\ndebounce = "10ms"\n[buttons.stop]\ndebounce = "10ms"\n';

export function rule(trigger, commands, more = '') {
  const start = trigger.includes('=') ? trigger : `when = "${trigger}"`;
  return `[[rules]]\n${start}\ndo = ${JSON.stringify(commands)}\n${more}\n`;
}

const open = new Set();
afterEach(async () => {
  for (const board of open) await board.close();
});

/** A rig with rules and scripts, closed after the test. `edges` has each change of a wire, as `TIME NAME LEVEL`. */
export async function bench(toml, options = {}) {
  const library = () => import('../../src/daemon/scripting/library.js');
  const parts = (host) => [new Rules(host), new Scripts(host, { library })];
  const board = await rig(toml, { parts, ...options });
  const { simulator, scheduler } = board;
  const edges = [];
  const levels = new Map(board.devices.all().map(({ name }) => [name, simulator.value(name)]));
  simulator.onWrite((name, value) => {
    if (value !== (levels.get(name) ?? 0)) edges.push(`${scheduler.now()} ${name} ${value}`);
    levels.set(name, value);
  });
  const self = {
    ...board,
    edges,
    /** Taps a button for 30 ms, and lets 20 more pass. */
    async tap(name) {
      simulator.drive(name, 1);
      await board.advance(30);
      simulator.drive(name, 0);
      await board.advance(20);
    },
    /** The loop stands still until `untilMs`, while each `[TIME, NAME, LEVEL]` comes in. */
    async stall(untilMs, ...changes) {
      for (const [timeMs, name, level] of changes) {
        scheduler.clock.jumpTo(timeMs);
        simulator.drive(name, level);
      }
      scheduler.clock.jumpTo(untilMs);
      await board.advance(0);
    },
    close: () => (open.delete(self) ? board.close() : undefined),
    /** As SIGKILL does: nothing more is run, written or saved. */
    kill: () => open.delete(self),
  };
  open.add(self);
  return self;
}

/** Makes every write of a file fail, for root too: a folder stands where its drafts go. Removing it still works. */
export function blockWrites(file) {
  mkdirSync(path.dirname(file), { recursive: true });
  for (const suffix of ['new', 'now']) mkdirSync(`${file}.${suffix}`);
}
