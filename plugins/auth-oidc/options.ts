import { confidentialUrl, renderable, z } from 'millwright/sdk';

export const options = z.object({
  name: z.string().min(1).max(100).default('OpenID'),
  issuer: confidentialUrl.describe('Its `/.well-known/openid-configuration` gives the rest.'),
  clientId: z.string().min(1),
  clientSecret: renderable(z.string().min(1))
    .optional()
    .describe('Leave it out for a public client.'),
  clientAuth: z.enum(['basic', 'post']).default('basic').describe('How the secret is sent.'),
  scopes: z.array(z.string().min(1)).default(['email', 'profile']).describe('Besides `openid`.'),
  usernameClaim: z
    .string()
    .min(1)
    .default('email')
    .describe('One that users cannot choose freely.'),
  requireVerifiedEmail: z.boolean().default(true).describe('Where the name is the claim `email`.'),
  groupsClaim: z
    .string()
    .min(1)
    .default('groups')
    .describe('A name, or a path such as `realm_access.roles`.'),
});

export type Options = z.output<typeof options>;
