import { CommandTasks } from '../commands/command-tasks.js';
import type { Caller } from '../commands/command.js';
import type { DaemonContext } from '../context/daemon-context.js';
import type { Connection, Timer } from '../sched/index.js';
import { LEVELS, PACES, VARIANTS, type Settings } from '../simon/rules.js';
import { Canvas, type Surface } from './canvas.js';
import { layOut, type View } from './layout.js';
import { keyName } from './pads.js';

/** A terminal tells of no release, so a key holds its button down for this long. */
const KEY_PRESS = '150ms';
/** Commands that keys have started and that have not ended; further keys are dropped. */
const MAX_RUNNING = 1024;
const QUIT_KEYS = ['q', 'escape', 'ctrl-c', 'ctrl-d'];

export interface GameScreenOptions {
  readonly origin: Caller['origin'];
  readonly color: boolean;
  readonly quit: () => void;
  /** Whether the keys of buttons that are no pads work too. */
  readonly allButtons?: boolean;
  readonly extras?: () => Pick<View, 'notes' | 'log'>;
}

interface Binding {
  readonly key: string;
  /** Absent for a pad, which shows its own key. */
  readonly label?: string;
  readonly act: () => void;
}

/** The game on a terminal, the daemon's own or a shell's: it shows the pads' LEDs, and turns keys into commands. */
export class GameScreen {
  private readonly canvas: Canvas;
  private readonly connections: Connection[];
  private painting: Timer | undefined;
  private readonly running: CommandTasks;

  constructor(
    private readonly daemon: DaemonContext,
    surface: Surface,
    private readonly options: GameScreenOptions,
  ) {
    const { simon, devices } = daemon;
    this.running = new CommandTasks(daemon, options.origin);
    this.canvas = new Canvas(surface, options.color);
    this.connections = [
      simon.changed.connect(() => this.refresh()),
      devices.events.connect(({ name }) => simon.pads.some(({ led }) => led === name) && this.refresh()),
    ];
    this.paint();
  }

  key(key: string): void {
    const typed = key === 'space' ? ' ' : key.toLowerCase();
    const binding = this.bindings().find((candidate) => candidate.key === typed);
    if (binding) binding.act();
    else if (QUIT_KEYS.includes(typed)) this.options.quit();
    else if (typed === 'ctrl-l') this.redraw();
  }

  /** Paints what has changed, once for all that happens in this step. */
  refresh(): void {
    if (!this.painting?.active) this.painting = this.daemon.scheduler.after(0, () => this.paint());
  }

  /** Paints everything anew. */
  redraw(): void {
    this.canvas.forget();
    this.refresh();
  }

  /** Runs a command in a task of its own, so that no key waits for another. */
  run(...words: string[]): void {
    if (this.running.size === MAX_RUNNING) return;
    this.running.start(words, words.join(' '), (answer) => {
      if (answer?.ok === false) this.daemon.logs.logger('simon').warn(answer.error);
    });
  }

  close(): void {
    for (const connection of this.connections) connection.disconnect();
    this.painting?.cancel();
    this.canvas.close();
  }

  /** Where two want a key, the first has it: the config's keys come before ours. */
  private bindings(): Binding[] {
    const { simon, config } = this.daemon;
    const press = (button: string) => () => this.run('press', button, KEY_PRESS);
    const all: Binding[] = simon.pads.map(({ key, button }) => ({ key, act: press(button) }));
    for (const device of this.options.allButtons ? config.devices : []) {
      if (device.key) {
        const isPad = simon.pads.some(({ button }) => button === device.name);
        all.push({ key: device.key, label: isPad ? undefined : device.name, act: press(device.name) });
      }
    }
    if (simon.pads.length > 0) {
      const { level, variant, pace } = simon.status();
      const start = (change: Partial<Settings>) => () => {
        this.run('simon', 'start', ...Object.values({ level, variant, pace, ...change }).map(String));
      };
      all.push(
        { key: 'n', label: 'new game', act: start({}) },
        { key: 'l', label: 'level', act: start({ level: following(LEVELS, level) }) },
        { key: 'v', label: 'variant', act: start({ variant: following(VARIANTS, variant) }) },
        { key: 'p', label: 'pace', act: start({ pace: following(PACES, pace) }) },
      );
    }
    return all.filter(({ key }, index) => all.findIndex((other) => other.key === key) === index);
  }

  private paint(): void {
    const { simon, devices } = this.daemon;
    const status = simon.status();
    const bindings = this.bindings();
    const view: View = {
      status,
      pads: simon.pads.map(({ led, key, color }) => ({
        name: led,
        key,
        color,
        lit: (devices.find(led)?.value ?? 0) > 0,
        out: status.out.includes(led),
      })),
      keys: [
        [bindings.some(({ key }) => key === 'q') ? 'Ctrl-C' : 'q', 'quit'],
        ...bindings.flatMap(({ key, label }) => (label ? [[keyName(key), label] as const] : [])),
      ],
      ...(this.options.extras?.() ?? { notes: [], log: [] }),
    };
    this.canvas.paint((columns, rows) => layOut(view, columns, rows, this.options.color));
  }
}

function following<T>(choices: readonly T[], present: T): T {
  return choices[(choices.indexOf(present) + 1) % choices.length] ?? present;
}
