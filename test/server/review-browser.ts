import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { openLocal } from "../support/databases.js";
import { PATIENT, startServer } from "../support/processes.js";
import { startClient } from "../support/service.js";

const executablePath = process.env.TEST_CHROMIUM;
const POLL_MS = 5_000;
const PAUSE_MS = 1_000;

export const PHONE = { viewport: { width: 375, height: 667 }, isMobile: true, hasTouch: true };

export const hasBrowser = Boolean(executablePath);

/** One browser for the tests of a `describe`. What it returns starts a server and opens its page. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath,
      timeout: 0,
      args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
    });
  });
  afterAll(() => browser?.close());

  return async function open(prepare: any = () => {}, args: string[] = [], firstTab = {}) {
    const server = await startServer({ env: PATIENT, args });
    const store = openLocal(server.database);
    const { loop } = await startClient({ apiKey: server.key, feedbackSigningSecret: server.key }, server);
    await prepare(loop, store);
    const openTab = (options = {}) => visit(browser, server.link, options);
    return { server, store, loop, openTab, ...(await openTab(firstTab)) };
  };
}

async function visit(browser, link, options) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, ...options });
  page.setDefaultTimeout(0);
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (line) => /Content Security Policy/.test(line.text()) && problems.push(line.text()));
  page.on(
    "request",
    (request) => /^(data:|http:\/\/127\.0\.0\.1)/.test(request.url()) || problems.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.clock.install();
  await page.goto(link);
  const textOf = async (selector) => (await page.locator(selector).allInnerTexts()).join("\n");
  return {
    page,
    textOf,
    sees: (selector, text) => expect.poll(() => textOf(selector)).toMatch(text),
    press: (key) => page.keyboard.press(key),
    /** After a pause, so that it is never the second half of a double tap. */
    async click(name) {
      await page.clock.fastForward(PAUSE_MS);
      await page.getByRole("button", { name, exact: true }).first().click();
    },
    correction: page.locator("#correction"),
    /** The questions that are ticked. */
    ticked: async () =>
      (await page.locator(".ticks .tick:has(:checked) > .text").allInnerTexts()).map((text) => text.trim()),
    /** Until what is on show takes a verdict. */
    settled: () => page.waitForSelector(".stage[aria-busy=false]"),
    poll: () => page.clock.fastForward(POLL_MS),
    /** Stops the page's clock, so that whatever follows happens in one instant however slow the machine is. */
    freeze: async () => page.clock.pauseAt((await page.evaluate(() => Date.now())) + 20_000),
    async hold(pattern) {
      let release = () => {};
      const released = new Promise<void>((resolve) => {
        release = resolve;
      });
      await page.route(pattern, (route) => released.then(() => route.continue()), { times: 1 });
      return { release };
    },
    async violations() {
      if (!(await page.evaluate("'axe' in window")))
        await page.evaluate(
          readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"),
        );
      const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
      return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    },
  };
}
