import {
  type Connection,
  ConnectionLost,
  fingerprint,
  type Json,
  messageOf,
  type Outcome,
  type Output,
  onAbort,
  type Primitive,
  RetryBuild,
  WorkerFileError,
} from 'millwright/sdk';
import { forever } from '../build/recorder.ts';
import type { StepScope } from './step_scope.ts';

/** Takes the output of one command. */
export interface Sink {
  /** `key` is the command's in the journal. Restores what it had put out before the restart. */
  begin(key: string, earlier: Json | undefined): Promise<void>;
  take(output: Output): void;
  /** What `begin` needs to know after a restart. */
  readonly progress: Json;
}

type CommandEntry = {
  readonly digest: string;
  readonly offset: number;
  readonly progress?: Json;
  readonly outcome?: Outcome;
};

type TransferEntry = { readonly digest: string; readonly value?: Json; readonly error?: string };

/** Runs a step's commands so that none runs twice, whatever happens to master or connection. */
export class Commands {
  readonly #scope: StepScope;
  #count = 0;

  constructor(scope: StepScope) {
    this.#scope = scope;
  }

  async run(
    primitive: Primitive,
    options: { sink?: Sink; evenIfStopped?: boolean | undefined } = {},
  ): Promise<Outcome> {
    const { ledger, watchdog, signal, abort } = this.#scope;
    const { key, id, digest, earlier } = this.#next<CommandEntry>({
      ...primitive,
      hide: undefined,
    });
    const { sink, evenIfStopped } = options;
    if (sink) await watchdog.during(sink.begin(key, earlier?.progress));
    let outcome = earlier?.outcome;
    if (outcome === undefined) {
      if (!evenIfStopped) this.#refuseIfAborted();
      const request = { id, digest, primitive, offset: earlier?.offset ?? 0 };
      outcome = await watchdog.during(this.#attend(key, request, options));
      if (ledger.isClosed) return forever();
    }
    if (outcome.kind === 'lost') throw abort(new RetryBuild(outcome.message));
    if (!evenIfStopped) signal.throwIfAborted();
    if (outcome.kind === 'exited' && outcome.killedFor === 'interrupt') {
      throw abort(new RetryBuild('the worker killed the command as it shut down'));
    }
    return outcome;
  }

  /** A transfer is not spooled: one that was cut short starts over. */
  async transfer<Value extends Json | undefined>(
    request: Json,
    attempt: (connection: Connection) => Promise<Value>,
  ): Promise<Value> {
    const { ledger, watchdog, host } = this.#scope;
    const { key, digest, earlier } = this.#next<TransferEntry>(request);
    if (earlier?.error !== undefined) throw new WorkerFileError(earlier.error);
    if (earlier !== undefined) return earlier.value as Value;
    for (;;) {
      this.#refuseIfAborted();
      const connection = await watchdog.during(this.#scope.connection());
      try {
        const value = await watchdog.during(attempt(connection));
        ledger.journal.set(key, {
          digest,
          ...(value !== undefined && { value: host.facts.mask.applyDeep(value) }),
        });
        await ledger.flush();
        return value;
      } catch (error) {
        if (connection.closed.aborted) continue;
        if (error instanceof WorkerFileError)
          ledger.journal.set(key, { digest, error: host.facts.mask.apply(error.message) });
        throw error;
      }
    }
  }

  /** The position is taken at the call, before any wait, so that a replay takes the same. */
  #next<Entry extends CommandEntry | TransferEntry>(
    request: unknown,
  ): {
    key: string;
    id: string;
    digest: string;
    earlier: Entry | undefined;
  } {
    const { ledger, host, commandPrefix, abort } = this.#scope;
    const position = this.#count++;
    const key = `command ${position}`;
    // The secrets are left out, as a hash of a weak one would give it away.
    const digest = fingerprint(host.facts.mask.applyDeep(request));
    const earlier = ledger.journal.earlier<Entry>(key);
    if (earlier === undefined ? ledger.isReplayOnly : earlier.digest !== digest) {
      throw abort(
        new RetryBuild('after the restart, the step asked for another command than before'),
      );
    }
    return { key, id: `${commandPrefix}.${position}`, digest, earlier };
  }

  #refuseIfAborted(): void {
    if (!this.#scope.ledger.isClosed) this.#scope.signal.throwIfAborted();
  }

  async #attend(
    key: string,
    request: Parameters<Connection['run']>[0],
    { sink, evenIfStopped }: { sink?: Sink; evenIfStopped?: boolean | undefined },
  ): Promise<Outcome> {
    const { ledger, host, signal } = this.#scope;
    const { id, digest } = request;
    let { offset } = request;
    let storedOffset = offset;
    const note = (outcome?: Outcome): void => {
      const upTo = offset;
      const ending = outcome && { outcome: host.facts.mask.applyDeep(outcome) };
      ledger.journal.set(key, {
        digest,
        offset,
        ...(sink && { progress: sink.progress }),
        ...ending,
      });
      ledger.afterCommit(key, () => {
        storedOffset = upTo;
        if (outcome) host.link.release(id);
        else host.link.current?.acknowledge(id, upTo);
      });
    };
    const onOutput = (output: Output): void => {
      if (ledger.isClosed) return;
      sink?.take(output);
      offset = output.offset;
      note();
    };

    for (;;) {
      const connection = await this.#scope.connection();
      const ending = connection.run({ ...request, offset }, onOutput);
      // The last acknowledgement may have been lost with the old connection.
      if (storedOffset > 0) connection.acknowledge(id, storedOffset);
      const unsubscribe = onAbort(signal, () => {
        if (!evenIfStopped && !ledger.isClosed) connection.interrupt(id, messageOf(signal.reason));
      });
      try {
        const outcome = await ending;
        note(outcome);
        return outcome;
      } catch (error) {
        if (!(error instanceof ConnectionLost && connection.closed.aborted)) throw error;
      } finally {
        unsubscribe();
      }
    }
  }
}
