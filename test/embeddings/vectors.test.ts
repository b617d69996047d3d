import { expect, test } from "vitest";
import { describeWithModel, realModel } from "../support/model.js";

const cosine = (one, other) => one.reduce((sum, value, place) => sum + value * other[place], 0);

describeWithModel("LocalEmbeddings", () => {
  test("puts a rewording nearer than another subject", async () => {
    const [reworded, other] = await realModel().embedDocuments([
      "When will my money be back?",
      "Is it raining?",
    ]);
    const asked = await realModel().embedQuery("How long do refunds take?");
    expect(asked).toHaveLength(384);
    expect(cosine(asked, asked)).toBeCloseTo(1, 5);
    expect(cosine(asked, reworded)).toBeGreaterThan(cosine(asked, other) + 0.3);
  });
});
