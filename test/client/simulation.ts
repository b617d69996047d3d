// A client on fake timers and a fetch of our own, for what takes minutes or hours.
import { AgentLoop } from "agentloop-langchain";
import fc from "fast-check";
import { afterEach, beforeEach, vi } from "vitest";
import { collectErrors } from "../support/helpers.js";

/** Fakes the timers of a file's tests, and gives the back-off the same jitter in every run. */
export function onSimulatedTime() {
  const jitter = fc.sample(fc.noBias(fc.nat(999)), 1_009);
  const { random } = Math;
  beforeEach(() => {
    let draws = 0;
    Math.random = () => jitter[draws++ % jitter.length] / 1_000;
    vi.useFakeTimers();
  });
  afterEach(() => {
    Math.random = random;
    vi.useRealTimers();
  });
}

export const reply = (status, headers = {}) => ({
  status,
  headers: new Headers(headers),
  text: async () => "{}",
});

export function simulate(answer, options = {}) {
  const requests: any[] = [];
  const { errors, onError } = collectErrors();
  const fetch = async (url, { body }): Promise<any> => {
    const request = { url, ...JSON.parse(body), at: Date.now(), status: 0 };
    requests.push(request);
    const response = await answer(request);
    request.status = response.status;
    return response;
  };
  const loop = new AgentLoop({ apiKey: "k", fetch, onError, ...options });
  const accepted = () =>
    requests.filter(({ status, question }) => status === 200 && question).map(({ question }) => question);
  const finish = async (promise) => {
    await vi.advanceTimersByTimeAsync(0);
    return promise;
  };
  const totals = () => finish(loop.flush({ timeoutMs: 0 }));
  return { loop, requests, errors, accepted, totals, close: () => finish(loop.close({ timeoutMs: 0 })) };
}
