import { expect, test, vi } from "vitest";

async function demo(...args: string[]) {
  const lines: string[] = [];
  vi.spyOn(console, "log").mockImplementation((line) => void lines.push(line));
  vi.spyOn(process, "argv", "get").mockReturnValue(["node", "demo", ...args]);
  vi.resetModules();
  await import("../../examples/demo.js");
  return lines.join("\n");
}

test.each([
  [[]],
  [["May I bring my {dog}?", "No.\n\nOnly guide dogs, at $5 a {day}."]],
  [["退款需要多久？", "7个工作日。", "钱什么时候到？"]],
])("the demo attaches a missed wording, passes its check, and catches the lost slot: %j", async (args) => {
  expect(await demo(...args)).toMatch(
    /\(none yet\)\n.*\nAttached:.*\nQuestion:.*\nInjected facts: - [\s\S]*Check passed:[\s\S]*slot\nignored:[\s\S]*Check failed: +0 of/,
  );
});

test("the demo runs to its end on a question that has no words", async () => {
  expect(await demo("?", "!", "?")).toContain("Check failed:");
});
