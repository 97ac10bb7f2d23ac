import type { JsonObject } from '../model/mod.ts';
import { token, UserError } from '../plugin/mod.ts';
import type { AddedBuildset, Transaction } from '../store/mod.ts';

/** A filled-in form. Whoever passes it on has checked that its owner may force these builders. */
export interface ForceOrder {
  /** Who asks. Without it, the form's own `username` field says. */
  readonly owner?: string;
  /** By default all of the form's builders. */
  readonly builderNames?: readonly string[];
  /** By the full names of the fields, such as `reason`, `branch` or `lib_revision`. */
  readonly values: JsonObject;
  /** Further writes, which are committed with the buildset. */
  also?(tx: Transaction, added: AddedBuildset): Promise<void>;
  /** Further properties. One that a field of the form sets keeps the form's value. */
  readonly properties?: JsonObject;
}

/** A way to start builds by hand, such as a `ForceScheduler` offers. */
export interface ForceForm {
  /** The name of its scheduler. */
  readonly name: string;
  readonly label: string;
  readonly buttonName: string;
  readonly builderNames: readonly string[];
  /** Its fields, in the shape of Buildbot's `all_fields`, with the choices for one builder or all. */
  describe(builderName?: string): Promise<JsonObject[]>;
  /**
   * Stores a buildset. Throws an `InvalidForm` for wrong values, and another `UserError` if the
   * scheduler is disabled.
   *
   * @example
   * await form.force({ owner: 'admin', builderNames: ['test'], values: { branch: 'main' } });
   */
  force(order: ForceOrder): Promise<AddedBuildset>;
}

/** The forms of the configuration. */
export interface Forcing {
  /** Offers a form until the signal aborts. */
  register(form: ForceForm, signal: AbortSignal): void;
  get(name: string): ForceForm | undefined;
  /** All of them, or those that can force one builder, in the order of their names. */
  list(builderName?: string): readonly ForceForm[];
}

/** The forms with which people start builds. */
export const Forcing = token<Forcing>('forcing');

/** Some fields of a form hold wrong values. */
export class InvalidForm extends UserError {
  override name = 'InvalidForm';
  /** What is wrong, by the full name of the field. */
  readonly errors: Readonly<Record<string, string>>;

  constructor(errors: Readonly<Record<string, string>>) {
    const lines = Object.entries(errors).map(([name, error]) => `${name}: ${error}`);
    super(lines.join('; '));
    this.errors = errors;
  }
}
