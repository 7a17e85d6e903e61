import type { SimonConfig } from '../config/types.js';
import type { Button } from '../devices/kinds/button/button.js';
import type { Buzzer } from '../devices/kinds/buzzer/buzzer.js';
import type { Devices } from '../devices/devices.js';
import { PRIORITY, type Layer } from '../devices/kinds/led/layer.js';
import type { Led } from '../devices/kinds/led/led.js';

/** The devices that a game is played on. Pads are numbered from 0. */
export interface Wiring {
  readonly pads: readonly { readonly led: Led; readonly button: Button; readonly toneHz: number }[];
  readonly buzzer: Buzzer | undefined;
}

export function findWiring({ pads, buzzer }: SimonConfig, devices: Devices): Wiring {
  return {
    pads: pads.map(({ led, button, toneHz }) => ({ led: devices.led(led), button: devices.button(button), toneHz })),
    buzzer: buzzer === undefined ? undefined : devices.buzzer(buzzer),
  };
}

export function sameDevices(a: Wiring, b: Wiring): boolean {
  const samePads = a.pads.every(({ led, button }, pad) => led === b.pads[pad]?.led && button === b.pads[pad].button);
  return samePads && a.pads.length === b.pads.length && a.buzzer === b.buzzer;
}

/** The game's hold on the pads' LEDs and the buzzer. */
export class Stage {
  /** Every pad's number. */
  readonly pads: readonly number[];
  private readonly layers: readonly Layer[];
  private soundingHz = 0;

  constructor(
    /** May be replaced by one with the same devices. */
    public wiring: Wiring,
    private readonly onSound: (frequencyHz: number) => void,
  ) {
    this.pads = wiring.pads.map((_, pad) => pad);
    this.layers = wiring.pads.map(({ led }) => led.layer('simon', PRIORITY.game));
  }

  toneOf(pad: number | undefined): number {
    return pad === undefined ? 0 : (this.wiring.pads[pad]?.toneHz ?? 0);
  }

  /** Lights these pads alone. By default it sounds the tone of the last. */
  show(lit: readonly number[], frequencyHz = this.toneOf(lit.at(-1))): void {
    for (const pad of this.pads) if (!lit.includes(pad)) this.layers[pad]?.set(0);
    for (const pad of lit) this.layers[pad]?.set(1);
    this.sound(frequencyHz);
  }

  /** The LEDs show again what they would without the game. */
  release(): void {
    for (const layer of this.layers) layer.release();
    this.sound(0);
  }

  private sound(frequencyHz: number): void {
    if (frequencyHz === this.soundingHz) return;
    this.soundingHz = frequencyHz;
    this.wiring.buzzer?.tone(frequencyHz);
    this.onSound(frequencyHz);
  }
}
