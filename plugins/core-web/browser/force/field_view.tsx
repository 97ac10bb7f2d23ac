import type { TargetedEvent, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { Problem } from '../parts/dialog.tsx';
import { sentence } from '../parts/format.ts';
import { consequences, type Field, inputsOf, isShown, type Value, type Values } from './field.ts';
import { Ticks } from './ticks.tsx';

interface Props {
  field: Field;
  form: {
    readonly values: Values;
    readonly errors: Readonly<Record<string, string>>;
    set(values: Values): void;
  };
}

const tidy = (label: string): string => sentence(label.replace(/:\s*$/, ''));

export function FieldView({ field, form }: Props): VNode | null {
  if (!isShown(field)) return null;
  if (field.fields !== undefined) return <Group field={field} form={form} />;
  return (
    <div>
      <Input field={field} form={form} />
      {field.tooltip && <p class="hint">{field.tooltip}</p>}
      <Problem message={form.errors[field.fullName ?? '']} />
    </div>
  );
}

function Group({ field, form }: Props): VNode {
  const [tab, setTab] = useState(0);
  const children = (field.fields ?? []).filter(isShown);
  const hasTabs = field.layout === 'tabs';
  const isWrong = (child: Field): boolean =>
    inputsOf([child]).some(({ fullName }) => Object.hasOwn(form.errors, fullName ?? ''));
  return (
    <fieldset style={{ '--columns': hasTabs ? 1 : Math.min(field.columns ?? 1, 2) }}>
      {field.label && <legend>{tidy(field.label)}</legend>}
      {hasTabs && (
        <div class="tabs">
          {children.map((child, at) => (
            <button
              key={child.fullName ?? at}
              type="button"
              aria-current={at === tab}
              onClick={() => setTab(at)}
            >
              {tidy(child.tablabel || child.label) || at + 1}
              {isWrong(child) && <span class="total bad">wrong</span>}
            </button>
          ))}
        </div>
      )}
      {children.map(
        (child, at) =>
          (!hasTabs || at === tab) && (
            <FieldView key={child.fullName ?? at} field={child} form={form} />
          ),
      )}
    </fieldset>
  );
}

function Input({ field, form }: Props): VNode {
  const name = field.fullName ?? '';
  const value = form.values[name] ?? '';
  const label = tidy(field.label);
  const set = (next: Value): void => form.set({ [name]: next, ...consequences(field, next) });
  if (field.type === 'bool') {
    return (
      <label class="tick">
        <input type="checkbox" checked={value === true} onChange={() => set(value !== true)} />
        {label}
      </label>
    );
  }
  if (field.multiple && field.choices && field.strict !== false) {
    const chosen = [value].flat().map(String).filter(Boolean);
    return <Ticks label={label} choices={field.choices} chosen={chosen} onChange={set} />;
  }
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: it is inside Control
    <label class="field">
      <span>
        {label}
        {field.multiple && ' (one a line)'}
        {field.required && <span class="faint"> (required)</span>}
      </span>
      <Control field={field} value={value} isWrong={Object.hasOwn(form.errors, name)} set={set} />
    </label>
  );
}

interface ControlProps {
  field: Field;
  value: Value;
  isWrong: boolean;
  set(value: Value): void;
}

function Control({ field, value, isWrong, set }: ControlProps): VNode {
  const listId = useId();
  const { type, multiple, choices = [] } = field;
  const shared = {
    value: [value].flat().join('\n'),
    required: field.required,
    'aria-invalid': isWrong,
    onInput: ({ currentTarget: { value: text } }: { currentTarget: { value: string } }) =>
      set(multiple ? text.split('\n') : text),
  };
  const options = choices.map((choice) => (
    <option key={choice} value={choice}>
      {choice}
    </option>
  ));
  async function readFile({
    currentTarget: input,
  }: TargetedEvent<HTMLInputElement>): Promise<void> {
    const file = input.files?.[0];
    // A character takes at most four bytes. The master checks the exact length.
    const isTooLarge = file !== undefined && file.size > 4 * (field.maxsize ?? 2 ** 24);
    input.setCustomValidity(isTooLarge ? 'This file is too large.' : '');
    set(file && !isTooLarge ? await textOf(file) : '');
  }
  if (type === 'fixed') return <output>{String(field.default)}</output>;
  if (type === 'file') return <input type="file" required={field.required} onChange={readFile} />;
  if (type === 'textarea' || multiple)
    return <textarea rows={Math.min(field.rows ?? 3, 8)} {...shared} />;
  if (type === 'int') return <input type="number" step={1} {...shared} />;
  if (type !== 'list') return <input autocapitalize="off" spellcheck={false} {...shared} />;
  if (field.strict !== false) {
    return (
      <select {...shared}>
        {!choices.includes(shared.value) && <option value="">Choose…</option>}
        {options}
      </select>
    );
  }
  return (
    <>
      <input type="text" list={listId} {...shared} />
      <datalist id={listId}>{options}</datalist>
    </>
  );
}

/** Some editors and shells save text as UTF-16, with a mark in front that says so. */
async function textOf(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[bytes.slice(0, 2).join()];
  return new TextDecoder(encoding).decode(bytes);
}
