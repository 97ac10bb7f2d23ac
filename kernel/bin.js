#!/usr/bin/env node

import { handsOver, runApart } from './run_apart.js';

const args = process.argv.slice(2);
if (handsOver(args)) runApart(args);
else await import('./run_cli.js');
