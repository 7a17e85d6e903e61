// A script's module, from its loading until a reload replaces it. It may be run many times in between.
import { isDeepStrictEqual } from 'node:util';
import type { ScriptConfig } from '../config/types.js';
import type { Logger } from '../log/logger.js';
import { ownTask, spawn, type Operation } from '../sched/index.js';
import { ResourceScope } from './resource-scope.js';
import { exportedFunctions, type ExportedFunction } from './exported-functions.js';
import { ModuleGraph, type Exports } from './module-graph.js';
import { locate, NEEDS_TASK, ScriptError } from './script-file.js';
import { scriptTimers } from './user-timers.js';

export const LOAD_MS = 10_000;
const NOT_ASYNC = `${NEEDS_TASK} It waits for a promise with "yield* awaitPromise(promise)".`;

export class LoadedScript {
  readonly report = (error: unknown): void => this.log.error(this.describe(error));
  /** What its top-level code and its exported functions make. */
  private readonly resources = new ResourceScope(this.report);
  private readonly graph: ModuleGraph;
  private exports: Exports = {};

  constructor(
    readonly config: ScriptConfig,
    readonly library: Exports,
    readonly log: Logger,
  ) {
    this.graph = new ModuleGraph(library, scriptTimers(this.resources, this.report));
  }

  /** Runs the module's top-level code, unless its exports are `given`. Rejects with a ScriptError. */
  async load(given?: Exports): Promise<void> {
    const { file } = this.config;
    let timer: NodeJS.Timeout | undefined;
    const tooSlow = new Promise<never>((_resolve, reject) => {
      const message = `${file} did not finish loading in ${LOAD_MS / 1000} s. Move its top-level await into its task.`;
      timer = setTimeout(() => reject(new ScriptError(message)), LOAD_MS);
    });
    try {
      this.exports = given ?? (await Promise.race([this.graph.load(file), tooSlow]));
      const body = this.exports.default;
      const subject = `The default export of ${file}`;
      if (typeof body !== 'function') throw new ScriptError(`${subject} is no function. ${NEEDS_TASK}`);
      if (body.constructor.name.startsWith('Async')) throw new ScriptError(`${subject} is async. ${NOT_ASYNC}`);
    } catch (error) {
      this.unload();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  get body(): (argument: object) => unknown {
    return this.exports.default as (argument: object) => unknown;
  }

  /** Whether loading `config` would give the same again. */
  matches({ file, options }: ScriptConfig): boolean {
    return file === this.config.file && isDeepStrictEqual(options, this.config.options) && !this.graph.changed();
  }

  /** Its exported functions, as `SCRIPT.FUNCTION`. A call is killed if the script is unloaded meanwhile. */
  functions(): [string, ExportedFunction][] {
    return [...exportedFunctions(this.exports)].map(([name, exported]) => {
      const fullName = `${this.config.name}.${name}`;
      return [fullName, (args) => this.call(fullName, () => exported(args))];
    });
  }

  describe(error: unknown): string {
    return locate(error, this.graph.files);
  }

  unload(): void {
    this.resources.end();
  }

  private *call(name: string, body: () => Operation<unknown>): Operation<unknown> {
    const task = spawn(body, { name });
    ownTask(this.resources, task);
    try {
      return yield* task.join();
    } catch (error) {
      throw task.status === 'killed' ? new Error('its task was killed, or its script was reloaded.') : error;
    }
  }
}
