// A config after checking: defaults filled in, durations in milliseconds, paths absolute. Plain data throughout.
import type { GpioBackend, InputSource, OutputSource, ToneSource } from '../../hw/driver.js';

export type Mode = 'simon' | 'idle';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** `line` is where an entry stands in the file, for checks that run later. */
interface Located {
  readonly line: number;
}

interface Wired extends Located {
  /** The daemon may start with it at fault. */
  readonly optional?: boolean;
}

export interface LedConfig extends Wired {
  readonly kind: 'led';
  readonly name: string;
  readonly source: OutputSource;
  readonly initial: 'on' | 'off';
  /** For the terminal and the panel. */
  readonly color?: string;
}

export interface OutputConfig extends Wired {
  readonly kind: 'output';
  readonly name: string;
  readonly source: OutputSource;
  readonly initial: 'on' | 'off' | 'keep' | 'restore';
  readonly safe: 'on' | 'off' | 'keep';
  readonly maxOnMs?: number;
  readonly minOffMs?: number;
}

export interface InputConfig extends Wired {
  readonly kind: 'input';
  readonly name: string;
  readonly source: InputSource;
  readonly debounceMs: number;
}

export interface ButtonConfig extends Wired {
  readonly kind: 'button';
  readonly name: string;
  readonly source: InputSource;
  readonly debounceMs: number;
  readonly holdMs: number;
  readonly holdRepeatMs?: number;
  readonly doubleClickMs?: number;
  /** A key of the daemon's terminal that presses it. */
  readonly key?: string;
}

export interface BuzzerConfig extends Wired {
  readonly kind: 'buzzer';
  readonly name: string;
  readonly source: ToneSource;
}

export interface GroupConfig extends Located {
  readonly kind: 'group';
  readonly name: string;
  readonly leds: readonly string[];
}

export type DeviceConfig = LedConfig | OutputConfig | InputConfig | ButtonConfig | BuzzerConfig | GroupConfig;
export type DeviceKind = DeviceConfig['kind'];

export interface PadConfig {
  readonly led: string;
  readonly button: string;
  /** The pad's own, else its button's, else its number. */
  readonly key: string;
  readonly color: string;
  readonly toneHz: number;
}

export interface SimonConfig {
  readonly pads: readonly PadConfig[];
  readonly buzzer?: string;
  readonly level: 1 | 2 | 3 | 4;
  readonly variant: 'classic' | 'add' | 'dropout';
  readonly pace: 'normal' | 'leisurely';
}

export type RuleTrigger =
  /** `when = "button.hold"`, or `"porch/button.hold"` for another board's. */
  | { readonly type: 'event'; readonly board?: string; readonly device: string; readonly event: string }
  | { readonly type: 'every'; readonly intervalMs: number }
  | (Located & { readonly type: 'cron'; readonly expression: string });

export interface RuleConfig extends Located {
  readonly name: string;
  readonly trigger: RuleTrigger;
  /** `if = "door is on"`. */
  readonly condition?: { readonly device: string; readonly on: boolean };
  readonly commands: readonly (Located & { readonly text: string })[];
  /** What happens when it fires while still running: `queue` unless given. */
  readonly overlap?: 'queue' | 'restart' | 'skip';
}

export interface ScriptConfig extends Located {
  readonly name: string;
  readonly file: string;
  readonly options: Readonly<Record<string, unknown>>;
}

export interface ShellConfig {
  /** Absent with `listen = "off"`. */
  readonly listen?: Address;
  readonly eval: boolean;
  readonly maxClients: number;
}

export interface MqttConfig {
  readonly url: string;
  /** This board's name in topics; the host name unless given. */
  readonly name: string;
  readonly prefix: string;
  readonly username?: string;
  readonly password?: string;
  readonly passwordFile?: string;
  readonly caFile?: string;
  readonly certFile?: string;
  readonly keyFile?: string;
  /** Home Assistant's discovery prefix; absent when discovery is off. */
  readonly discoveryPrefix?: string;
  /** The commands that `pinlane fleet` may run here; `*` stands for all. */
  readonly allowCommands: readonly string[];
}

export interface Config {
  readonly file: string;
  /** The TOML that it was read from. It may hold secrets. */
  readonly text: string;
  readonly board: string;
  readonly backend: GpioBackend;
  readonly mode: Mode;
  /** In the order of the file, groups last. */
  readonly devices: readonly DeviceConfig[];
  readonly simon?: SimonConfig;
  readonly rules: readonly RuleConfig[];
  readonly scripts: readonly ScriptConfig[];
  readonly shell: ShellConfig;
  readonly rpc?: { readonly listen: Address };
  readonly web?: {
    readonly listen: Address;
    /** Further names the panel answers to. */ readonly hosts: readonly string[];
  };
  readonly mqtt?: MqttConfig;
}
