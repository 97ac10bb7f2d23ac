import './register.js';

const { main } = await import('./cli.ts');
const status = await main(process.argv.slice(2));
// Exit once the output has drained, whatever timers a plugin or a configuration has left open.
process.stdout.write('', () => process.stderr.write('', () => process.exit(status)));
