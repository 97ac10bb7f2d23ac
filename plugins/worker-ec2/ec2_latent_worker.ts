import { Clock, defineLatentWorker, missingLibrary } from 'millwright/sdk';
import { Fleet } from './fleet.ts';
import { accountOptions, machineOptions } from './options.ts';

/**
 * A worker that is an EC2 instance. Its image needs cloud-init, and Node or `userData` that installs it.
 *
 * @example
 * EC2LatentWorker({ name: 'big', region: 'eu-west-1', instanceType: 'c7g.8xlarge', ami: 'ami-0abc' });
 */
export const EC2LatentWorker = defineLatentWorker({
  type: 'EC2LatentWorker',
  options: accountOptions,
  instance: machineOptions,
  needs: { clock: Clock },
  checkConfig(options, report) {
    // Later releases of version 3 are to drop Node 20.
    const advice = missingLibrary('@aws-sdk/client-ec2', '3.1184', import.meta.url);
    if (advice !== undefined) report(['type'], advice);
    const has = (key: keyof typeof options): boolean => options[key] !== undefined;
    if (!has('ami') && !has('validAmiOwners'))
      report(['ami'], 'is required, unless validAmiOwners says whose images to choose from');
    if (
      has('ami') &&
      (has('validAmiOwners') || has('validAmiName') || has('validAmiLocationRegex'))
    )
      report(['ami'], 'names one image, so it cannot go with the options that choose one');
    if (has('identifier') !== has('secretIdentifier'))
      report(['identifier'], 'goes together with secretIdentifier');
    if (has('securityName') && has('subnetId'))
      report(['securityName'], 'cannot go with subnetId. Use securityGroupIds.');
    if ((options.poolSize ?? 1) === 1) return;
    const shared = 'serves one instance at a time, so a pool cannot share it';
    if (typeof options.elasticIp === 'string') report(['elasticIp'], shared);
    if (Array.isArray(options.volumes) && options.volumes.length > 0)
      report(['volumes', 0], shared);
  },
  async provider(options, { clock }) {
    const { region, endpoint, identifier, secretIdentifier, sessionToken, pollInterval } = options;
    const { EC2 } = await import('@aws-sdk/client-ec2');
    const credentials = identifier && {
      accessKeyId: identifier,
      secretAccessKey: secretIdentifier ?? '',
      ...(sessionToken && { sessionToken }),
    };
    const ec2 = new EC2({
      region,
      ...(endpoint && { endpoint }),
      ...(credentials && { credentials }),
      requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
    });
    return new Fleet(ec2, { region, pollInterval, clock });
  },
});
