import type { EC2, Filter, Instance } from '@aws-sdk/client-ec2';
import {
  CannotStart,
  type Clock,
  type InstanceLaunch,
  type LatentProvider,
  messageOf,
  type StartProgress,
  sleep,
  UserError,
} from 'millwright/sdk';
import { chooseImage } from './choose_image.ts';
import type { MachineOptions } from './options.ts';
import { ID_TAG, OWNER_TAG, runRequestOf } from './run_request_of.ts';

/** EC2 is eventually consistent: for so long, it may deny an instance that it has just started. */
const SETTLING_TIME = 300;
const UNKNOWN_INSTANCE = 'InvalidInstanceID.NotFound';
const LASTING = /^(Invalid|Missing|Unsupported|AuthFailure|Unauthorized|OptInRequired|Blocked)/;
const NOT_YET = /^(VolumeInUse|IncorrectState|IncorrectInstanceState|InvalidInstanceID)/;
const UNENDED = {
  Name: 'instance-state-name',
  Values: ['pending', 'running', 'stopping', 'stopped'],
};

const nameOf = (error: unknown): string => (error instanceof Error ? error.name : 'Error');
const byId = (id: string): Filter => ({ Name: `tag:${ID_TAG}`, Values: [id] });

interface FleetSettings {
  readonly region: string;
  readonly pollInterval: number;
  readonly clock: Clock;
}

/** The instances of one account in one region, found by their tags. */
export class Fleet implements LatentProvider<MachineOptions> {
  readonly #ec2: EC2;
  readonly #settings: FleetSettings;
  readonly #launched = new Map<string, { readonly instanceId: string; readonly at: number }>();

  constructor(ec2: EC2, settings: FleetSettings) {
    this.#ec2 = ec2;
    this.#settings = settings;
  }

  async start(launch: InstanceLaunch<MachineOptions>): Promise<void> {
    try {
      await this.#start(launch);
    } catch (error) {
      if (error instanceof UserError) throw error;
      const message = `${nameOf(error)}: ${messageOf(error)}`;
      throw LASTING.test(nameOf(error)) ? new CannotStart(message) : new UserError(message);
    }
  }

  async stop(id: string): Promise<void> {
    const InstanceIds = await this.#instanceIdsOf(id);
    try {
      if (InstanceIds.length > 0) await this.#ec2.terminateInstances({ InstanceIds });
    } catch (error) {
      if (nameOf(error) !== UNKNOWN_INSTANCE || this.#isSettling(id)) throw error;
    }
    this.#launched.delete(id);
  }

  async list(owner: string): Promise<string[]> {
    const instances = await this.#find([{ Name: `tag:${OWNER_TAG}`, Values: [owner] }, UNENDED]);
    return instances.flatMap(({ Tags }) => Tags?.find(({ Key }) => Key === ID_TAG)?.Value ?? []);
  }

  async watch(id: string, { signal }: StartProgress): Promise<string> {
    for (;;) {
      const { ending } = await this.#look(id);
      if (ending !== undefined) return ending;
      await this.#pause(signal);
    }
  }

  async output(id: string): Promise<string> {
    const [InstanceId] = await this.#instanceIdsOf(id);
    if (InstanceId === undefined) return '';
    // Only Nitro instances offer the latest output; others have what was last posted.
    const { Output = '' } = await this.#ec2
      .getConsoleOutput({ InstanceId, Latest: true })
      .catch(() => this.#ec2.getConsoleOutput({ InstanceId }));
    return Buffer.from(Output, 'base64').toString();
  }

  async #start(launch: InstanceLaunch<MachineOptions>): Promise<void> {
    const { id, options, signal, log } = launch;
    const { region, clock } = this.#settings;
    const image = await chooseImage(this.#ec2, options, signal);
    const AllocationId = options.elasticIp && (await this.#allocationOf(options.elasticIp));
    signal.throwIfAborted();
    const { Instances } = await this.#ec2.runInstances(runRequestOf(launch, { image, region }));
    const InstanceId = Instances?.[0]?.InstanceId;
    if (InstanceId === undefined) throw new UserError('EC2 named no instance in its answer');
    this.#launched.set(id, { instanceId: InstanceId, at: clock.now() });
    log(`launched ${InstanceId}: ${options.instanceType}, from ${image}`);

    for (const [VolumeId, Device] of options.volumes) {
      log(`attaching ${VolumeId} as ${Device}`);
      await this.#onceRunning(launch, () =>
        this.#ec2.attachVolume({ InstanceId, VolumeId, Device }),
      );
    }
    if (!AllocationId) return;
    log(`giving it the address ${options.elasticIp}`);
    await this.#onceRunning(launch, () => this.#ec2.associateAddress({ InstanceId, AllocationId }));
  }

  async #allocationOf(address: string): Promise<string> {
    const { Addresses } = await this.#ec2.describeAddresses({ PublicIps: [address] });
    const allocation = Addresses?.[0]?.AllocationId;
    if (allocation === undefined) throw new CannotStart(`the account has no address ${address}`);
    return allocation;
  }

  /** A volume may still be held by the last instance, while that shuts down. */
  async #onceRunning(
    { id, signal, log }: InstanceLaunch<MachineOptions>,
    act: () => Promise<unknown>,
  ): Promise<void> {
    for (let said = ''; ; await this.#pause(signal)) {
      const { isRunning, ending } = await this.#look(id);
      if (ending !== undefined) throw new UserError(ending);
      if (!isRunning) continue;
      try {
        await act();
        return;
      } catch (error) {
        if (!NOT_YET.test(nameOf(error))) throw error;
        if (said !== messageOf(error)) log(`waiting: ${messageOf(error)}`);
        said = messageOf(error);
      }
    }
  }

  async #look(id: string): Promise<{ isRunning?: boolean; ending?: string }> {
    const [instance] = await this.#find([byId(id)]);
    if (instance === undefined)
      return this.#isSettling(id) ? {} : { ending: 'the instance no longer exists' };
    const { InstanceId, State, StateReason } = instance;
    if (State?.Name === 'pending' || State?.Name === 'running')
      return { isRunning: State.Name === 'running' };
    const why = StateReason?.Message ? ` (${StateReason.Message})` : '';
    return { ending: `the instance ${InstanceId} is ${State?.Name}${why}` };
  }

  async #instanceIdsOf(id: string): Promise<string[]> {
    const known = this.#launched.get(id);
    if (known !== undefined) return [known.instanceId];
    return (await this.#find([byId(id)])).flatMap(({ InstanceId }) => InstanceId ?? []);
  }

  async #find(Filters: Filter[]): Promise<Instance[]> {
    const found: Instance[] = [];
    let NextToken: string | undefined;
    do {
      const page = await this.#ec2.describeInstances({ Filters, MaxResults: 1000, NextToken });
      found.push(...(page.Reservations ?? []).flatMap(({ Instances }) => Instances ?? []));
      NextToken = page.NextToken;
    } while (NextToken);
    return found;
  }

  #isSettling(id: string): boolean {
    const launched = this.#launched.get(id);
    return launched !== undefined && this.#settings.clock.now() < launched.at + SETTLING_TIME;
  }

  #pause(signal: AbortSignal): Promise<void> {
    return sleep(this.#settings.clock, this.#settings.pollInterval, signal);
  }
}
