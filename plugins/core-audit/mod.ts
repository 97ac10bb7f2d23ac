import { definePlugin } from 'millwright/sdk';
import { audit } from './audit.ts';
import { auditRoute } from './audit_route.ts';

export default definePlugin({ services: [audit, auditRoute] });
