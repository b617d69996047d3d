import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { maskPII } from "agentloop-langchain";
import { fileSpool } from "agentloop-langchain/spool";
import { describe, expect, test } from "vitest";
import { annotation, scratch } from "../support/helpers.js";
import { faults, startClient } from "../support/service.js";

const MAIL = "ana@example.com";

describe("the mask option", () => {
  test("covers all but the reviewer's correction, before shortening and spooling", async () => {
    const directory = scratch();
    const { service, loop } = await startClient({
      mask: maskPII,
      spool: fileSpool(directory),
      feedbackSigningSecret: "s",
    });
    await loop.search(`${MAIL} `.repeat(2_000));
    await loop.annotate(annotation(MAIL, "Write to help@example.com", { agent_response: MAIL }));
    service.fault = faults.status(503);
    await loop.logTurn(MAIL, MAIL, { metadata: { deep: [{ mail: MAIL }], error: new Error(MAIL) } });
    const file = readdirSync(directory, { recursive: true }).find((name) => String(name).endsWith(".json"));
    const everything =
      JSON.stringify(service.requests) +
      readFileSync(join(directory, String(file))) +
      decodeURIComponent(await loop.feedbackUrl(MAIL, MAIL));
    expect(everything.match(/\w*@[\w.]*/g)).toEqual(["help@example.com"]);
  });

  test("covers the earlier questions of a follow-up, in its query and in `follows`", async () => {
    const { service, loop } = await startClient({ mask: maskPII });
    const follows = [`Is ${MAIL} on file?`, "And 4111 1111 1111 1111?"];
    await loop.search([...follows, "Are you sure?"].join("\n"));
    await loop.logTurn("Are you sure?", "Yes.", { metadata: { follows } });
    expect(service.searches).toMatchObject([{ query: "Is [EMAIL] on file?\nAnd [CARD]?\nAre you sure?" }]);
    expect(service.turns).toMatchObject([{ metadata: { follows: ["Is [EMAIL] on file?", "And [CARD]?"] } }]);
    expect(follows[0]).toContain(MAIL);
  });

  test.each([() => JSON.parse("{"), async (text) => text])(
    "sends nothing when it fails: %#",
    async (mask) => {
      const { service, loop, errors } = await startClient({ mask });
      expect([await loop.search(MAIL), await loop.logTurn(MAIL, "a")]).toEqual([[], {}]);
      await expect(loop.annotate(annotation(MAIL, "c"))).rejects.toThrow(/`mask` failed/);
      expect([service.requests, errors.length, (await loop.flush()).dropped]).toEqual([[], 2, 1]);
    },
  );
});

describe("maskPII", () => {
  test.each(
    Object.entries({
      "[EMAIL]": [MAIL, "joão.d'avila+x@mail.example.com.br", "5511987654321@example.com"],
      "[CARD]": [
        "4111111111111111",
        "4111 1111 1111 1111",
        "5500-0000-0000-0004",
        "3782 822463 10005",
        "4111\u00a01111\u00a01111\u00a01111",
      ],
      "[CPF]": ["529.982.247-25", "52998224725"],
      "[CNPJ]": ["11.222.333/0001-81", "11222333000181", "12.ABC.345/01DE-35"],
      "[PHONE]": [
        "+55 11 98765-4321",
        "+55 (11) 98765-4321",
        "(11) 98765-4321",
        "11987654321",
        "11 3456-7890",
        "11 9 8765-4321",
        "11 3456 7890",
        "1(415)555-2671",
        "1.415.555.2671",
        "+14155552671",
        "(415) 555-2671",
        "415-555-2671",
        "415.555.2671",
        "1-800-555-0199",
        "+44 20 7946 0958",
        "020 7946 0958",
        "06 12 34 56 78",
      ],
    }).flatMap(([label, texts]) => texts.map((text) => [text, label])),
  )("%s becomes %s", (text, label) => {
    expect(maskPII(`Use ${text}. Or '${text}',${text}です`)).toBe(`Use ${label}. Or '${label}',${label}です`);
  });

  test("a card is found among other numbers", () => {
    expect(maskPII("+1 415 555 2671 4111  1111  1111  1111")).toMatch(/ \[CARD\]$/);
    expect(maskPII("in 2024 4111 1111 1111 1111 12/26 123")).toBe("in 2024 [CARD] 12/26 123");
  });

  test.each([
    "R$ 1.000,00 or $1,234,567.89 or +1.250.000,00 or 12 345 678 €",
    "2026-12-21, 21/12/2026, 01.02.2026, 2026-12-21T09:30:00+03:00, 2026-01-02 03:04:05, 1999-2026, 05-06-2026 10:30",
    "05.12.26 10.30 or 01-02-2026 1030 or 0900-1200 1300-1700 or +12 000 000",
    "09:30:15 or 1766309400 or 1766309400000",
    "v10.2.1234, pkg@1.2.3, 156.0.8078.73, 192.168.100.200, 0.4111111111111111",
    "550e8400-e29b-41d4-a716-446655440000 and 41111111-1111-1111-1111-411111111111",
    "4111 1111 1111 1112 or 529.982.247-26 or 11.222.333/0001-82 or 111.111.111-11",
  ])("leaves alone: %s", (text) => {
    expect(maskPII(text)).toBe(text);
  });

  // A quadratic pattern would not finish on these.
  test.each(["a", "1", "1 ", "a.", "a@", "@a.", "+1", "(1", "1-", "A1"])(
    "ends on a megabyte of %j",
    (piece) => {
      const text = piece.repeat(1_000_000 / piece.length);
      expect(maskPII(`${text}@ ${MAIL}`).endsWith(" [EMAIL]")).toBe(true);
    },
  );
});
