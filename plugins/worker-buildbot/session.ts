import { randomBytes } from 'node:crypto';
import { encode } from '@msgpack/msgpack';
import { type Deferred, deferred, onAbort, UserError, type WorkerSocket } from 'millwright/sdk';
import { ProtocolError } from 'millwright/sdk/protocol';
import { type Message, parseMessage } from './parse_message.ts';
import { type Ending, type Listener, RemoteCommand } from './remote_command.ts';

type Fields = Readonly<Record<string, unknown>>;

/** A worker answered a request with an exception. */
class Refusal extends UserError {}

/** Requests and commands on a worker's socket. Once that has closed, all of them reject. */
export class Session {
  readonly socket: WorkerSocket;
  /** Sets the ids of its commands apart from those of earlier connections, which may still run. */
  readonly name = randomBytes(6).toString('hex');
  readonly #calls = new Map<number, Deferred<unknown>>();
  readonly #commands = new Map<string, RemoteCommand>();
  #lastCall = 0;
  #lastId = 0;

  constructor(socket: WorkerSocket) {
    this.socket = socket;
    socket.onMessage = (data, isBinary) => {
      if (!isBinary) throw new ProtocolError('a message is text');
      this.#receive(parseMessage(data));
    };
    onAbort(socket.closed, () => {
      for (const call of this.#calls.values()) call.reject(socket.closed.reason);
      for (const { ended } of this.#commands.values()) ended.reject(socket.closed.reason);
    });
  }

  async call(op: string, fields: Fields = {}): Promise<unknown> {
    const number = ++this.#lastCall;
    this.#send({ ...fields, op, seq_number: number });
    this.socket.closed.throwIfAborted();
    const call = deferred<unknown>();
    this.#calls.set(number, call);
    return call.promise;
  }

  /** Makes a request whose fate is of no concern. */
  tell(op: string, fields: Fields = {}): void {
    this.call(op, fields).catch(() => {});
  }

  newId(): string {
    return `${this.name}-${++this.#lastId}`;
  }

  /** Runs one of the worker's commands to its end. */
  run(name: string, args: Fields, listener: Listener = {}, id = this.newId()): Promise<Ending> {
    const command = new RemoteCommand(listener);
    this.#commands.set(id, command);
    this.call('start_command', { command_id: id, command_name: name, args }).catch(
      (error: unknown) =>
        error instanceof Refusal ? command.complete(error.message) : command.ended.reject(error),
    );
    return command.ended.promise.finally(() => this.#commands.delete(id));
  }

  interrupt(id: string): void {
    // The true reason may hold a secret, and the worker would only write it to its own log.
    this.tell('interrupt_command', { command_id: id, why: 'the master asked for it' });
  }

  #send(message: Fields): void {
    this.socket.send(encode(message), true);
  }

  #receive(message: Message): void {
    const { seq_number } = message;
    if (message.op === 'response') {
      const call = this.#calls.get(seq_number);
      if (call === undefined) throw new ProtocolError('an answer that nobody asked for');
      this.#calls.delete(seq_number);
      const { result, is_exception } = message;
      if (!is_exception) call.resolve(result);
      else call.reject(new Refusal(typeof result === 'string' ? result.slice(0, 1000) : 'no'));
      return;
    }
    const command = this.#commands.get(message.command_id);
    if (command === undefined) throw new ProtocolError('word of a command that does not run');
    const respond = (result: unknown = null): void =>
      this.#send({ op: 'response', seq_number, result });
    const answer = command.take(message);
    if (answer === undefined) respond();
    else void answer.then(respond);
  }
}
