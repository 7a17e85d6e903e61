// The messages from which Home Assistant makes its entities.
import type { DaemonContext } from '../../context/daemon-context.js';
import { GESTURES } from '../../config/event-names.js';
import type { BoardInfo } from '../presence/info.js';
import { dims, effectsOf, isLight, NO_EFFECT } from '../lights.js';
import { boardTopic, deviceTopic, type BoardAddress } from '../topics.js';
import { discoveryTopic, entitiesOf, type Entity } from './entities.js';

const UNLESS_AT_FAULT = "{{ 'offline' if value_json.fault is defined else 'online' }}";

/** Payloads by topic. */
export function discoveryMessages(daemon: DaemonContext, place: BoardAddress, info: BoardInfo): Map<string, string> {
  const { discovery } = info;
  if (!discovery) return new Map();
  const board = `${place.prefix}/${place.name}`;
  const { board: model } = daemon.config;
  const shared = {
    device: { identifiers: [board], name: place.name, manufacturer: 'pinlane', ...(model !== 'auto' && { model }) },
    origin: { name: 'pinlane' },
    availability_mode: 'all',
  };
  return new Map(
    entitiesOf(info).map((entity) => {
      const { id, device, field } = entity;
      const state = device ? deviceTopic(place, device, 'state') : boardTopic(place, 'simon');
      const payload = {
        name: [device?.replaceAll('_', ' ') ?? 'Simon', field].join(' ').trim(),
        unique_id: `${board}/${id}`,
        state_topic: state,
        availability: [
          { topic: boardTopic(place, 'status') },
          ...(device ? [{ topic: state, value_template: UNLESS_AT_FAULT }] : []),
        ],
        ...particulars(daemon, place, entity),
        ...shared,
      };
      return [discoveryTopic(discovery, place, entity), JSON.stringify(payload)];
    }),
  );
}

function particulars(
  { devices }: DaemonContext,
  place: BoardAddress,
  { component, device = '', field = 'state' }: Entity,
): object {
  const value_template = `{{ value_json.${field} }}`;
  const command_topic = deviceTopic(place, device, 'set');
  const light = devices.find(device);
  if (component === 'light' && light && isLight(light)) {
    return {
      schema: 'json',
      command_topic,
      supported_color_modes: [dims(light) ? 'brightness' : 'onoff'],
      brightness: dims(light),
      effect: true,
      effect_list: [NO_EFFECT, ...effectsOf(light)],
      flash: false,
      transition: false,
    };
  }
  if (component === 'switch') return { command_topic, value_template };
  if (component === 'event') {
    return { state_topic: deviceTopic(place, device, 'event'), event_types: GESTURES, device_class: 'button' };
  }
  // Most inputs are contacts, whose count is of no interest.
  if (field === 'count') return { value_template, state_class: 'total_increasing', enabled_by_default: false };
  return field === 'state' ? { value_template } : { value_template, state_class: 'measurement' };
}
