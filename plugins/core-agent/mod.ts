import { definePlugin } from 'millwright/sdk';
import { agentProgram } from './agent_program.ts';
import { workerCommand } from './worker_command.ts';

export default definePlugin({ services: [agentProgram], commands: [workerCommand] });
