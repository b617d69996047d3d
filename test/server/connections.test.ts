import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort, has, hasClusters, startCluster, startPgBouncer } from "../support/clusters.js";
import { DURABLE, newDatabase, openLocal, runSql } from "../support/databases.js";
import { annotation, collectErrors, range, scratch } from "../support/helpers.js";

const commandIn = (cwd, ...args) =>
  spawnSync(process.execPath, ["--no-warnings", resolve("dist/cli.js"), ...args], { cwd, encoding: "utf8" });

const connects = async (database) =>
  openLocal(database)
    .listMemories()
    .then(
      () => true,
      () => false,
    );

const schemasIn = async (database) =>
  (
    (await runSql(
      database,
      "SELECT DISTINCT schemaname FROM pg_tables WHERE tablename ~ '^agentloop_'",
    )) as any
  ).rows
    .map(({ schemaname }) => schemaname)
    .sort();

describe("a connection string that cannot be read", () => {
  const URL = "postgres://shop:s3cret@127.0.0.1:9/loop";

  test.each([
    `"${URL}"`,
    `'${URL}'`,
    `psql '${URL}'`,
    `DATABASE_URL=${URL}`,
    "jdbc:postgresql://127.0.0.1:9/loop?user=shop&password=s3cret",
    "postgresql+psycopg://shop:s3cret@127.0.0.1:9/loop",
    "postgres:/shop:s3cret@127.0.0.1:9/loop",
    "shop:s3cret@127.0.0.1:9/loop",
    "Host=127.0.0.1;Port=9;Username=shop;Password=s3cret",
    "Server=127.0.0.1; User Id=shop; Password=s3cret;",
    "host=127.0.0.1 port=9 password='s3cret",
    "postgres://shop:s3cret/x@127.0.0.1:9/loop",
    "postgres://shop:s3cret@127.0.0.1:port/loop",
    `${URL}?sslmode=s3cret`,
    "$DATABASE_URL",
    "%DATABASE_URL%",
    "postgres//shop:s3cret@127.0.0.1:9/loop",
    "PGPASSWORD=s3cret psql -h 127.0.0.1 -p 9",
    "psql -h 127.0.0.1 -p 9 -U shop",
    '{"host":"127.0.0.1","password":"s3cret"}',
  ])("is refused, with no password shown and no file made: %s", (database) => {
    const folder = scratch();
    expect(() => openLocal(database)).toThrow(expect.objectContaining({ code: "invalid_setup" }));
    for (const command of database.startsWith('"')
      ? [["serve"], ["keys", "list"], ["keys", "add", "a", "--role", "app"]]
      : [["serve"]]) {
      const { status, stdout, stderr } = commandIn(folder, ...command, "--database", database);
      expect([status, stdout, readdirSync(folder)]).toEqual([1, "", []]);
      expect(stderr).toMatch(/must be a SQLite path|cannot be read/);
      expect(stderr).not.toContain("s3cret");
    }
  });

  test("still opens a SQLite file that has it for a name, with a warning", async () => {
    const file = join(scratch(), "host=db password=s3cret");
    copyFileSync("test/fixtures/format-2/loop.db", file);
    const { errors, onError } = collectErrors();
    expect(await openLocal(file, { onError }).listMemories()).toHaveLength(2);
    expect(errors).toMatchObject([{ message: expect.not.stringContaining("s3cret") }]);
  });
});

test("a parameter about TLS or the schema that has no effect is named", () => {
  const { errors, onError } = collectErrors();
  openLocal("postgres://127.0.0.1:9/loop?sslmod=verify-full&currentSchema=own&pgbouncer=true", { onError });
  expect(errors).toMatchObject([{ message: expect.stringContaining("no effect: sslmod, currentSchema.") }]);
});

test.runIf(hasClusters)("a connection string works exactly where it works in psql", async () => {
  const [secure, plain] = await Promise.all([startCluster({ tls: true }), startCluster()]);
  const [at, ca] = [`127.0.0.1:${secure.port}`, `${secure.folder}/data/server.crt`];
  await runSql(`${secure.url}?sslmode=no-verify`, "CREATE USER shop SUPERUSER PASSWORD 'a#b?c+d ''e'");
  const password = encodeURIComponent("a#b?c+d 'e");
  const working = [
    ...["", "?sslmode=allow", "?sslmode=prefer", "?sslmode=require"].map((query) => secure.url + query),
    `${secure.url}?sslmode=verify-full&sslrootcert=${ca}`,
    `postgresql://postgres@localhost:${secure.port}/postgres?sslmode=verify-ca&sslrootcert=${ca}`,
    `postgresql://shop:${password}@${at}/postgres?sslmode=require&channel_binding=require&connect_timeout=60`,
    `postgres://shop:a#b?c+d%20'e@${at}/postgres`,
    `postgres://${at}?dbname=postgres&user=shop&password=a%23b%3Fc+d%20'e`,
    `host=127.0.0.1 port = ${secure.port} dbname=postgres user=shop password='a#b?c+d \\'e' sslmode=require`,
    `application_name='my shop' port = ${secure.port} host=127.0.0.1 user=postgres`,
    `postgres://postgres@/postgres?host=${secure.folder}&port=${secure.port}&sslmode=require`,
    `postgres://postgres@127.0.0.1:${await freePort()},${at}/postgres?target_session_attrs=read-write`,
    `${plain.url}?sslmode=prefer`,
  ];
  const refused = [
    `${secure.url}?sslmode=disable`,
    `${secure.url}?sslmode=verify-full`,
    `${secure.url}?sslmode=verify-ca`,
    `postgres://postgres@localhost:${secure.port}/postgres?sslmode=verify-full&sslrootcert=${ca}`,
    `postgres://shop:wrong@${at}/postgres`,
    `${plain.url}?sslmode=require`,
  ];
  for (const database of [...working, ...refused]) {
    const isWorking = working.includes(database);
    expect({
      database,
      psql: spawnSync("psql", [database, "-wc", "SELECT 1"]).status === 0,
      ours: await connects(database),
    }).toEqual({ database, psql: isWorking, ours: isWorking });
  }
  // The driver's own parameters and Prisma's, which psql does not know.
  for (const query of ["sslmode=no-verify", "sslmode=require&uselibpqcompat=true", "pgbouncer=true"])
    expect(await connects(`${secure.url}?${query}`)).toBe(true);
  // As the driver reads it, and more strictly than psql.
  expect(await connects(`${secure.url}?ssl=true`)).toBe(false);
});

