/** CSS's own green and blue are too dark to pass for a lit LED. */
const SHADES = new Map([
  ['green', '#22c55e'],
  ['red', '#f43f4f'],
  ['yellow', '#f7bf1e'],
  ['blue', '#3b8cff'],
  ['orange', '#fb8a2e'],
  ['amber', '#f9a825'],
  ['purple', '#a970ff'],
  ['magenta', '#ec4fc4'],
  ['cyan', '#1fc8e0'],
  ['white', '#b4c0d3'],
]);

/** The colour to draw for one named in the config. */
export function shade(color = 'amber'): string {
  return SHADES.get(color.toLowerCase()) ?? (CSS.supports('color', color) ? color : shade());
}
