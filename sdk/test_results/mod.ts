export * from './decode_report.ts';
export * from './excerpt.ts';
export * from './line_reader.ts';
export * from './report_files.ts';
export * from './report_tests.ts';
export * from './run_tests.ts';
export * from './test_tally.ts';
