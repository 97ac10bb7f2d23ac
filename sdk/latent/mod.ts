export * from './define_latent_worker.ts';
export { type LatentOptions, latentOptions } from './latent_options.ts';
export * from './provider.ts';
