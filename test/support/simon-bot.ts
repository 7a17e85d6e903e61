// A Simon player for the simulator. It knows the rules, sees only the LEDs' wires, and touches only the buttons'.
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep } from '../../src/sched/waits/sleep.js';

export const COLORS = ['green', 'red', 'yellow', 'blue', 'orange', 'purple', 'cyan', 'white'];

/** A config with `pads` pads and a buzzer. `simon` goes into that table, and `top` before all tables. */
export function simonConfig({ pads = 4, simon = '', top = '', debounce = '10ms' } = {}) {
  const colors = COLORS.slice(0, pads);
  return [
    top,
    ...colors.map((color) => `[leds.${color}]\n[buttons.${color}_button]\ndebounce = "${debounce}"`),
    '[buzzers.buzzer]\n[simon]\nbuzzer = "buzzer"',
    `pads = [${colors.map((color) => `{ led = "${color}", button = "${color}_button" }`).join(', ')}]`,
    simon,
    '',
  ].join('\n');
}

/** Its generator methods are run in a task. Pads go by their colours. */
export class SimonBot {
  sequence = [];
  #simulator;
  #seen = [];
  #changed = new Signal();

  constructor(simulator) {
    this.#simulator = simulator;
    simulator.onWrite((name, value) => {
      if (!COLORS.includes(name)) return;
      if (value) this.#seen.push(name);
      this.#changed.fire();
    });
  }

  /** Waits for `count` lights, and for the last to go out. */
  *watch(count) {
    this.#seen = [];
    while (this.#seen.length < count || this.#simulator.value(this.#seen.at(-1))) yield* this.#changed.wait();
    return (this.sequence = [...this.#seen]);
  }

  /** A press of 100 ms, bouncing at both ends. */
  *tap(color) {
    for (const level of [1, 0]) {
      for (const bounce of [level, 1 - level, level]) {
        yield* sleep(1);
        this.#simulator.drive(`${color}_button`, bounce);
      }
      yield* sleep(97);
    }
  }

  *repeat() {
    for (const color of this.sequence) yield* this.tap(color);
  }

  /** Plays the first `rounds` rounds of a game that is about to show its first step. */
  *play(rounds, variant = 'classic') {
    for (let round = 1; round <= rounds; round++) {
      if (variant !== 'add' || round === 1) yield* this.watch(round);
      yield* this.repeat();
      if (variant !== 'add' || round === rounds) continue;
      this.sequence.push(COLORS[round % 3 ? 0 : 1]);
      yield* this.tap(this.sequence.at(-1));
    }
  }
}

/** Runs `body` as a task of a virtual-time rig until it ends, and gives its result. */
export async function act({ scheduler }, body) {
  const task = scheduler.spawn(body);
  const result = task.toPromise();
  result.catch(() => {});
  task.ended.once(() => scheduler.stop());
  await scheduler.runFor(3_600_000);
  if (!task.outcome) throw new Error(`the player still waits for ${task.waitingFor} after an hour`);
  return result;
}
