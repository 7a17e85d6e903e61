// Plays one sequence of steps on a board, before a witness.
import assert from 'node:assert/strict';
import { mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { parseConfig } from '../../../src/config/parse.js';
import { DeviceError } from '../../../src/devices/device-error.js';
import { Board, Run } from './board.js';
import { edited, INPUTS, LINES, outputsOf, toToml } from './sequences.js';
import { Witness } from './witness.js';

const MISSING = 'gpiochip9:0';
/** A folder where a draft is to be written fails the write, for root too. */
const DRAFTS = ['outputs.json.new', 'outputs.json.now', 'safe.json.now'];

export class Scenario {
  board = new Board();
  witness = new Witness(this.board);
  /** Absent while no daemon runs. */
  run;
  /** The config file's content. */
  #config;
  #diskIsFull = false;

  static async play(config, steps) {
    const scenario = new Scenario();
    try {
      await scenario.start(config);
      for (const step of steps) await scenario.take(step);
      await scenario.end('stop');
    } catch (cause) {
      throw new Error(`${cause.message}\n${scenario.witness.story.slice(-40).join('\n')}`, { cause });
    } finally {
      await scenario.run?.kill();
      scenario.board.remove();
    }
  }

  async start(config, step = {}) {
    this.#config = config;
    this.board.clock.jumpTo(this.board.clock.now() + 500);
    this.board.wires.unplug(MISSING);
    this.run = new Run(this.board, toToml(config));
    this.witness.attend(this.run.core);
    if (await this.#apply(config, step)) this.witness.assertLeftoversSafe();
    else await this.end('stop');
  }

  async end(by) {
    const { run, witness, board } = this;
    if (!run) return;
    this.run = undefined;
    if (by === 'stop') {
      const awaitTasks = async (tasks) => {
        for (const task of tasks) task.kill();
        await run.settle();
        witness.ended();
        setImmediate(() => run.letUdevFinish?.());
      };
      let tasksEnded;
      const closed = run.core.close({
        applying: run.applying,
        awaitTasks: (tasks) => (tasksEnded = awaitTasks(tasks)),
      });
      await tasksEnded;
      await run.finish(closed);
    } else {
      witness.ended();
      await run.kill();
    }
    if (by === 'kill and safe') await board.safe();
    if (by === 'stop' || by === 'kill and safe') witness.assertAllSafe();
    if (by !== 'power cut') return;
    witness.powerCut();
    board.planFile().save({ file: '', entries: [] });
  }

  async take(step) {
    const { board, witness } = this;
    witness.tell(JSON.stringify(step));
    if (step.do === 'restart') await this.#restart(step);
    else if (step.do === 'plug' || step.do === 'unplug') {
      board.wires[step.do](step.line);
      witness.unplugged[step.do === 'plug' ? 'delete' : 'add'](step.line);
    } else if (step.do === 'fill disk' || step.do === 'free disk') await this.#setDisk(step.do === 'fill disk');
    else if (!this.run) await this.start(this.#config);
    else if (step.do === 'wait') await this.#wait(step.ms);
    else if (step.do === 'edges') await this.edges(step);
    else if (step.do === 'command') this.#command(step.line);
    else if (step.do === 'kill task') this.run.scheduler.tasks()[step.which]?.kill();
    else if (step.do === 'helper') this.#helpers(step);
    else await this.#reload(step);
    await this.run?.settle();
    witness.check();
  }

  async edges({ edges, stalled }) {
    const { clock, wires } = this.board;
    for (const [ms, name] of edges) {
      if (stalled) clock.jumpTo(clock.now() + ms);
      else await this.#wait(ms);
      wires.drive(INPUTS[name], 1 - wires.value(INPUTS[name]));
    }
  }

  #wait(ms) {
    return this.run.advance(ms, () => this.witness.check());
  }

  #command(line) {
    const { scheduler, core } = this.run;
    const task = scheduler.spawn(() => core.commands.run(line, { origin: 'rpc' }));
    task.toPromise().catch((error) => assert.match(error.name, /CommandError|KilledError/, error));
  }

  /** Each run of the script has left an async helper, which now wakes. */
  #helpers({ name, on }) {
    for (const { devices, alive } of this.run.helpers) {
      const before = LINES.map((line) => this.board.wires.value(line));
      if (alive) this.witness.expectFromScript(name, on);
      try {
        devices.output(name).set(on);
      } catch (error) {
        if (!(error instanceof DeviceError)) throw error;
      }
      const wentOn = LINES.some((line, index) => this.board.wires.value(line) > before[index]);
      assert.ok(alive || !wentOn, 'the dead switch nothing: a script');
    }
  }

  async #reload(step) {
    const { wires } = this.board;
    const config = edited(this.#config, step.edit);
    const before = LINES.map((line) => wires.value(line));
    if (await this.#apply(config, step)) {
      this.#config = config;
      this.witness.assertLeftoversSafe();
    } else if (step.refusal === 'missing chip' && !step.meanwhile) {
      assert.deepEqual(
        LINES.map((line) => wires.value(line)),
        before,
        'claim, then drive: a refused reload',
      );
    }
  }

  /** Says whether it went through. */
  async #apply(config, { refusal, meanwhile }) {
    const { run, witness } = this;
    const missing = refusal === 'missing chip' ? `[outputs.far]\npin = "${MISSING}"\n` : '';
    const text = toToml(config) + missing;
    const parsed = text === run.core.config.text ? run.core.config : parseConfig(text, 'pinlane.toml');
    if (meanwhile) run.udev = new Promise((resolve) => (run.letUdevFinish = resolve));
    const hooks = {
      async arm() {
        if (refusal !== 'last step') return witness.armed(config);
        throw new Error('refused at the last step');
      },
      opened: () => witness.committed(),
    };
    run.applying = run.core.apply(parsed, hooks).then(
      () => true,
      (error) => {
        assert.match(error.message, /unplugged|refused at the last step|is stopping/, error);
        return false;
      },
    );
    await run.settle();
    if (meanwhile === 'stop' || meanwhile === 'kill') {
      await this.end(meanwhile);
      return false;
    }
    if (meanwhile === 'time') await this.#wait(400);
    else if (meanwhile) this.#command(meanwhile);
    await run.settle();
    run.letUdevFinish?.();
    run.udev = undefined;
    return run.finish(run.applying);
  }

  async #restart(step) {
    await this.end(step.by);
    if (step.simulatedRun) await this.#simulate();
    await this.start(edited(this.#config, step.edit), step);
  }

  /** Nothing of this may reach the next real run. */
  async #simulate() {
    const run = new Run(this.board, toToml({ ...this.#config, rules: [] }), { simulated: true });
    await run.finish(run.core.apply());
    for (const { name, minOffMs } of outputsOf(this.#config)) if (!minOffMs) run.core.devices.output(name).set(true);
    await run.finish(run.core.close());
  }

  async #setDisk(full) {
    if (full === this.#diskIsFull) return;
    this.witness.forgetful = true;
    this.#diskIsFull = full;
    await this.run?.core.devices.context.memory.file.flushed;
    for (const name of DRAFTS) {
      const draft = path.join(this.board.stateDir, name);
      if (full) mkdirSync(draft);
      else rmSync(draft, { recursive: true });
    }
  }
}
