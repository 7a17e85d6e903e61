// `pinlane/scripts`: the types of a script, and a simulated board on which to test one.
export type { Button } from '../devices/button.js';
export type { Buzzer } from '../devices/buzzer.js';
export type { DeviceEvent } from '../devices/device.js';
export type { Group } from '../devices/group.js';
export type { Input } from '../devices/input.js';
export type { Led } from '../devices/led.js';
export type { Output } from '../devices/output.js';
export type { Script, ScriptArgument } from './script-argument.js';
export { simulate, type Simulation, type SimulateOptions } from './simulation.js';
