import { resolve } from 'node:path';
import type { CoreV1Api, KubeConfig } from '@kubernetes/client-node';
import { isPlainObject, messageOf, UserError } from 'millwright/sdk';
import type { ClusterOptions } from './options.ts';

const CALL_DEADLINE_MS = 60_000;

/** The cluster has answered, with an error. */
export class ClusterRefusal extends UserError {
  override name = 'ClusterRefusal';
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** For `catch`: takes "there is no such thing" as an answer. */
export function unlessAbsent(error: unknown): undefined {
  if (!(error instanceof ClusterRefusal) || error.status !== 404) throw error;
}

export interface Cluster {
  readonly namespace: string;
  /** Makes a call, and puts the cluster's own words in place of the client's dump of the reply. */
  ask<Answer>(call: (api: CoreV1Api) => Promise<Answer>): Promise<Answer>;
}

/** Loads the client library, and reads the credentials. It makes no call yet. */
export async function openCluster(options: ClusterOptions, basedir: string): Promise<Cluster> {
  const client = await import('@kubernetes/client-node');
  const config = new client.KubeConfig();
  try {
    load(config, options.kubeConfig, basedir);
  } catch (error) {
    // The YAML parser goes on to quote the file, which holds credentials.
    throw new UserError(`kubeConfig: ${messageOf(error).split('\n')[0]}`);
  }
  const context = config.getContextObject(config.getCurrentContext());
  const server = context && config.getCluster(context.cluster)?.server;
  if (!server) throw new UserError(`kubeConfig: no context "${config.getCurrentContext()}"`);
  const api = new client.CoreV1Api(
    client.createConfiguration({
      baseServer: new client.ServerConfiguration(server.replace(/\/+$/, ''), {}),
      authMethods: { default: config },
      promiseMiddleware: [
        {
          async pre(request) {
            request.setSignal(AbortSignal.timeout(CALL_DEADLINE_MS));
            return request;
          },
          post: async (response) => response,
        },
      ],
    }),
  );
  return {
    namespace: options.namespace ?? context.namespace ?? 'default',
    ask: (call) =>
      call(api).catch((error: unknown) => {
        if (!(error instanceof client.ApiException))
          throw new UserError(`cannot reach the cluster at ${server}: ${messageOf(error)}`);
        const said = wordsOf(error.body) ?? 'no reason given';
        throw new ClusterRefusal(error.code, `the cluster answered ${error.code}: ${said}`);
      }),
  };
}

function load(config: KubeConfig, given: ClusterOptions['kubeConfig'], basedir: string): void {
  if (given === 'inCluster') {
    if (!process.env.KUBERNETES_SERVICE_HOST) throw new Error('the master runs in no cluster');
    config.loadFromCluster();
  } else if ('path' in given) {
    config.loadFromFile(resolve(basedir, given.path));
    if (given.context !== undefined) config.setCurrentContext(given.context);
  } else {
    const { server, token, ca, cert, key } = given;
    const data = (pem: string | undefined): string => Buffer.from(pem ?? '').toString('base64');
    config.loadFromClusterAndUser(
      // The client refuses plain http, as of `kubectl proxy`, without this flag.
      { name: 'cluster', server, caData: data(ca), skipTLSVerify: server.startsWith('http:') },
      { name: 'user', token: token ?? '', certData: data(cert), keyData: data(key) },
    );
  }
}

function wordsOf(body: unknown): string | undefined {
  if (isPlainObject(body)) return typeof body.message === 'string' ? body.message : undefined;
  if (typeof body !== 'string') return undefined;
  try {
    return wordsOf(JSON.parse(body));
  } catch {
    return body.slice(0, 500) || undefined;
  }
}
