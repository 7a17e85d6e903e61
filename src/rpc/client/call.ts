import { awaitPromise, type Operation, type Suspension } from '../../sched/index.js';
import { ErrorCode, RpcError } from '../protocol.js';

/**
 * A call that is on its way. Async code gets its result with `await`, and a task with `yield*`.
 * If that task is killed, times out or loses a race, the call is cancelled.
 */
export class Call<T> implements PromiseLike<T>, Operation<T> {
  private readonly controller = new AbortController();
  private readonly promise: Promise<T>;

  /** @internal */
  constructor(start: (signal: AbortSignal) => Promise<T>) {
    this.promise = start(this.controller.signal);
  }

  /** Fails the call with the code `cancelled`, and kills its task at the other end. */
  cancel(): void {
    this.promise.catch(() => {});
    this.controller.abort(new RpcError(ErrorCode.cancelled, 'The call was cancelled.'));
  }

  then<A = T, B = never>(
    onResult?: ((result: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.promise.then(onResult, onError);
  }

  catch<B>(onError: (error: unknown) => B | PromiseLike<B>): Promise<T | B> {
    return this.promise.catch(onError);
  }

  finally(onEnd: () => void): Promise<T> {
    return this.promise.finally(onEnd);
  }

  [Symbol.iterator](): Iterator<Suspension, T, unknown> {
    return awaitPromise((signal) => {
      signal.addEventListener('abort', () => this.cancel());
      return this.promise;
    })[Symbol.iterator]();
  }
}
