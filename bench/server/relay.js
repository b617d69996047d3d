// Puts a millisecond each way between a server and PostgreSQL. A line on standard input freezes or stops it.
import { connect, createServer } from "node:net";

const { hostname, port } = new URL(process.env.TEST_POSTGRES_URL);
let isFrozen = false;

const server = createServer({ noDelay: true }, (near) => {
  const far = connect({ host: hostname, port, noDelay: true });
  for (const [from, to] of [
    [near, far],
    [far, near],
  ]) {
    from.on("data", (bytes) => isFrozen || setTimeout(() => to.write(bytes), 1));
    from.on("error", () => {}).on("close", () => to.destroy());
  }
});
server.listen(0, "127.0.0.1", () => console.log(server.address().port));

process.stdin.on("data", (line) => {
  if (String(line).startsWith("down")) process.exit();
  isFrozen = true;
  console.log("frozen");
});
