import { readFile } from 'node:fs/promises';
import { CannotStart, type InstanceLaunch, type JsonObject } from 'millwright/sdk';
import { type Engine, EngineRefusal } from './engine.ts';
import type { ContainerOptions } from './options.ts';
import { provideImage } from './provide_image.ts';
import { tarOf } from './tar_of.ts';

export const OWNER_LABEL = 'millwright.owner';
const FOLDER = '/millwright';
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;
const NO_PROGRAM = /executable file .*not found|exec.*no such file|exec format error/i;

/** Makes a container, puts the agent and its password into it as files, and starts it. */
export async function startContainer(
  engine: Engine,
  launch: InstanceLaunch<ContainerOptions>,
): Promise<void> {
  const { id, owner, workerName, options, agent, signal, log } = launch;
  const image = await provideImage(engine, options, launch);
  const hostConfig = hostConfigOf(options);
  if (hostConfig.NetworkMode !== 'host' && LOOPBACK.test(new URL(agent.masterUrl).hostname)) {
    log(
      `warning: in a container, ${agent.masterUrl} is most likely the container itself. ` +
        "Set masterUrl, or hostConfig: { NetworkMode: 'host' }.",
    );
  }
  const files = {
    'agent.cjs': await readFile(agent.path),
    password: agent.password,
    ...(agent.ca && { 'ca.pem': agent.ca }),
  };
  const fileFlags = [`--password-file=${FOLDER}/password`];
  if (agent.ca) fileFlags.push(`--ca=${FOLDER}/ca.pem`);
  const body = {
    Image: image,
    Entrypoint: options.command,
    Cmd: [`${FOLDER}/agent.cjs`, ...agent.flags, ...fileFlags],
    Env: Object.entries(options.env).map(([name, value]) => `${name}=${value}`),
    User: options.user,
    Hostname: options.hostname,
    Labels: { [OWNER_LABEL]: owner, 'millwright.worker': workerName },
    // A volume takes files even where the root is read-only.
    Volumes: { [FOLDER]: {} },
    HostConfig: hostConfig,
  };
  try {
    signal.throwIfAborted();
    await engine.call('POST', '/containers/create', { query: { name: id }, body });
    const archive = { query: { path: FOLDER }, body: await tarOf(files) };
    await engine.call('PUT', `/containers/${id}/archive`, archive);
    signal.throwIfAborted();
    await engine.call('POST', `/containers/${id}/start`);
  } catch (error) {
    if (!(error instanceof EngineRefusal)) throw error;
    if (NO_PROGRAM.test(error.message))
      throw new CannotStart(`"${image}" cannot run ${options.command[0]}: ${error.message}`);
    const isOurMistake = error.status === 400 || /decode\(\)|unmarshal/i.test(error.message);
    throw isOurMistake ? new CannotStart(error.message) : error;
  }
}

/** Keys may be written as `NetworkMode`, `networkMode` or `network_mode`. */
function hostConfigOf({ hostConfig, volumes }: ContainerOptions): JsonObject {
  const capitalised = (key: string): string =>
    key.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
  const given = Object.fromEntries(
    Object.entries(hostConfig).map(([key, value]) => [capitalised(key), value]),
  );
  return { ...given, Binds: [...[given.Binds ?? []].flat(), ...volumes] };
}
