import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LEAST_HEIGHT, layOutWaterfall } from './lay_out_waterfall.ts';

const build = fc
  .tuple(fc.nat(2), fc.nat(1000), fc.option(fc.nat(300)))
  .map(([builderId, startedAt, took]) => ({
    builderId,
    startedAt,
    completeAt: took === null ? null : startedAt + took,
  }));

test('every build is tall enough to read, covers no other, and lies below those that followed it', () => {
  fc.assert(
    fc.property(fc.array(build, { maxLength: 20 }), (builds) => {
      const { blocks } = layOutWaterfall(builds, 2000);
      expect(blocks).toHaveLength(builds.length);
      const isAbove = (a, b) => a.top + a.height <= b.top + 1e-6;
      for (const a of blocks) {
        expect(a.height).toBeGreaterThan(LEAST_HEIGHT - 1e-6);
        for (const b of blocks.filter((it) => it !== a)) {
          if (a.build.startedAt > (b.build.completeAt ?? 2000)) expect(isAbove(a, b)).toBe(true);
          if (a.build.builderId !== b.build.builderId || isAbove(a, b) || isAbove(b, a)) continue;
          expect([a.lanes === b.lanes, a.lane === b.lane]).toEqual([true, false]);
        }
      }
    }),
  );
});