describe.runIf(DURABLE.includes("postgres"))("a schema in the connection string", () => {
  test.each([
    ["schema=own", "own"],
    ["search_path=Own,public", "own"],
    ["schema=My%20%22shop%22%3F", 'My "shop"?'],
  ])("%s holds the tables, apart from those in public", async (query, schema) => {
    const database = await newDatabase("postgres");
    await openLocal(database).annotate(annotation("What is the fee?", "Public."));
    const [first, second] = range(2).map(() => openLocal(`${database}?${query}`));
    await Promise.all([first.annotate(annotation("What is the fee?", "Own.")), second.logTurn("q", "a")]);
    expect([await second.search("What is the fee?"), await first.pendingTurns()]).toMatchObject([
      [{ fact: "Own." }],
      [{ question: "q" }],
    ]);
    expect(await schemasIn(database)).toEqual([schema, "public"]);
  });

  test("does not hide the tables that a release made in public under that very string", async () => {
    const database = await newDatabase("postgres");
    await runSql(database, readFileSync("test/fixtures/format-2/postgres.sql", "utf8"));
    for (const _opening of range(2)) {
      const { errors, onError } = collectErrors();
      expect(await openLocal(`${database}?schema=own`, { onError }).listMemories()).toHaveLength(2);
      expect(errors).toMatchObject([{ message: expect.stringContaining("schema public are used") }]);
    }
  });

  test.runIf(has("pgbouncer"))(
    "holds behind PgBouncer, and is not left on a connection that it lends on",
    async () => {
      const database = await newDatabase("postgres");
      const pooled = await startPgBouncer(database);
      const loops = ["one", "two"].map(
        (name) => [name, openLocal(`${pooled}?schema=${name}&pgbouncer=true`)] as const,
      );
      await Promise.all(
        loops.map(async ([name, loop]) => {
          await loop.annotate(annotation("Whose is this?", name));
          await Promise.all(range(60).map(() => loop.logTurn(name, "a")));
          expect([await loop.search("Whose is this?"), await loop.pendingTurns()]).toMatchObject([
            [{ fact: name }],
            [{ question: name, count: 60 }],
          ]);
        }),
      );
      expect([await schemasIn(database), await runSql(pooled, "SELECT current_schema()")]).toMatchObject([
        ["one", "two"],
        { rows: [{ current_schema: "public" }] },
      ]);
    },
  );
});

describe.runIf(DURABLE.includes("postgres"))("a database that is not in UTF-8", () => {
  async function newDatabaseIn(encoding) {
    const beside = await newDatabase("postgres");
    const name = `${new URL(beside).pathname.slice(1)}_other`;
    await runSql(beside, `CREATE DATABASE ${name} ENCODING '${encoding}' LOCALE 'C' TEMPLATE template0`);
    onTestFinished(async () => void (await runSql(beside, `DROP DATABASE ${name} WITH (FORCE)`)));
    return `${beside}_other`;
  }

  test.each(["WIN1252", "LATIN2", "EUC_JP", "SQL_ASCII"])(
    "%s keeps, finds and erases any text",
    async (encoding) => {
      const loop = openLocal(await newDatabaseIn(encoding));
      const text = "é € \\😀 发票 Ж";
      const about = { user_id: text, tags: [text], metadata: { answer_id: text, comment: text } };
      await Promise.all(
        range(20).map((n) => (n === 7 ? loop.logTurn(text, text, about) : loop.logTurn(`q${n}`, "a"))),
      );
      await loop.annotate(annotation(text, text));
      expect([
        await loop.pendingTurns({ tag: text, text: "😀 发票" }),
        await loop.search(text),
      ]).toMatchObject([[{ question: text, agent_response: text, ...about }], [{ fact: text }]]);
      expect([await loop.eraseUser(text), (await loop.pendingTurns()).length]).toMatchObject([
        { turns: 1 },
        19,
      ]);
    },
  );

  test("what a release stored in it still matches", async () => {
    const database = await newDatabaseIn("WIN1252");
    const sql = readFileSync("test/fixtures/format-2-release/postgres.sql", "utf8");
    execFileSync("psql", [database, "-qv", "ON_ERROR_STOP=1"], {
      input: sql.replace(/[^\0-\xff]/gu, ""),
      env: { ...process.env, PGCLIENTENCODING: "UTF8" },
    });
    expect(await openLocal(database).eraseUser("josé")).toMatchObject({ turns: 1 });
  });
});
