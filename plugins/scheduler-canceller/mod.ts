import { definePlugin } from 'millwright/sdk';
import { OldBuildCanceller } from './old_build_canceller.ts';

export { OldBuildCanceller };

export default definePlugin({ components: [OldBuildCanceller] });
