// Runs one connection's JavaScript. It runs in the daemon's own realm: this guards against mistakes, and is no sandbox.
import { types } from 'node:util';
import type { DaemonContext } from '../../context/daemon-context.js';
import { DeviceHandles } from '../../devices/handles.js';
import { awaitPromise, currentOwner, tryCurrentTask, type Operation, type Owner } from '../../sched/index.js';
import { ResourceScope } from '../../scripts/resource-scope.js';
import { CommandError } from '../../text/command-error.js';
import type { Completion } from '../editor/line-editor.js';
import type { Job, Work } from '../jobs.js';
import type { Terminal } from '../terminal.js';
import { completeName } from './complete.js';
import { parse } from './parse.js';
import { rewrite, RUNTIME, type Rewritten, type Runtime } from './rewrite.js';
import { createScope } from './scope.js';
import { showBriefly, showValue } from './show.js';
import { TimeLimit, withBackstop } from './time-limit.js';

/** Gives the names of the library, to be put in scope. */
export type Library = () => Promise<object>;

type Compiled = (scope: object, variables: object) => (runtime: Runtime) => () => unknown;

const ENDLESS_HOOK =
  'A hook or timer ran endlessly and was interrupted. All hooks and timers of this connection are gone.';

/** Whose hook, timer or top-level task is running. A line's own code is beneath the shell's task, which has no owner. */
function rootOwner(): Owner | undefined {
  let task = tryCurrentTask();
  while (task?.parent) task = task.parent;
  return task ? task.owner : currentOwner();
}

export class Evaluator {
  readonly #variables = Object.create(null) as Record<string, unknown>;
  readonly #resources: ResourceScope;
  readonly #handles: DeviceHandles;
  readonly #scope: () => object;
  readonly #limit = new TimeLimit(() => this.#endEndlessHooks());
  readonly #runtime: Runtime = {
    variables: this.#variables,
    tick: () => this.#limit.tick(),
    wait: (value) => awaitPromise(Promise.resolve(value)),
  };

  constructor(
    daemon: DaemonContext,
    private readonly terminal: Terminal,
    library: object,
  ) {
    this.#resources = new ResourceScope((error) => daemon.scheduler.report(error));
    this.#handles = new DeviceHandles('The shell', this.#resources, daemon.scheduler);
    this.#scope = createScope(daemon, library, this.#resources, this.#handles, terminal);
  }

  /** Takes `= CODE` or `: CODE`. Gives `undefined` if the code needs more lines. */
  prepare(line: string): Work | undefined {
    const code = line.slice(1);
    if (code.trim() === '') throw new CommandError(`Too few arguments. Usage: ${line[0]} CODE`);
    const parsed = parse(code);
    if (!parsed) return undefined;
    const rewritten = rewrite(parsed);
    return {
      line,
      endless: false,
      run: (job) => this.#run(rewritten, line.startsWith(':'), job),
      explain: (error) => `error: ${showBriefly(error)}`,
    };
  }

  complete(beforeCursor: string): Completion {
    return completeName(beforeCursor, [this.#variables, this.#scope()]);
  }

  close(): void {
    this.#resources.end();
    this.#handles.revoke();
  }

  /** An interrupted hook or timer would be called again, and stall the daemon each time. */
  #endEndlessHooks(): void {
    if (rootOwner() !== this.#resources) return;
    this.#resources.clear();
    this.terminal.stream(`error: ${ENDLESS_HOOK}`);
  }

  *#run(code: Rewritten, pretty: boolean, job: Job): Operation<void> {
    job.task.owner = this.#resources;
    const start = this.#compile(code);
    let value = code.waits ? yield* start() as Operation<unknown> : withBackstop(start);
    if (types.isPromise(value)) value = yield* awaitPromise(value);
    if (code.hasValue || value !== undefined) {
      this.#variables._ = value;
      const columns = pretty ? this.terminal.columns : undefined;
      const show = (): string => showValue(value, columns);
      // The backstop starts a thread, which a plain value is not worth.
      this.terminal.print(typeof value === 'object' ? withBackstop(show) : show());
    }
    // Children end with their parent, so the line stays, as a background job, for the tasks that it spawned.
    if (job.task.children.length > 0) job.toBackground();
    while (job.task.children[0]) yield* job.task.children[0].ended.wait();
  }

  #compile({ body, declared, assigned, waits }: Rewritten): () => unknown {
    const scope = this.#scope();
    // The runtime is bound inside `with`, where the engine can find it without a search.
    const inner = `(${RUNTIME}) => function${waits ? '*' : ''} () { 'use strict'; ${body} }`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- running typed code is the purpose
    const compiled = new Function(`with (arguments[0]) with (arguments[1]) return ${inner}`) as Compiled;
    const fresh = assigned.filter((name) => !(name in scope || name in globalThis));
    for (const name of [...declared, ...fresh]) if (!(name in this.#variables)) this.#variables[name] = undefined;
    return compiled(scope, this.#variables)(this.#runtime);
  }
}
