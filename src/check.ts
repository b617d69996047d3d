export { checkCorrections } from "./check/check-corrections.js";
export type { CorrectionToCheck } from "./check/corrections.js";
export type { Judge } from "./check/judge.js";
export type { CheckOptions } from "./check/options.js";
export type { CheckReport, CheckResult } from "./check/results.js";
