import type { _InstanceType, RunInstancesRequest } from '@aws-sdk/client-ec2';
import type { InstanceLaunch } from 'millwright/sdk';
import type { MachineOptions } from './options.ts';
import { userDataOf } from './user_data_of.ts';

export const OWNER_TAG = 'millwright:owner';
export const ID_TAG = 'millwright:id';

/** The request for one instance, which is tagged from its first moment and ends when it shuts down. */
export function runRequestOf(
  launch: InstanceLaunch<MachineOptions>,
  { image, region }: { readonly image: string; readonly region: string },
): RunInstancesRequest {
  const { id, owner, workerName, options } = launch;
  const { placement, instanceProfileName, securityName } = options;
  const tags = { Name: workerName, ...options.tags, [OWNER_TAG]: owner, [ID_TAG]: id };
  const Tags = Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
  const zone = placement?.length === 1 ? region + placement : placement;
  return {
    // With it, a request that is sent again starts no second instance.
    ClientToken: id,
    MinCount: 1,
    MaxCount: 1,
    ImageId: image,
    // EC2 gains types faster than an installed library does.
    InstanceType: options.instanceType as _InstanceType,
    InstanceInitiatedShutdownBehavior: 'terminate',
    UserData: userDataOf(launch),
    KeyName: options.keypairName,
    SubnetId: options.subnetId,
    SecurityGroupIds: options.securityGroupIds,
    SecurityGroups: securityName === undefined ? undefined : [securityName],
    Placement: zone === undefined ? undefined : { AvailabilityZone: zone },
    IamInstanceProfile:
      instanceProfileName === undefined ? undefined : { Name: instanceProfileName },
    BlockDeviceMappings: options.blockDeviceMap?.map(({ Ebs, ...rest }) => ({
      ...rest,
      Ebs: Ebs && { DeleteOnTermination: true, ...Ebs },
    })),
    TagSpecifications: [
      { ResourceType: 'instance', Tags },
      { ResourceType: 'volume', Tags },
    ],
    InstanceMarketOptions: options.spotInstance
      ? {
          MarketType: 'spot',
          SpotOptions: { SpotInstanceType: 'one-time', MaxPrice: options.maxSpotPrice?.toString() },
        }
      : undefined,
  };
}
