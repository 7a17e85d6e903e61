// What both ends of a connection agree on. It imports nothing, so that `pinlane ctl` starts fast.

/** Raised only by a change that breaks clients. `ping` reports it. */
export const PROTOCOL_VERSION = 1;

/** To a daemon. Parsing cannot be interrupted, and its pins wait meanwhile. */
export const MAX_REQUEST_BYTES = 128 * 1024;
/** Also of a request to a child process. */
export const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;

/** The `code` of an {@link RpcError}. The first five are those of JSON-RPC 2.0. */
export const ErrorCode = {
  parseError: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internalError: -32603,
  /** The call was right, and could not be done. */
  failed: -32000,
  loginNeeded: -32001,
  overLimit: -32002,
  cancelled: -32003,
  /** Made by the client: no answer came in time. */
  timedOut: -32004,
  /** Made by the client: there is no connection, or it ended before the answer. */
  disconnected: -32005,
} as const;

/** A call that failed, at either end. */
export class RpcError extends Error {
  override name = 'RpcError';

  constructor(
    readonly code: number,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

export type Id = string | number | null;
export type Params = readonly unknown[] | Readonly<Record<string, unknown>>;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function errorText(id: Id, { code, message }: RpcError): string {
  return JSON.stringify({ jsonrpc: '2.0', id, error: { code, message } });
}
