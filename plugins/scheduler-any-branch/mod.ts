import { definePlugin } from 'millwright/sdk';
import { AnyBranchScheduler } from './any_branch_scheduler.ts';

export { AnyBranchScheduler };

export default definePlugin({ components: [AnyBranchScheduler] });
