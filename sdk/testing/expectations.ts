import { expect } from 'vitest';
import type { Channel, FilePrimitive, Json, Outcome, Primitive, ShellPrimitive } from '../mod.ts';
import { type Answer, exited } from './scripted_worker.ts';

/** A primitive that a step should ask for, and what the worker then does. */
export class Expectation {
  readonly wanted: Partial<Primitive>;
  readonly #output: [Channel, string][] = [];
  #outcome: Outcome;

  constructor(wanted: Partial<Primitive>, outcome: Outcome) {
    this.wanted = wanted;
    this.#outcome = outcome;
  }

  stdout(text: string): this {
    return this.#prints('stdout', text);
  }

  stderr(text: string): this {
    return this.#prints('stderr', text);
  }

  /** Content for a watched file, by the name of its log. */
  logFile(name: string, text: string): this {
    return this.#prints(`file:${name}`, text);
  }

  exit(exitCode: number): this {
    return this.ends(exited(exitCode));
  }

  /** The answer of a file primitive. */
  answers(value: Json): this {
    return this.ends({ kind: 'done', value });
  }

  ends(outcome: Outcome): this {
    this.#outcome = outcome;
    return this;
  }

  /** Throws if the primitive is another than the expected one. */
  play: Answer = (primitive, { print }) => {
    expect(primitive).toMatchObject(this.wanted);
    for (const [channel, text] of this.#output) print(channel, text);
    return this.#outcome;
  };

  #prints(channel: Channel, text: string): this {
    this.#output.push([channel, text]);
    return this;
  }
}

/**
 * Expects a command, which succeeds silently unless told otherwise.
 *
 * @example
 * expectShell(['make'], { workdir: '/worker/test/build' }).stderr('no rule\n').exit(2);
 */
export function expectShell(
  command: ShellPrimitive['command'],
  options: Partial<ShellPrimitive> = {},
): Expectation {
  return new Expectation({ kind: 'shell', command, ...options }, exited(0));
}

/**
 * Expects a file primitive, which answers null unless told otherwise.
 *
 * @example
 * expectFiles({ kind: 'listdir', path: '/worker/test/build' }).answers(['Makefile']);
 */
export function expectFiles(primitive: FilePrimitive): Expectation {
  return new Expectation(primitive, { kind: 'done', value: null });
}
