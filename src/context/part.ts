import type { Config } from '../config/types.js';

/** A prepared change. Exactly one of the two is called, and neither may fail. */
export interface Change {
  commit(): void;
  abort(): void;
  /** Where users will reach the part. */
  readonly address?: string | undefined;
}

/**
 * A piece of the daemon that follows the config: a front end, the rules, the scripts.
 * Start and reload are the same two steps, so that a file that any part refuses changes nothing.
 */
export interface Part {
  /** Does all that can fail, such as binding a port, and disturbs nothing that runs. Its section may be absent. */
  prepare(config: Config): Promise<Change>;
  close(): Promise<void>;
  /** Where users reach it, once committed. */
  readonly address?: string | undefined;
}
