import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { FAILURE, SUCCESS } from 'millwright/sdk';
import { runStep, scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { FileDownload, FileUpload } from './mod.ts';

const format = (format) => ({ type: 'Interpolate', format });
const property = { type: 'Property', name: 'x' };

/** The basedir is `master` inside the returned folder. */
async function upload(options, x) {
  const top = scratchFolder({ 'master/keep': '' });
  const step = await runStep(FileUpload({ workerSrc: 'f', ...options(top) }), {
    basedir: join(top, 'master'),
    properties: { x: x.replace('TOP', top) },
    workerOptions: { files: new Map([['/worker/test/build/f', Buffer.from('content')]]) },
  });
  return { step, has: (path) => existsSync(join(top, path)) };
}

test.each([
  [() => ({ masterDest: '../beside' }), '', 'beside'],
  [() => ({ masterDest: format('out/%(prop:x)s') }), 'feature/a..b', 'master/out/feature/a..b'],
  [() => ({ masterDest: format('../www/%(prop:x)s') }), 'a', 'www/a'],
  [(top) => ({ masterDest: format(`${top}/www/%(prop:x)s`) }), '/a', 'www/a'],
  [() => ({ masterDest: format('%(prop:buildername)s/%(prop:x)s') }), 'a', 'master/test/a'],
  [() => ({ masterDest: (build) => `out/${build.properties.x}` }), 'a', 'master/out/a'],
  [() => ({ masterDest: property, masterRoot: '../www' }), 'a', 'www/a'],
  [() => ({ masterDest: property, masterRoot: '../www' }), 'TOP/www/a', 'www/a'],
])('case %# leads where it should', async (options, x, path) => {
  const { step, has } = await upload(options, x);
  expect([step.result, has(path)]).toEqual([SUCCESS, true]);
});

test.each([
  [{ masterDest: format('out/%(prop:x)s') }, '../../hit', '".."'],
  [{ masterDest: format('out/.%(prop:x)s') }, './hit', '".."'],
  [{ masterDest: (build) => `out/${build.properties.x}` }, '../hit', '".."'],
  [{ masterDest: format('%(prop:x)s/hit') }, 'TOP', 'set masterRoot'],
  [{ masterDest: format('./%(prop:x)s') }, 'hit', 'set masterRoot'],
  [{ masterDest: property }, 'hit', 'set masterRoot'],
  [{ masterDest: (build) => build.properties.x }, 'TOP/hit', 'set masterRoot'],
  [{ masterDest: (build) => build.properties.x }, '.millwright/hit', 'configuration or state'],
  [{ masterDest: format('m%(prop:x)s') }, 'aster.config.ts', 'configuration or state'],
  [{ masterDest: property, masterRoot: 'out' }, 'TOP/hit', 'outside masterRoot'],
  [{ masterDest: 'hit', masterRoot: property }, 'TOP', 'could lead anywhere'],
])('%j is not steered by %s', async (options, x, reason) => {
  const { step, has } = await upload(() => options, x);
  expect(step).toMatchObject({ result: FAILURE, summary: expect.stringContaining(reason) });
  expect(['hit', 'master/hit', 'master/master.config.ts'].filter(has)).toEqual([]);
});

test('nor is a download', async () => {
  const files = new Map();
  const step = await runStep(
    FileDownload({ masterSrc: format('files/%(prop:x)s'), workerDest: 'f' }),
    {
      basedir: scratchFolder({ 'files/a': '', 'secrets/token': 'hunter2' }),
      properties: { x: '../secrets/token' },
      workerOptions: { files },
    },
  );
  expect([step.result, files.size]).toEqual([FAILURE, 0]);
});
