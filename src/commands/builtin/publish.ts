import { CommandError } from '../../text/command-error.js';
import { DONE, type Command } from '../command.js';

export const publishCommand: Command = {
  name: 'publish',
  usage: '[-r] TOPIC PAYLOAD...',
  summary: 'Send an MQTT message',
  details: 'With -r the broker retains it.',
  arity: [2, Infinity],
  parse(args, config) {
    if (!config.mqtt) throw new CommandError('There is no broker to publish to. Add [mqtt] with a url to the config.');
    const retain = args[0] === '-r';
    const [topic = '', ...payload] = args.slice(retain ? 1 : 0);
    if (payload.length === 0) throw new CommandError('The payload is missing. For an empty one, write "".');
    if (topic === '' || /[+#\p{Cc}]/u.test(topic)) {
      throw new CommandError(`"${topic}" is not a topic to publish to: it may not be empty or hold + or #.`);
    }
    return function* ({ publish }) {
      publish?.(topic, payload.join(' '), retain);
      return DONE;
    };
  },
};
