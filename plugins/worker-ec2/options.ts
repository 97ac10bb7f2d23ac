import { instanceVariables, nodeCommand, patternFromStart, seconds, z } from 'millwright/sdk';

const text = z.string().min(1).optional();
const owner = z.union([z.string(), z.int().transform((id) => String(id).padStart(12, '0'))]);

/** Which region, and with what credentials. */
export const accountOptions = z.object({
  region: z.string().min(1),
  identifier: text.describe("The access key's id. Without it, the AWS SDK looks for credentials."),
  secretIdentifier: text.describe('The secret access key.'),
  sessionToken: text,
  endpoint: z.url({ protocol: /^https?$/ }).optional(),
  pollInterval: seconds.positive().default(5).describe('While the agent is not connected.'),
});

/** What an instance is like. */
export const machineOptions = z.object({
  instanceType: z.string().min(1),
  ami: text.describe("The image's id."),
  validAmiOwners: z
    .union([owner.transform((one) => [one]), z.array(owner).min(1)])
    .optional()
    .describe('In place of `ami`, choose among the images of these accounts, or of `self`.'),
  validAmiName: text.describe('Only images with such a name, where `*` stands for anything.'),
  validAmiLocationRegex: patternFromStart
    .optional()
    .describe('Only images whose location matches. The highest first group wins.'),
  spotInstance: z.boolean().default(false),
  maxSpotPrice: z.number().gt(0.001).nullable().default(1.6).describe('In US dollars an hour.'),
  userData: text.describe('A script or `#cloud-config`, which runs before the agent.'),
  command: nodeCommand,
  env: instanceVariables,
  keypairName: text,
  securityName: text,
  securityGroupIds: z.array(z.string()).optional(),
  subnetId: text,
  placement: text.describe('The availability zone, or its letter.'),
  instanceProfileName: text,
  tags: z.record(z.string().max(128), z.string().max(256)).default({}),
  blockDeviceMap: z
    .array(z.looseObject({ DeviceName: z.string(), Ebs: z.looseObject({}).optional() }))
    .optional()
    .describe("The API's `BlockDeviceMappings`. These volumes end with the instance."),
  volumes: z
    .array(z.tuple([z.string(), z.string()]))
    .default([])
    .describe('Existing volumes to attach, each as its id and a device.'),
  elasticIp: z.ipv4().optional(),
});

export type MachineOptions = z.output<typeof machineOptions>;
