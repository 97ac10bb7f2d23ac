import { definePlugin } from 'millwright/sdk';
import { secrets } from './secrets.ts';

export default definePlugin({ services: [secrets] });
