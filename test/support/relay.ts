import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Stands between a loop and its PostgreSQL, so that a test can stop or freeze that one database. */
export async function startRelay(database) {
  const { hostname, port } = new URL(database);
  const sockets = new Set<any>();
  let held: Array<() => void> | undefined;
  let isDown = false;
  const server = createServer((near) => {
    if (isDown) return void near.destroy();
    const far = connect(Number(port), hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on("data", (bytes) => (held ? held.push(() => to.write(bytes)) : to.write(bytes)));
      from.on("error", () => {}).on("close", () => to.destroy());
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const relay = {
    database: Object.assign(new URL(database), { port: (server.address() as any).port }).href,
    freeze() {
      held = [];
    },
    stop() {
      isDown = true;
      for (const socket of sockets) socket.destroy();
    },
    resume() {
      for (const send of held ?? []) send();
      [held, isDown] = [undefined, false];
    },
  };
  onTestFinished(() => {
    relay.stop();
    server.close();
  });
  return relay;
}
