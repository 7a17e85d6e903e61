// A user's exported functions as JSON-RPC methods.
import type { Operation } from '../../sched/index.js';
import type { ExportedFunction } from '../../scripts/exported-functions.js';
import { errorMessage } from '../../text/error-message.js';
import { didYouMean } from '../../text/suggest.js';
import { ErrorCode, RpcError, type Params } from '../protocol.js';

/** Parameters by name reach the function as one object. */
export function* callFunction(method: string, exported: ExportedFunction, params: Params): Operation<unknown> {
  try {
    return yield* exported(Array.isArray(params) ? params : [params]);
  } catch (error) {
    throw new RpcError(ErrorCode.failed, `${method} failed: ${errorMessage(error)}`);
  }
}

export function unknownMethod(method: string, known: Iterable<string>, advice: string): RpcError {
  const hint = didYouMean(method, known) || ` ${advice}`;
  return new RpcError(ErrorCode.methodNotFound, `There is no method "${method.slice(0, 100)}".${hint}`);
}
