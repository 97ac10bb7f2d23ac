import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Named } from '../../wire/rows.ts';
import { act, type Submitted } from '../data/session.ts';
import { useLive } from '../data/use_live.ts';
import { goToSubmitted } from '../parts/action.tsx';
import { Dialog, Problem, useSubmission } from '../parts/dialog.tsx';
import { sentence } from '../parts/format.ts';
import { defaultsOf, type Field, inputsOf, isShown, type Values } from './field.ts';
import { FieldView } from './field_view.tsx';
import { Ticks } from './ticks.tsx';

interface Form {
  readonly name: string;
  readonly label: string;
  readonly builder_names: readonly string[];
  readonly all_fields: readonly Field[];
}

interface Props {
  /** That of the force scheduler. */
  name: string;
  /** Without one, the form lets its user choose among the scheduler's builders. */
  builder?: Named;
  onClose(): void;
}

export function ForceDialog({ name, builder, onClose }: Props): VNode {
  const path = `api/v2/${builder ? `builders/${builder.id}/` : ''}forceschedulers`;
  const { data, error } = useLive<{ forceschedulers: readonly Form[] }>(path, []);
  const form = data?.forceschedulers.find((it) => it.name === name);
  if (form !== undefined) return <Filling key="form" {...{ form, builder, onClose }} />;
  return (
    <Dialog title="Force a build" onClose={onClose}>
      <Problem message={data ? `There is no force scheduler “${name}” here.` : error?.message} />
      <footer>
        <button type="button" onClick={onClose}>
          Back
        </button>
      </footer>
    </Dialog>
  );
}

function Filling({ form, builder, onClose }: Omit<Props, 'name'> & { form: Form }): VNode {
  const [values, setValues] = useState(() => defaultsOf(form.all_fields));
  const [builderNames, setBuilderNames] = useState(builder ? [builder.name] : form.builder_names);
  const { isBusy, error, submit } = useSubmission(async () => {
    const path = `forceschedulers/${encodeURIComponent(form.name)}`;
    goToSubmitted(await act<Submitted>(path, 'force', { ...values, builderNames }));
  });
  const errors = error?.fields ?? {};
  const set = (more: Values): void => setValues((old) => ({ ...old, ...more }));
  const shownNames = inputsOf(form.all_fields)
    .filter(isShown)
    .map(({ fullName }) => fullName);
  const unplaced = Object.entries(errors).filter(([name]) => !shownNames.includes(name));
  return (
    <Dialog
      title={`${sentence(form.label)}${builder ? `: ${builder.name}` : ''}`}
      class="force"
      onClose={onClose}
    >
      <form onSubmit={submit}>
        {builder === undefined && (
          <Ticks
            label="Builders"
            choices={form.builder_names}
            chosen={builderNames}
            onChange={setBuilderNames}
          />
        )}
        {form.all_fields.map((field, at) => (
          <FieldView key={field.fullName ?? at} field={field} form={{ values, errors, set }} />
        ))}
        <Problem message={unplaced.map((entry) => entry.join(': ')).join('; ') || error?.message} />
        <footer>
          <button type="button" onClick={onClose}>
            Back
          </button>
          <button
            type="submit"
            class="primary"
            aria-busy={isBusy}
            disabled={builderNames.length === 0}
          >
            Start the build
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
