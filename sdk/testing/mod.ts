/** A kit for testing plugins with vitest. */
export type { BuildReport, StepReport } from './build_report.ts';
export * from './change_source_contract.ts';
export * from './expectations.ts';
export * from './fake_clock.ts';
export * from './has_ended.ts';
export * from './latent_worker_contract.ts';
export * from './reporter_contract.ts';
export * from './run_step.ts';
export * from './scheduler_contract.ts';
export * from './scratch.ts';
export * from './scripted_worker.ts';
export * from './source_bench.ts';
export * from './source_contract.ts';
export * from './start_http_receiver.ts';
export * from './start_master.ts';
export * from './start_poller.ts';
export * from './start_schedulers.ts';
