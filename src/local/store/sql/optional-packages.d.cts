export interface Attempt {
  driver?: unknown;
  error?: unknown;
}

export function libsql(): Attempt;
export function pg(): Attempt;
