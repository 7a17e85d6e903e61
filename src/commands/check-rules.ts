// What can be told about rules from the config alone: that their commands and cron expressions are right.
import type { ConfigProblem } from '../config/config-error.js';
import type { Config, RuleConfig } from '../config/types.js';
import { CommandError } from './command.js';
import { checkCommand, type CheckedCommand } from './commands.js';

export interface CheckedRule {
  readonly config: RuleConfig;
  readonly commands: readonly CheckedCommand[];
}

/** Every problem of every rule, each with its line. */
export async function checkRules(config: Config): Promise<ConfigProblem[]> {
  return (await parseRules(config)).problems;
}

/** The rules with their commands parsed, so that no event pays for that. Of use only if there are no problems. */
export async function parseRules(config: Config): Promise<{ rules: CheckedRule[]; problems: ConfigProblem[] }> {
  const problems: ConfigProblem[] = [];
  const rules: CheckedRule[] = [];
  for (const [index, rule] of config.rules.entries()) {
    const key = `rules[${index + 1}]`;
    if (rule.trigger.type === 'cron') {
      const { checkCron } = await import('../actors/cron.js');
      const message = checkCron(rule.trigger.expression);
      if (message) problems.push({ line: rule.trigger.line, key: `${key}.cron`, message });
    }
    const commands = rule.commands.flatMap(({ text, line }) => {
      try {
        return [checkForRule(text, config)];
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        problems.push({ line, key: `${key}.do`, message: error.message });
        return [];
      }
    });
    rules.push({ config: rule, commands });
  }
  return { rules, problems };
}

function checkForRule(text: string, config: Config): CheckedCommand {
  const command = checkCommand(text, config);
  if (!command.endless) return command;
  throw new CommandError(`"${text}" never ends, so a rule cannot use it. Run it in the shell, or write a script.`);
}
