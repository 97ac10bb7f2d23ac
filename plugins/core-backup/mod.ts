import { definePlugin } from 'millwright/sdk';
import { backup } from './backup.ts';
import { moveDatabase } from './move_database.ts';
import { upgrade } from './upgrade.ts';

export default definePlugin({ commands: [backup, upgrade, moveDatabase] });
