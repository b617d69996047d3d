import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { pages } from "./support/pages.js";

const proseOf = (page) => readFileSync(page, "utf8").replace(/^```[\s\S]*?^```/gm, "");

const links = pages.flatMap((page) =>
  [...proseOf(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? join(dirname(page), path) : page,
    anchor,
  })),
);

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test("every link leads to a file", () => {
  expect([links.length > 10, links.filter(({ target }) => !existsSync(target))]).toEqual([true, []]);
});

test("every link to a section leads to a heading", () => {
  const anchored = links.filter(({ target, anchor }) => anchor !== undefined && existsSync(target));
  const broken = anchored.filter(({ target, anchor }) => !anchorsOf(target).includes(anchor));
  expect([anchored.length > 5, broken]).toEqual([true, []]);
});
