import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { go, pendingBuildUrl } from '../data/route.ts';
import { act, type Submitted } from '../data/session.ts';
import { Shared, useShared } from '../data/shared.ts';
import { Dialog, Problem, useSubmission } from './dialog.tsx';

interface Order {
  /** The heading of the dialog, such as "Stop test #7". */
  readonly title: string;
  readonly consequence: string;
  /** The text of the button that does it. */
  readonly verb: string;
  readonly path: string;
  readonly method: string;
  /** Without these, the dialog asks for a reason. */
  readonly params?: object;
  readonly isDrastic?: boolean;
}

/** It is kept apart from its button, whose row may go away while somebody types a reason. */
const asked = new Shared<Order | null>(null);

/** Shows what `force` or `rebuild` has queued. */
export function goToSubmitted([buildsetId, byBuilder]: Submitted): void {
  const [only, ...others] = Object.values(byBuilder);
  go(only && others.length === 0 ? pendingBuildUrl(only) : `#/buildsets/${buildsetId}`);
}

/** A button that asks before it calls a method of the API. */
export function Action({ label, ...order }: Order & { label: string }): VNode {
  return (
    <button type="button" title={order.title} onClick={() => asked.set(order)}>
      {label}
    </button>
  );
}

export function AskedAction(): VNode | null {
  const order = useShared(asked);
  return order && <Confirmation order={order} />;
}

function Confirmation({ order }: { order: Order }): VNode {
  const [reason, setReason] = useState('');
  const close = (): void => asked.set(null);
  const { isBusy, error, submit } = useSubmission(async () => {
    const result = await act<Submitted | null>(
      order.path,
      order.method,
      order.params ?? { reason },
    );
    close();
    if (result !== null) goToSubmitted(result);
  });
  return (
    <Dialog title={order.title} onClose={close}>
      <form onSubmit={submit}>
        <p class="muted">{order.consequence}</p>
        {order.params === undefined && (
          <label class="field">
            <span>Reason (optional)</span>
            <input
              maxLength={1000}
              value={reason}
              onInput={({ currentTarget }) => setReason(currentTarget.value)}
            />
          </label>
        )}
        <Problem message={error?.message} />
        <footer>
          <button type="button" onClick={close}>
            Back
          </button>
          <button type="submit" class={order.isDrastic ? 'drastic' : 'primary'} aria-busy={isBusy}>
            {order.verb}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
