// Serves JSON-RPC 2.0 on one connection. The connection is a task, and so is each call.
import { spawn, yieldNow, type Operation, type Scheduler, type Task } from '../../sched/index.js';
import { errorMessage } from '../../text/error-message.js';
import { printable } from '../../text/printable.js';
import { ErrorCode, errorText, MAX_RESPONSE_BYTES, PROTOCOL_VERSION, RpcError, type Id } from '../protocol.js';
import { named, parseLine, type Malformed, type Request } from './request.js';
import type { Wire } from './wire.js';

export const MAX_CALLS = 256;

/** What a connection's calls mean. */
export interface Service {
  /** False until the client has logged in. Requests then run one at a time, so those behind a login wait for it. */
  readonly trusted: boolean;
  /** Throws an RpcError to refuse. Any other error is a bug. */
  call(request: Request): Operation<unknown>;
  /** Takes the errors that are bugs, and those of notifications, which no client hears of. */
  report(method: string, error: unknown): void;
}

/** Gets the answer's text, or nothing for a notification. */
type Answer = (text: string | undefined) => void;

export class Session {
  readonly task: Task;
  private readonly calls = new Map<Task, Id>();

  /** `notifications` holds those that still run. They outlive their connection, so all connections share the limit. */
  constructor(
    private readonly scheduler: Scheduler,
    name: string,
    private readonly wire: Wire,
    private readonly service: Service,
    private readonly notifications: Set<Task>,
  ) {
    this.task = scheduler.spawn(() => this.serve(), { name });
    this.task.ended.once(() => wire.close());
  }

  private *serve(): Operation<void> {
    const { wire } = this;
    for (let line = yield* wire.read(); line !== undefined; line = yield* wire.read()) {
      const parsed = parseLine(line);
      if (Array.isArray(parsed)) yield* this.startBatch(parsed);
      else yield* this.start(parsed, (text) => text !== undefined && wire.write(text));
    }
    wire.probe();
    while (wire.open && this.calls.size > 0) yield* wire.changed.wait();
  }

  private *startBatch(batch: (Request | Malformed)[]): Operation<void> {
    const texts: (string | undefined)[] = [];
    let unanswered = batch.length;
    // The brackets and commas count too.
    let room = MAX_RESPONSE_BYTES - batch.length - 1;
    for (const [index, request] of batch.entries()) {
      yield* this.start(request, (text) => {
        room -= Buffer.byteLength(text ?? '');
        texts[index] = text !== undefined && room < 0 ? errorText(request.id ?? null, tooLarge()) : text;
        unanswered--;
        if (unanswered > 0) return;
        const answers = texts.filter(Boolean);
        if (answers.length > 0) this.wire.write(`[${answers.join(',')}]`);
      });
    }
  }

  /** Yields, so that the call runs up to its first wait: calls begin in order, and a flood starves nobody. */
  private *start(request: Request | Malformed, answer: Answer): Operation<void> {
    if ('error' in request) {
      answer(errorText(request.id, request.error));
    } else if (this.isOverLimit(request)) {
      const message = `${MAX_CALLS} calls are running, which is the limit. Wait for one to end, or cancel one.`;
      answer(this.failure(request, new RpcError(ErrorCode.overLimit, message)));
    } else {
      const task = this.spawnCall(request, answer);
      if (!this.service.trusted) yield* task.ended.wait();
    }
    yield* yieldNow();
  }

  private isOverLimit({ id, method }: Request): boolean {
    const running = id === undefined ? this.notifications : this.calls;
    return running.size >= MAX_CALLS && method !== 'cancel';
  }

  private spawnCall(request: Request, answer: Answer): Task {
    const { id, method } = request;
    const { calls, notifications } = this;
    const body = (): Operation<string | undefined> => this.run(request);
    const options = { name: `rpc ${printable(method.slice(0, 40))}` };
    if (id === undefined) {
      const task = this.scheduler.spawn(body, options);
      notifications.add(task);
      task.ended.once(() => notifications.delete(task));
      answer(undefined);
      return task;
    }
    const task = spawn(body, options);
    calls.set(task, id);
    // Taking the outcome keeps an error in the call's children or clean-up from ending the whole connection.
    task.toPromise().catch(() => {});
    task.ended.once(() => {
      calls.delete(task);
      const cancelled = task.status === 'killed';
      answer(task.result ?? this.failure(request, cancelled ? wasCancelled(method) : task.error));
      if (calls.size === 0) this.wire.changed.fire();
    });
    return task;
  }

  private *run(request: Request): Operation<string | undefined> {
    try {
      const result = yield* this.dispatch(request);
      return request.id === undefined ? undefined : resultText(request.id, result);
    } catch (error) {
      return this.failure(request, error);
    }
  }

  private *dispatch(request: Request): Operation<unknown> {
    if (request.method === 'ping') return { protocol: PROTOCOL_VERSION };
    if (request.method !== 'cancel') return yield* this.service.call(request);
    const { id } = named('cancel', request.params, 'id');
    if (id === undefined) throw new RpcError(ErrorCode.invalidParams, '"cancel" needs the id of a request.');
    const targets = [...this.calls].filter(([task, callId]) => callId === id && task.status !== 'running');
    for (const [task] of targets) task.kill();
    return targets.length > 0;
  }

  private failure({ id, method }: Request, error: unknown): string | undefined {
    const expected = error instanceof RpcError;
    if (!expected || id === undefined) this.service.report(method, error);
    if (id === undefined) return undefined;
    if (expected) return errorText(id, error);
    return errorText(id, new RpcError(ErrorCode.internalError, `Internal error: ${errorMessage(error)}`));
  }
}

function resultText(id: Id, result: unknown): string {
  let json;
  try {
    json = (JSON.stringify(result) as string | undefined) ?? 'null';
  } catch (error) {
    throw new RpcError(ErrorCode.failed, `The result cannot be sent as JSON: ${errorMessage(error)}`);
  }
  const text = `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":${json}}`;
  if (Buffer.byteLength(text) > MAX_RESPONSE_BYTES) throw tooLarge();
  return text;
}

function tooLarge(): RpcError {
  const message = `The answer is larger than ${MAX_RESPONSE_BYTES} bytes. Ask for it in parts.`;
  return new RpcError(ErrorCode.overLimit, message);
}

function wasCancelled(method: string): RpcError {
  return new RpcError(ErrorCode.cancelled, `The call of "${method}" was cancelled, or its task was killed.`);
}
