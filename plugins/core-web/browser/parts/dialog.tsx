import type { ComponentChildren, TargetedEvent, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type Refusal, refusalOf } from '../data/request.ts';
import { sentence } from './format.ts';

interface DialogProps {
  title: string;
  class?: string;
  onClose(): void;
  children: ComponentChildren;
}

/** A modal dialog, open for as long as it is drawn. The browser keeps the focus inside it. */
export function Dialog({ title, class: kind, onClose, children }: DialogProps): VNode {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    // Closing it gives the focus back to where it was.
    return () => dialog?.close();
  }, []);
  function cancel(event: Event): void {
    // A file input that is dismissed sends the same event.
    if (event.target === element.current) onClose();
  }
  return (
    <dialog ref={element} class={kind} aria-label={title} onCancel={cancel}>
      <h2>{title}</h2>
      {children}
    </dialog>
  );
}

interface Submission {
  readonly isBusy: boolean;
  readonly error: Refusal | undefined;
  submit(event: TargetedEvent<HTMLFormElement>): Promise<void>;
}

/** The state of a form that is sent to the master, once at a time. */
export function useSubmission(send: (values: FormData) => Promise<unknown>): Submission {
  const [{ isBusy, error }, setState] = useState<{ isBusy: boolean; error?: Refusal }>({
    isBusy: false,
  });
  async function submit(event: TargetedEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    if (isBusy) return;
    setState({ isBusy: true });
    try {
      await send(new FormData(event.currentTarget));
      setState({ isBusy: false });
    } catch (thrown) {
      setState({ isBusy: false, error: refusalOf(thrown) });
    }
  }
  return { isBusy, error, submit };
}

export function Problem({ message }: { message: string | undefined }): VNode | null {
  return message ? (
    <p class="problem" role="alert">
      {sentence(message)}
    </p>
  ) : null;
}
