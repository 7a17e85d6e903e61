// `pinlane/client`: drives a daemon, or a child process, over JSON-RPC.
export type { DeviceEvent, EventName, Snapshot } from '../devices/device.js';
export type { Call } from './client/call.js';
export { startChild, type Child, type ChildOptions } from './client/child.js';
export {
  connect,
  type Client,
  type ConnectOptions,
  type EventFilter,
  type Output,
  type RunOptions,
} from './client/client.js';
export type { EventStream } from './client/event-stream.js';
export type { CallOptions, Remote } from './client/peer.js';
export { ErrorCode, RpcError } from './protocol.js';
