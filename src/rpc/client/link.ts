// The calling end of a connection: it matches answers to requests. It knows no scheduler, so that `ctl` loads none.
import type { Duplex } from 'node:stream';
import { LineSplitter } from '../line-splitter.js';
import { ErrorCode, isRecord, MAX_REQUEST_BYTES, MAX_RESPONSE_BYTES, RpcError, type Params } from '../protocol.js';

/** `setTimeout` fires at once for anything longer. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface RequestOptions {
  readonly timeoutMs: number;
  readonly signal?: AbortSignal | undefined;
}

interface Pending {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

export class Link {
  /** Takes what the other end sends unasked. */
  onNotification: (method: string, params: Record<string, unknown>) => void = () => {};
  /** Resolves with the reason once the connection has ended. */
  readonly closed: Promise<RpcError>;
  private readonly pending = new Map<unknown, Pending>();
  private lastId = 0;
  private reason: RpcError | undefined;

  /** `peer` names the other end in errors. */
  constructor(
    private readonly stream: Duplex,
    private readonly peer: string,
    private readonly maxRequestBytes = MAX_REQUEST_BYTES,
  ) {
    const splitter = new LineSplitter(MAX_RESPONSE_BYTES);
    stream.on('data', (chunk: Buffer) => {
      for (const line of splitter.push(chunk)) this.receive(line);
      if (splitter.overflowed) this.drop(`it sent a line of more than ${MAX_RESPONSE_BYTES} bytes`);
    });
    // A reset is followed by 'close', and means the same to a caller.
    stream.on('error', () => {});
    stream.on('end', () => stream.destroy());
    stream.on('close', () => this.drop('it stopped or hung up'));
    this.closed = new Promise((resolve) => stream.on('close', () => resolve(this.reason!)));
  }

  /** The id that the next request will carry. */
  get nextId(): number {
    return this.lastId + 1;
  }

  /** A request that times out or is aborted is also cancelled at the other end. */
  request(method: string, params: Params, { timeoutMs, signal }: RequestOptions): Promise<unknown> {
    const id = ++this.lastId;
    let timer: NodeJS.Timeout | undefined;
    const giveUp = (error: unknown): void => {
      this.pending.get(id)?.reject(error);
      if (this.pending.delete(id)) this.send({ method: 'cancel', params: { id } });
    };
    const abort = (): void => giveUp(signal?.reason);
    const expire = (): void => {
      const message = `"${method}" got no answer from ${this.peer} in ${timeoutMs} ms. If it needs longer, raise timeoutMs.`;
      giveUp(new RpcError(ErrorCode.timedOut, message));
    };
    return new Promise((resolve, reject) => {
      if (this.reason) throw this.reason;
      signal?.throwIfAborted();
      this.send({ id, method, params });
      this.pending.set(id, { resolve, reject });
      signal?.addEventListener('abort', abort);
      if (timeoutMs <= LONGEST_TIMER_MS) timer = setTimeout(expire, timeoutMs);
    }).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    });
  }

  /** Ends the connection, and fails the open requests and all later ones. The first reason given stands. */
  drop(why: string, code: number = ErrorCode.disconnected): void {
    this.reason ??= new RpcError(code, `The connection to ${this.peer} ended: ${why.replace(/\.$/, '')}.`);
    for (const request of this.pending.values()) request.reject(this.reason);
    this.pending.clear();
    this.stream.destroy();
  }

  private send(message: { id?: number; method: string; params: Params }): void {
    const line = JSON.stringify({ jsonrpc: '2.0', ...message });
    if (Buffer.byteLength(line) > this.maxRequestBytes) {
      const advice = `is larger than ${this.maxRequestBytes} bytes. Send the data in parts.`;
      throw new RpcError(ErrorCode.overLimit, `The request "${message.method}" ${advice}`);
    }
    this.stream.write(`${line}\n`);
  }

  private receive(line: string): void {
    if (this.reason) return;
    const message = parse(line);
    if (!message) return this.drop('it does not speak JSON-RPC 2.0. Check the address');
    const { id, method, params, error } = message;
    if (typeof method === 'string') return this.onNotification(method, isRecord(params) ? params : {});
    const failure = isRecord(error) ? new RpcError(Number(error.code), String(error.message)) : undefined;
    // An error that belongs to no request is the other end's reason for hanging up.
    if (failure && id === null) return this.drop(failure.message, failure.code);
    const request = this.pending.get(id);
    this.pending.delete(id);
    if (failure) request?.reject(failure);
    else request?.resolve(message.result);
  }
}

function parse(line: string): Record<string, unknown> | undefined {
  try {
    const message: unknown = JSON.parse(line);
    return isRecord(message) && message.jsonrpc === '2.0' ? message : undefined;
  } catch {
    return undefined;
  }
}
