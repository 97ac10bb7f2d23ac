import { definePlugin } from 'millwright/sdk';
import { BuildEPYDoc } from './build_epydoc.ts';
import { PyFlakes } from './py_flakes.ts';
import { PyLint } from './py_lint.ts';
import { Trial } from './trial.ts';

export { BuildEPYDoc, PyFlakes, PyLint, Trial };

export default definePlugin({ components: [Trial, PyFlakes, PyLint, BuildEPYDoc] });
