// Reaching a daemon, and saying what to do when that fails.
import path from 'node:path';
import { connect, type NetConnectOpts, type Socket } from 'node:net';
import { socketCandidates } from '../../access/locations.js';
import { ErrorCode, RpcError } from '../protocol.js';

const KEEP_ALIVE_MS = 30_000;

function open(target: NetConnectOpts, timeoutMs: number): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = connect(target, () => resolve(socket.setTimeout(0)));
    socket.on('error', reject);
    if (!Number.isFinite(timeoutMs)) return;
    socket.setTimeout(timeoutMs, () => socket.destroy(new Error(`no answer in ${timeoutMs} ms`)));
  });
}

/** Connects to the control socket `file`, or without one to the first usual place where a daemon answers. */
export async function dialSocket(file: string | undefined, timeoutMs: number): Promise<Socket> {
  const candidates = file === undefined ? socketCandidates() : [file];
  let refusal: RpcError | undefined;
  for (const candidate of candidates) {
    try {
      return await open({ path: path.isAbsolute(candidate) ? candidate : `./${candidate}` }, timeoutMs);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      if (code === 'ENOENT' || code === 'ECONNREFUSED') continue;
      const why =
        code === 'EACCES' || code === 'EPERM'
          ? "permission denied. It is for the daemon's user and group. Use sudo, or join that group " +
            '(for the service: "sudo usermod -aG pinlane $USER") and log in again.'
          : `${message}. Check the path, and that the daemon is not stuck.`;
      refusal ??= new RpcError(ErrorCode.disconnected, `Cannot connect to ${candidate}: ${why}`, { cause });
    }
  }
  if (refusal) throw refusal;
  throw new RpcError(
    ErrorCode.disconnected,
    `No pinlane daemon answers at ${candidates.join(' or ')}. Start one with "pinlane run" or ` +
      '"sudo systemctl start pinlane", or name its socket with --socket or PINLANE_SOCKET.',
  );
}

export async function dialTcp(host: string, port: number, timeoutMs: number): Promise<Socket> {
  // With `autoSelectFamily`, Node.js 18 also tries 127.0.0.1 when "localhost" resolves to ::1 first.
  const target = { host, port, autoSelectFamily: true };
  try {
    return (await open(target, timeoutMs)).setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw new RpcError(
      ErrorCode.disconnected,
      `Cannot connect to ${host} port ${port}: ${code ?? message}. Check that the daemon runs there, ` +
        'and that "listen" under [rpc] in its config names that address.',
      { cause },
    );
  }
}
