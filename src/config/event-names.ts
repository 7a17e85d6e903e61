/** What only a button reports. */
export const GESTURES = ['press', 'release', 'click', 'double_click', 'hold'] as const;

/** Every event that a device can report. */
export const EVENT_NAMES: readonly string[] = ['change', ...GESTURES];
