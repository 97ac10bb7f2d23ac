export * from './build_context.ts';
export * from './create_build_context.ts';
export * from './define_renderable.ts';
export * from './is_truthy.ts';
export * from './mask.ts';
export { type Renderable, type RenderableSchema, renderable, Unrendered } from './renderable.ts';
export * from './secrets.ts';
