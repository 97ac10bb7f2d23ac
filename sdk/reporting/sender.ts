import { z } from 'zod';
import type { JsonObject } from '../model/mod.ts';
import { UserError } from '../plugin/mod.ts';
import { renderable, type Unrendered } from '../render/mod.ts';
import type { Markup } from './markup.ts';
import type { MessageOptions, ReportMessage } from './message.ts';
import type { FinishedReport, StartedReport } from './reports.ts';

/** The receiver will never take this report. The reporter gives it up, and says so. */
export class ReportRefused extends UserError {
  override name = 'ReportRefused';
}

/** The receiver may take this report later. Any other error that `deliver` throws counts as this. */
export class TryLater extends UserError {
  override name = 'TryLater';
  /** The seconds for which the receiver asked to be left alone. */
  readonly after: number | undefined;
  /** Whether other reports would fare no better, so that they should wait behind this one. */
  readonly holdsAll: boolean;

  constructor(reason: string, { after, holdsAll }: { after?: number; holdsAll?: boolean } = {}) {
    super(reason);
    this.after = after;
    this.holdsAll = holdsAll ?? after !== undefined;
  }
}

/** What a server said. At most 1 MiB of the body is read. */
export interface HttpAnswer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: string;
}

/** What an answer means for a report. `after` is in seconds. */
export type HttpVerdict =
  { readonly kind: 'delivered' | 'refused' } | { readonly kind: 'later'; readonly after?: number };

/** A request to a receiver. Of its address, only the host is ever logged. */
export interface HttpDelivery {
  readonly url: string;
  /** `POST` by default. */
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly json?: unknown;
  readonly form?: Readonly<Record<string, string | number | undefined>>;
  readonly basicAuth?: readonly [user: string, password: string];
  /** For answers that mean something special with this service. Nothing leaves it to the rules. */
  judge?(answer: HttpAnswer): HttpVerdict | undefined;
}

/** The options of a reporter that uses `Sender.http`. */
export const httpReporterOptions = z.object({
  verify: z.boolean().default(true).describe("False accepts any server's certificate."),
  debug: z.boolean().default(false).describe('Logs the status of each request.'),
});

/** The schema of a token or password, which may be a `Secret`. Read it with `Sender.credential`. */
export const credentialOption = renderable(z.string().min(1));

/** The schema of a service's address. A slash at its end is dropped. */
export const serviceUrl = z
  .url({ protocol: /^https?$/, error: 'expected an http or https address' })
  .transform((url) => url.replace(/\/$/, ''));

/** The options that say how much `Sender.buildJson` includes. */
export const buildJsonOptions = z.object({
  wantProperties: z.boolean().default(false),
  wantSteps: z.boolean().default(false),
  wantLogs: z.boolean().default(false).describe('The steps with their logs, up to 8 MiB in all.'),
  wantPreviousBuild: z.boolean().default(false).describe('Adds `prev_build`.'),
});

/** What a reporter has at hand during one try at one report. */
export interface Sender {
  /** Aborts when the try has taken too long, or the reporter stops. */
  readonly signal: AbortSignal;
  /** The names of the recipients that need no further try. It is kept from one try to the next. */
  readonly served: Set<string>;
  /** The value of a token, password or secret address, which is then hidden in what is logged. */
  credential(option: string | Unrendered<string>): Promise<string>;
  /**
   * Sends a request, and returns the answer if it is a success. Throws `TryLater` for no answer,
   * 408, 425, 429, 5xx or a rate limit, and `ReportRefused` for the rest.
   *
   * @example
   * await sender.http({ url, json: { text: report.title } });
   */
  http(delivery: HttpDelivery): Promise<HttpAnswer>;
  /**
   * Sends to one of several recipients, unless an earlier try has. If this one fails, the others
   * are still served: the failure is dealt with when `deliver` has ended.
   */
  part(name: string, send: () => Promise<unknown>): Promise<void>;
  /** Words the report, by the reporter's `messageOptions` or else in the default way. */
  message(options?: Partial<MessageOptions>, markup?: Markup): Promise<ReportMessage>;
  /** Runs a function of the configuration under the deadline. If it fails, the report is given up. */
  call<Value>(what: string, run: () => Value | Promise<Value>): Promise<Value>;
  /** A build as the REST API shows it, with `url`, `builder`, `buildrequest` and `buildset`. */
  buildJson(
    report: StartedReport | FinishedReport,
    wants?: Partial<z.output<typeof buildJsonOptions>>,
  ): Promise<JsonObject>;
  /** The end of a log as plain text, of at most so many bytes. */
  logText(logId: number, mostBytes: number): Promise<{ text: string; isWhole: boolean }>;
}
