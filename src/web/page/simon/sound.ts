import { find } from '../dom.js';
import { recall, remember } from '../remembered.js';

const VOLUME = 0.16;
/** A tone that starts or stops at once clicks. */
const FADE_S = 0.006;

/** Plays the game's tones, and owns the button that mutes them. */
export class Sound {
  private readonly button = find('sound', HTMLButtonElement);
  private enabled = recall('sound') !== 'off';
  private context: AudioContext | undefined;
  private voice: { readonly oscillator: OscillatorNode; readonly gain: GainNode } | undefined;

  constructor() {
    this.label();
    this.button.addEventListener('click', () => {
      this.enabled = !this.enabled;
      remember('sound', this.enabled ? 'on' : 'off');
      this.label();
      this.play(0);
    });
    // Browsers let a page make sound only once the user has touched it.
    for (const type of ['pointerup', 'keydown', 'click']) addEventListener(type, () => this.unlock());
  }

  /** Sounds a tone until the next call; 0 is silence. */
  play(frequencyHz: number): void {
    const { context } = this;
    if (!context) return;
    this.voice?.gain.gain.setTargetAtTime(0, context.currentTime, FADE_S);
    this.voice?.oscillator.stop(context.currentTime + 10 * FADE_S);
    this.voice = undefined;
    if (!this.enabled || frequencyHz <= 0) return;
    // A small speaker cannot play the losing buzz itself, only a sawtooth's overtones.
    const oscillator = new OscillatorNode(context, {
      type: frequencyHz < 100 ? 'sawtooth' : 'triangle',
      frequency: frequencyHz,
    });
    const gain = new GainNode(context, { gain: 0 });
    gain.gain.setTargetAtTime(VOLUME, context.currentTime, FADE_S);
    oscillator.connect(gain).connect(context.destination);
    oscillator.start();
    this.voice = { oscillator, gain };
  }

  private unlock(): void {
    if (!this.enabled) return;
    this.context ??= new AudioContext();
    if (this.context.state !== 'running') void this.context.resume();
  }

  private label(): void {
    this.button.textContent = this.enabled ? 'Sound on' : 'Sound off';
  }
}
