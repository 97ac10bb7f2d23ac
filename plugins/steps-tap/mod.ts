import { definePlugin } from 'millwright/sdk';
import { PerlModuleTest } from './perl_module_test.ts';
import { TAP } from './tap.ts';

export { PerlModuleTest, TAP };

export default definePlugin({ components: [TAP, PerlModuleTest] });
