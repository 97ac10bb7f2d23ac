import { Command, CommanderError, Option } from 'commander';
import {
  type CommandDefinition,
  check,
  detailsOf,
  formatPath,
  messageOf,
  PLUGINS_FLAG,
  printable,
  printableJson,
  UsageError,
  UserError,
} from '../sdk/plugin/mod.ts';
import { Catalog } from './catalog.ts';
import { commandContext } from './command_context.ts';
import { checkconfig } from './commands/checkconfig.ts';
import { reconfig } from './commands/reconfig.ts';
import { run } from './commands/run.ts';
import { ConfigError } from './config_error.ts';
import { discover } from './discover.ts';
import { applyDefaults } from './flag_defaults.ts';
import { IS_APART } from './hand_over.ts';
import { pluginFoldersIn } from './run_apart.js';
import { VERSION } from './version.ts';

const OWN_COMMANDS = [run, checkconfig, reconfig];

/** Runs the command that the arguments name, and returns the exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // A reader that has gone, as after `| head`, is no reason to die with a stack trace.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  if (IS_APART) process.on('disconnect', () => process.kill(process.pid, 'SIGTERM'));
  let status = 0;
  try {
    const program = new Command('kernel')
      .description('Millwright, a continuous-integration framework')
      .version(VERSION)
      .enablePositionalOptions()
      .exitOverride();
    for (const definition of await commandsFor(args)) {
      addCommand(program, definition, (result) => {
        status = result ?? 0;
      });
    }
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const details = detailsOf(error).split('\n').map(printable).join('\n');
    process.stderr.write(`${error instanceof UserError ? 'error: ' : ''}${details}\n`);
    return error instanceof UsageError ? 2 : 1;
  }
}

/** The commands to offer. Only for help, or a name that nobody has, are all their plugins loaded. */
async function commandsFor(args: readonly string[]): Promise<CommandDefinition[]> {
  const [word] = args;
  const isVersion = word === '--version' || word === '-V';
  if (isVersion || OWN_COMMANDS.some(({ name }) => name === word)) return OWN_COMMANDS;
  const catalog = new Catalog(await discover('.', pluginFoldersIn(args)));
  const offering = catalog.manifests.filter(({ commands }) => commands.length > 0);
  const named = offering.filter(({ commands }) => commands.some((it) => it.split(' ')[0] === word));
  const plugins = await Promise.all(
    (named.length > 0 ? named : offering).map((it) => catalog.load(it)),
  );
  return [...OWN_COMMANDS, ...plugins.flatMap(({ commands }) => commands)];
}

function addCommand(
  program: Command,
  definition: CommandDefinition,
  onEnd: (status: number | undefined) => void,
): void {
  let command = program;
  for (const word of definition.name.split(' ')) {
    command = command.commands.find((it) => it.name() === word) ?? command.command(word);
    if (command.description() === '') command.description(definition.description);
  }
  for (const [usage, description] of Object.entries(definition.operands ?? {})) {
    command.argument(usage, description);
  }
  const { flags = [] } = definition;
  for (const { usage, description, repeatable } of flags) {
    const option = new Option(usage, description);
    if (repeatable) option.argParser((value, earlier: string[] = []) => [...earlier, value]);
    command.addOption(option);
  }
  // Any command may come from a plugin in such a folder.
  if (!flags.some(({ usage }) => usage.startsWith('--plugins'))) {
    command.addOption(new Option(PLUGINS_FLAG.usage).hideHelp());
  }
  if (definition.json) command.option('--json', 'print JSON, one value on each line');
  command.action(async () => {
    try {
      applyDefaults(command, definition);
      const context = commandContext(
        definition.name,
        definition.json === true && command.opts().json === true,
      );
      onEnd(await definition.run(inputOf(command, definition), context));
    } catch (error) {
      if (definition.json && command.opts().json) process.stdout.write(`${asJson(error)}\n`);
      throw error;
    }
  });
}

function asJson(error: unknown): string {
  const problems = error instanceof ConfigError ? error.problems : undefined;
  return printableJson({
    error: messageOf(error),
    problems: problems?.map(({ path, message }) => ({ place: formatPath(path), message })),
  });
}

function inputOf(command: Command, definition: CommandDefinition): Record<string, unknown> {
  const operands = command.registeredArguments.map((it, index) => [
    it.name(),
    command.processedArgs[index],
  ]);
  const { plugins, ...flags } = command.opts();
  if (definition.json) delete flags.json;
  const takesPlugins = definition.flags?.some(({ usage }) => usage.startsWith('--plugins'));
  const given = { ...Object.fromEntries(operands), ...flags, ...(takesPlugins && { plugins }) };
  const checked = check(definition.input, given);
  if (checked.ok) return checked.value;
  const lines = checked.problems.map(({ path: [key], message }) => {
    const flag = command.options.find((it) => it.attributeName() === key)?.long;
    return key === undefined ? message : `${flag ?? String(key)}: ${message}`;
  });
  throw new UsageError(`${lines.join('; ')} (see "kernel ${definition.name} --help")`);
}
