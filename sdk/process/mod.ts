export * from './output_of.ts';
export * from './run_program.ts';
