/** What the SDK's testing kit boots. Nothing else imports the kernel. */
export { Master } from './master.ts';
export type { Changes } from './supervisor.ts';
