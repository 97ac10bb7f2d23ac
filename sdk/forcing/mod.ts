export * from './define_parameter.ts';
export * from './forcing.ts';
