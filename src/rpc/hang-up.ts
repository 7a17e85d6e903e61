import type { Socket } from 'node:net';
import { errorText, type RpcError } from './protocol.js';

const LINGER_MS = 10_000;

/** Ends a connection. It reads on for a while, since closing with input unread resets it, and the last lines are lost. */
export function hangUp(socket: Socket, reason?: RpcError): void {
  socket.end(reason ? `${errorText(null, reason)}\n` : '').resume();
  const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  socket.once('close', () => clearTimeout(timer));
}
