declare module 'systemd-notify' {
  /** Spawns the tool. Rejects with a string if the tool fails, and with an Error if it cannot be started. */
  export default function notify(options: { ready?: boolean; status?: string }): Promise<unknown>;
}
