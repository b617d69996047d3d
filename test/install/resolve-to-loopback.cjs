// Loaded first in a child process, it lets a test use a remote-looking name without leaving the machine.
const dns = require("node:dns");

const { lookup } = dns;
dns.lookup = (_name, ...rest) => lookup("127.0.0.1", ...rest);
