import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { requireProgram, scratchFolder } from 'millwright/sdk/testing';
import { onTestFinished, vi } from 'vitest';
import { machineRoom } from '../../../test/test_support/machines.ts';

const KEY = 'AKIDEXAMPLE';
/** The library that cloud-init reads user data with. */
const UNPACK = `import base64, email, gzip, json, sys
message = email.message_from_bytes(gzip.decompress(base64.b64decode(sys.stdin.read())))
parts = sorted(message.get_payload(), key=lambda part: part.get_filename())
print(json.dumps([part.get_payload(decode=True).decode() for part in parts]))`;
/** A function comes before any program, so the script cannot shut this machine down. */
const POWER_SWITCH = 'shutdown() { echo "reboot: Power down"; exit 0; }';

const xml = (value) => {
  if (Array.isArray(value)) return value.map((item) => xml({ item })).join('');
  if (typeof value !== 'object')
    return String(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const fields = Object.entries(value).filter(([, item]) => item !== undefined);
  return fields.map(([name, item]) => `<${name}>${xml(item)}</${name}>`).join('');
};

/** Pages hold one entry, which the API allows whatever `MaxResults` says. */
function pageOf(all, { NextToken = '0' }) {
  const at = Number(NextToken);
  return [all.slice(at, at + 1), at + 1 < all.length ? at + 1 : undefined];
}

function passes(query, facts) {
  const valuesOf = (prefix) => Object.keys(query).filter((key) => key.startsWith(prefix));
  return valuesOf('Filter.')
    .filter((key) => key.endsWith('.Name'))
    .every((key) =>
      valuesOf(key.replace('Name', 'Value.')).some((it) =>
        new RegExp(`^${query[it].replaceAll('*', '.*')}$`).test(facts[query[key]]),
      ),
    );
}

/** The EC2 Query API, whose instances are processes of this machine that run their user data. */
export async function startCloud(context) {
  requireProgram(context, 'python3', 'python3');
  const nowhere = `${scratchFolder()}/none`;
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  vi.stubEnv('AWS_CONFIG_FILE', nowhere).stubEnv('AWS_SHARED_CREDENTIALS_FILE', nowhere);
  onTestFinished(() => void vi.unstubAllEnvs());
  const boot = machineRoom();
  /** `faults` holds, by action, the error codes of its next calls. `lost` comes after the effect. */
  const cloud = { instances: [], images: [], calls: [], faults: {}, isReachable: true };
  const refusal = (code, message = `refused with ${code}`) =>
    Object.assign(new Error(message), { code });
  const instanceOf = (id) => cloud.instances.find(({ instanceId }) => instanceId === id);
  const stateOf = ({ machine, query, isTerminated, looks }) => {
    if (machine.status === undefined) return looks > 1 ? 'running' : 'pending';
    const terminates = isTerminated || query.InstanceInitiatedShutdownBehavior === 'terminate';
    return terminates ? 'terminated' : 'stopped';
  };
  const whenRunning = ({ InstanceId }) => {
    if (stateOf(instanceOf(InstanceId)) !== 'running') throw refusal('InvalidParameterValue');
    return {};
  };

  const actions = {
    RunInstances(query) {
      const { ImageId, ClientToken, UserData } = query;
      if (ImageId.includes('absent'))
        throw refusal('InvalidAMIID.NotFound', `The image id '[${ImageId}]' does not exist`);
      let instance = cloud.instances.find((it) => it.query.ClientToken === ClientToken);
      if (instance === undefined) {
        const parts = JSON.parse(execFileSync('python3', ['-c', UNPACK], { input: UserData }));
        const machine = boot(['sh', '-c', [POWER_SWITCH, ...parts].join('\n')]);
        const keys = Object.keys(query).filter((it) => /^TagSpecification\.1\..*Key$/.test(it));
        const tags = keys.map((it) => ({
          key: query[it],
          value: query[it.replace(/Key$/, 'Value')],
        }));
        instance = {
          instanceId: `i-${cloud.instances.length + 1}`,
          query,
          tags,
          machine,
          looks: 0,
        };
        cloud.instances.push(instance);
      }
      return { instancesSet: [{ instanceId: instance.instanceId }] };
    },
    DescribeInstances(query) {
      const matching = cloud.instances.filter((it) => {
        const tags = Object.fromEntries(it.tags.map(({ key, value }) => [`tag:${key}`, value]));
        return passes(query, { ...tags, 'instance-state-name': stateOf(it) });
      });
      // The first look does not find a new instance, and the second finds it pending.
      const [page, nextToken] = pageOf(
        matching.filter((it) => it.looks > 0),
        query,
      );
      const reservationSet = page.map((it) => ({
        instancesSet: [
          { instanceId: it.instanceId, instanceState: { name: stateOf(it) }, tagSet: it.tags },
        ],
      }));
      for (const it of matching) it.looks++;
      return { reservationSet, nextToken };
    },
    async TerminateInstances(query) {
      const instance = Object.assign(instanceOf(query['InstanceId.1']), { isTerminated: true });
      await instance.machine.kill();
      return {};
    },
    DescribeImages(query) {
      const matching = cloud.images.filter(
        (it) =>
          it.imageOwnerId === query['Owner.1'] && passes(query, { ...it, state: it.imageState }),
      );
      const [imagesSet, nextToken] = pageOf(matching, query);
      return { imagesSet, nextToken };
    },
    GetConsoleOutput: ({ InstanceId }) => ({
      output: Buffer.from(instanceOf(InstanceId).machine.output).toString('base64'),
    }),
    DescribeAddresses: () => ({ addressesSet: [{ allocationId: 'eipalloc-1' }] }),
    AssociateAddress: whenRunning,
    AttachVolume: whenRunning,
  };

  const server = createServer(async (request, reply) => {
    if (!cloud.isReachable) return request.destroy();
    const query = Object.fromEntries(new URLSearchParams(await text(request)));
    cloud.calls.push(query);
    try {
      const signer = `AWS4-HMAC-SHA256 Credential=${KEY}/`;
      if (!request.headers.authorization?.startsWith(signer)) throw refusal('AuthFailure');
      const fault = cloud.faults[query.Action]?.shift();
      if (fault && fault !== 'lost') throw refusal(fault);
      const answer = await actions[query.Action](query);
      if (fault) request.socket.destroy();
      else reply.end(xml({ [`${query.Action}Response`]: answer }));
    } catch ({ code, message }) {
      const Errors = { Error: { Code: code, Message: message } };
      reply.writeHead(400).end(xml({ Response: { Errors, RequestID: '1' } }));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const options = {
    endpoint: `http://127.0.0.1:${server.address().port}`,
    region: 'eu-west-1',
    identifier: KEY,
    secretIdentifier: 'not a real key',
    instanceType: 't4g.nano',
    pollInterval: 0.05,
    workdir: 'work',
  };
  const living = () => cloud.instances.filter((it) => stateOf(it) !== 'terminated');
  return Object.assign(cloud, { options, living, instanceOf });
}
