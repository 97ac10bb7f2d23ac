import { definePlugin } from 'millwright/sdk';
import { ConsoleReporter } from './console_reporter.ts';

export { ConsoleReporter };

export default definePlugin({ components: [ConsoleReporter] });
