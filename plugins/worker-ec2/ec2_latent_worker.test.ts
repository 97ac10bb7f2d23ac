import { randomBytes } from 'node:crypto';
import { EXCEPTION, RETRY, SUCCESS } from 'millwright/sdk';
import { configErrors, latentWorkerContract, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { EC2LatentWorker } from './mod.ts';
import { startCloud } from './test_support/cloud.ts';

const configOf = (cloud, options, command = 'true') => ({
  workers: [EC2LatentWorker({ name: 'w', buildWaitTimeout: 0, ...cloud.options, ...options })],
  builders: [{ name: 'b', workerNames: ['w'], steps: [{ type: 'ShellCommand', command }] }],
});
const callsOf = (cloud, action) => cloud.calls.filter(({ Action }) => Action === action);

latentWorkerContract('EC2LatentWorker', async (context) => {
  const cloud = await startCloud(context);
  return {
    make: (options, { flavour, command, image }) =>
      EC2LatentWorker({
        ...options,
        ...cloud.options,
        ami: `ami-${image}`,
        command,
        env: { FLAVOUR: flavour },
      }),
    instances: async () => cloud.living().map(({ instanceId }) => instanceId),
    kill: (id) => cloud.instanceOf(id).machine.kill(),
    setReachable: (isReachable) => void Object.assign(cloud, { isReachable }),
  };
});

test('starts a spot instance with user data, tags, volumes and an address', async (context) => {
  const cloud = await startCloud(context);
  cloud.faults.AttachVolume = ['VolumeInUse'];
  const options = {
    ami: 'ami-1',
    spotInstance: true,
    maxSpotPrice: 0.25,
    userData: '\uFEFF#!/bin/sh\r\necho "schön" >greeting\r\n',
    tags: { builder: { type: 'Property', name: 'buildername' } },
    placement: 'b',
    blockDeviceMap: [{ DeviceName: '/dev/xvda', Ebs: { VolumeSize: 100 } }],
    volumes: [['vol-1', '/dev/sdf']],
    elasticIp: '192.0.2.7',
  };
  const master = await startMaster(configOf(cloud, options, 'cat $TMPDIR/greeting'));
  const build = await master.build('b');
  expect([build.result, build.steps[1].stdout]).toEqual([SUCCESS, 'schön\n']);
  const [{ query, tags }] = cloud.instances;
  expect(query).toMatchObject({
    'InstanceMarketOptions.MarketType': 'spot',
    'InstanceMarketOptions.SpotOptions.SpotInstanceType': 'one-time',
    'InstanceMarketOptions.SpotOptions.MaxPrice': '0.25',
    'Placement.AvailabilityZone': 'eu-west-1b',
    'BlockDeviceMapping.1.Ebs.VolumeSize': '100',
    'BlockDeviceMapping.1.Ebs.DeleteOnTermination': 'true',
  });
  expect(tags).toContainEqual({ key: 'builder', value: 'b' });
  const attachment = { InstanceId: 'i-1', VolumeId: 'vol-1', Device: '/dev/sdf' };
  expect(callsOf(cloud, 'AttachVolume')).toMatchObject([attachment, attachment]);
  expect(callsOf(cloud, 'AssociateAddress')).toMatchObject([{ AllocationId: 'eipalloc-1' }]);
});

test.for([
  [{ validAmiLocationRegex: '.*/ci-(\\d+)' }, 'ami-ci-10'],
  [{ validAmiName: 'ci-*' }, 'ami-ci-9'],
  [{}, 'ami-other'],
])('chooses an image by %o', async ([choice, wanted], context) => {
  const cloud = await startCloud(context);
  const image = (name, day, imageOwnerId = '000000000042', imageState = 'available') => ({
    imageId: `ami-${name}`,
    name,
    imageLocation: `${imageOwnerId}/${name}`,
    creationDate: `2026-01-0${day}T00:00:00.000Z`,
    imageOwnerId,
    imageState,
  });
  cloud.images = [image('ci-9', 2), image('ci-10', 1), image('other', 3)];
  cloud.images.push(image('ci-11', 4, '000000000042', 'pending'), image('ci-12', 5, 'stranger'));
  cloud.faults.RunInstances = ['UnauthorizedOperation'];
  const master = await startMaster(configOf(cloud, { validAmiOwners: 42, ...choice }));
  expect(await master.build('b')).toMatchObject({ number: 1, result: EXCEPTION });
  expect(callsOf(cloud, 'RunInstances')).toMatchObject([{ ImageId: wanted }]);
});

test('leaves nothing running when an answer is lost, or EC2 denies a new instance', async (context) => {
  const cloud = await startCloud(context);
  cloud.faults = {
    RunInstances: ['lost'],
    AttachVolume: ['InvalidVolume.NotFound'],
    TerminateInstances: ['InvalidInstanceID.NotFound'],
  };
  const options = {
    ami: 'ami-1',
    volumes: [['vol-1', '/dev/sdf']],
    command: ['sh', '-c', 'sleep 600'],
  };
  const master = await startMaster(configOf(cloud, options));
  expect((await master.build('b')).summary).toContain('InvalidVolume.NotFound');
  await expect.poll(cloud.living).toEqual([]);
  expect([callsOf(cloud, 'RunInstances').length, cloud.instances.length]).toEqual([2, 1]);
});

test('an instance shuts itself down for good when its agent ends', async (context) => {
  const cloud = await startCloud(context);
  const options = { ami: 'ami-1', orphanTimeout: 0.2, buildWaitTimeout: 600 };
  const master = await startMaster(configOf(cloud, options));
  await master.build('b');
  cloud.isReachable = false;
  await master.stop();
  await expect.poll(cloud.living).toEqual([]);
  expect(cloud.instances[0].machine.output).toContain('Power down');
});

test('tries again when spot prices are too high', async (context) => {
  const cloud = await startCloud(context);
  cloud.faults.RunInstances = ['SpotMaxPriceTooLow'];
  const master = await startMaster(configOf(cloud, { ami: 'ami-1', spotInstance: true }));
  await master.request('b');
  await master.until(async () => (await master.store.get('builds', 1))?.complete);
  expect((await master.report(1)).result).toBe(RETRY);
});

test('refuses what EC2 would, and images of any owner', async (context) => {
  const cloud = await startCloud(context);
  const options = { validAmiName: 'ci-*', poolSize: 2, elasticIp: '192.0.2.7' };
  expect(await configErrors(configOf(cloud, options))).toEqual([
    'workers[0].ami: is required, unless validAmiOwners says whose images to choose from',
    'workers[0].elasticIp: serves one instance at a time, so a pool cannot share it',
  ]);
  const userData = randomBytes(20_000).toString('hex');
  const master = await startMaster(configOf(cloud, { ami: 'ami-1', userData }));
  expect((await master.build('b')).summary).toContain('but EC2 takes 16384');
});
