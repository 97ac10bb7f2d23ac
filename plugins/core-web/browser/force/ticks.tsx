import type { VNode } from 'preact';

interface Props {
  label: string;
  choices: readonly string[];
  chosen: readonly string[];
  onChange(chosen: readonly string[]): void;
}

/** A choice of several among some texts. */
export function Ticks({ label, choices, chosen, onChange }: Props): VNode {
  const toggle = (name: string): void =>
    onChange(chosen.includes(name) ? chosen.filter((it) => it !== name) : [...chosen, name]);
  const hasAll = choices.every((name) => chosen.includes(name));
  return (
    <fieldset class="ticks">
      <legend>
        {label}
        {choices.length > 3 && (
          <button type="button" class="quiet" onClick={() => onChange(hasAll ? [] : choices)}>
            {hasAll ? 'None' : 'All'}
          </button>
        )}
      </legend>
      {choices.map((name) => (
        <label key={name} class="tick">
          <input type="checkbox" checked={chosen.includes(name)} onChange={() => toggle(name)} />
          {name}
        </label>
      ))}
    </fieldset>
  );
}
