import { RESULT_NAMES } from 'millwright/sdk';

/** Such as `45 s`, `12 min` or `3 d`. */
export function roughly(seconds: number): string {
  if (seconds < 120) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 2 * 3600) return `${Math.round(seconds / 60)} min`;
  if (seconds < 2 * 86_400) return `${Math.round(seconds / 3600)} h`;
  return `${Math.round(seconds / 86_400)} d`;
}

export function resultName(result: number | null): string {
  return RESULT_NAMES[result ?? -1] ?? 'running';
}
