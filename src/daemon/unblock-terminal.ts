import { write } from 'node:fs';
import { errorCode } from '../text/error-message.js';

const RETRY_MS = 20;

/**
 * Node.js writes to a terminal on the main thread, so Ctrl-S or a stalled SSH link would stop the daemon with its
 * loads on. This has the thread pool wait instead. Pipes and sockets, the journal's too, never block.
 */
export function unblockTerminal(stream: NodeJS.WriteStream & { fd: number }): void {
  if (!stream.isTTY) return;
  const send = (bytes: Buffer, done: (error?: Error | null) => void): void =>
    write(stream.fd, bytes, (error, written) => {
      if (errorCode(error) === 'EAGAIN') setTimeout(send, RETRY_MS, bytes, done);
      else if (!error && written < bytes.length) send(bytes.subarray(written), done);
      else done(error);
    });
  stream._writev = (chunks, done) => send(Buffer.concat(chunks.map(({ chunk }) => Buffer.from(chunk as string))), done);
  stream._write = (chunk, _encoding, done) => send(Buffer.from(chunk as string), done);
}
