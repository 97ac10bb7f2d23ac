import { definePlugin } from 'millwright/sdk';
import { SingleBranchScheduler } from './single_branch_scheduler.ts';

export { SingleBranchScheduler };

export default definePlugin({ components: [SingleBranchScheduler] });
