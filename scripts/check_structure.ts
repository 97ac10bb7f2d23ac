import { structureProblems } from './structure.ts';

const problems = structureProblems('.');
for (const problem of problems) console.error(problem);
console.log(`${problems.length} breaches of the import rules`);
process.exitCode = problems.length > 0 ? 1 : 0;
