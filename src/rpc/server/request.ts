// The rules of JSON-RPC 2.0 for what a line may hold.
import { errorMessage } from '../../text/error-message.js';
import { ErrorCode, isRecord, RpcError, type Id, type Params } from '../protocol.js';

export const MAX_BATCH = 100;

export interface Request {
  /** Absent in a notification, which is never answered. */
  readonly id: Id | undefined;
  readonly method: string;
  readonly params: Params;
}

/** Answered even without an id: what is malformed cannot be trusted to be a notification. */
export interface Malformed {
  readonly id: Id;
  readonly error: RpcError;
}

/** An array is a batch, and is answered by an array. */
export function parseLine(line: string): Request | Malformed | (Request | Malformed)[] {
  let message: unknown;
  try {
    message = JSON.parse(line);
  } catch (error) {
    const text = `Parse error: ${errorMessage(error)}. Send one JSON text a line.`;
    return { id: null, error: new RpcError(ErrorCode.parseError, text) };
  }
  if (!Array.isArray(message)) return check(message);
  if (message.length === 0) return invalid(null, 'a batch needs at least one request');
  if (message.length <= MAX_BATCH) return message.map(check);
  return { id: null, error: new RpcError(ErrorCode.overLimit, `A batch may hold ${MAX_BATCH} requests. Split it.`) };
}

function check(message: unknown): Request | Malformed {
  if (!isRecord(message)) return invalid(null, 'a request is an object with "jsonrpc", "method", "params" and "id"');
  const { jsonrpc, id, method, params = [] } = message;
  if (id !== undefined && !isId(id)) return invalid(null, '"id" must be a string, a number or null');
  if (jsonrpc !== '2.0') return invalid(id, '"jsonrpc" must be "2.0"');
  if (typeof method !== 'string') return invalid(id, '"method" must be a string');
  if (!Array.isArray(params) && !isRecord(params)) return invalid(id, '"params" must be an array or an object');
  return { id, method, params };
}

function isId(value: unknown): value is Id {
  return value === null || typeof value === 'string' || Number.isFinite(value);
}

function invalid(id: Id | undefined, why: string): Malformed {
  return { id: id ?? null, error: new RpcError(ErrorCode.invalidRequest, `Invalid request: ${why}.`) };
}

/** Lets a method take its parameters by name, or by position in the order of `names`. */
export function named<N extends string>(method: string, params: Params, ...names: N[]): Partial<Record<N, unknown>> {
  const entries = isRecord(params) ? Object.entries(params) : params.map((value, i) => [names[i], value] as const);
  if (entries.every(([name]) => names.includes(name as N))) return Object.fromEntries(entries) as Record<N, unknown>;
  throw new RpcError(ErrorCode.invalidParams, `"${method}" takes ${names.join(' and ')}, and no more.`);
}

export function positional(method: string, params: Params): readonly unknown[] {
  if (!isRecord(params)) return params;
  // Some clients send {} for no parameters.
  if (Object.keys(params).length === 0) return [];
  throw new RpcError(ErrorCode.invalidParams, `"${method}" takes its parameters by position. Send an array.`);
}
