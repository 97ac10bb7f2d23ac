#!/usr/bin/env node
// A stand-in for `p4` and its server. The "port" is a JSON file that holds the depot.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { marshal } from './marshal.js';

const TICKET = '0123456789ABCDEF0123456789ABCDEF';
const words = process.argv.slice(2);
const at = words.findIndex((word) => ['login', 'changes', 'describe'].includes(word));
const text = { type: 'string' };
const { p: file, G } = parseArgs({
  args: words.slice(0, at),
  options: { p: text, u: text, G: { type: 'boolean' } },
}).values;
const [command, ...args] = words.slice(at);
if (!existsSync(file)) {
  console.error('Perforce client error:\n\tConnect to server failed; check $P4PORT.');
  process.exit(1);
}
appendFileSync(`${file}.log`, `${words.join(' ')}\n`);
const { changes, password, needsTicket, encoding } = JSON.parse(readFileSync(file, 'utf8'));

function answer() {
  if (password && process.env.P4PASSWD !== (needsTicket ? TICKET : password)) {
    return [
      { code: 'error', data: 'Perforce password (P4PASSWD) invalid or unset.\n', severity: 3 },
    ];
  }
  const all = changes.map((it, index) => ({ ...it, code: 'stat', change: String(index + 1) }));
  if (command === 'describe') {
    return args.slice(1).map((number) => {
      const { files, ...rest } = all[number - 1];
      return {
        ...rest,
        ...Object.fromEntries(files.map((path, index) => [`depotFile${index}`, path])),
      };
    });
  }
  const [, base, from = 0, to = Infinity] = /^(.*)\.\.\.(?:@(\d+),@(\d+))?$/.exec(args.at(-1));
  return all
    .filter(({ change }) => Number(change) >= from && Number(change) <= to)
    .filter(({ files }) => files.some((path) => path.startsWith(base)))
    .reverse()
    .slice(0, args.includes('-m') ? Number(args[args.indexOf('-m') + 1]) : undefined)
    .map(({ code, change }) => ({ code, change }));
}

if (command === 'login' && readFileSync(0, 'utf8') === `${password}\n`)
  console.log(`Enter password: \n${TICKET}`);
else if (G) process.stdout.write(marshal(answer(), encoding));
else process.exit(1);
