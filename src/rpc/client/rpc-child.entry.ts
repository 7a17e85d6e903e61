// The main file of a process made by `startChild`: it serves one module's exports on descriptor 3.
import { Socket } from 'node:net';
import { Scheduler } from '../../sched/index.js';
import { exportedFunctions } from '../../scripts/exported-functions.js';
import { errorMessage } from '../../text/error-message.js';
import { callFunction, unknownMethod } from '../server/functions.js';
import { ErrorCode, MAX_RESPONSE_BYTES, RpcError } from '../protocol.js';
import { Session, type Service } from '../server/session.js';
import { Wire } from '../server/wire.js';

async function load(url: string): Promise<Service> {
  const functions = exportedFunctions((await import(url)) as object);
  const reserved = ['ping', 'cancel'].find((name) => functions.has(name));
  if (reserved) throw new Error(`it exports "${reserved}", which is a method of the protocol. Rename that function`);
  return {
    trusted: true,
    call({ method, params }) {
      const exported = functions.get(method);
      if (!exported) throw unknownMethod(method, functions.keys(), 'The module exports no such function.');
      return callFunction(method, exported, params);
    },
    report: (method, error) => console.error(`"${method}" failed:`, error),
  };
}

async function serve(url: string): Promise<void> {
  const socket = new Socket({ fd: 3 }).on('error', () => {});
  try {
    const scheduler = new Scheduler();
    const service = await load(url);
    const { task } = new Session(scheduler, 'parent', new Wire(socket, MAX_RESPONSE_BYTES), service, new Set());
    // Whatever timers or servers the module has made, they must not outlive the parent.
    task.ended.once(() => process.exit());
    void scheduler.runForever();
  } catch (error) {
    socket.on('close', () => process.exit(1));
    new Wire(socket).close(new RpcError(ErrorCode.failed, `it cannot load ${url}: ${errorMessage(error)}`));
  }
}

void serve(process.argv[2] ?? '');
