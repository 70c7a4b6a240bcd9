// Preloaded into a tool, so that it listens on the loopback address alone and reaches no other host.
const net = require('node:net');

const LOOPBACK = '127.0.0.1';
const { listen } = net.Server.prototype;
const { connect } = net.Socket.prototype;

net.Server.prototype.listen = function (where, ...rest) {
  const given =
    typeof where === 'object' ? where : Number.isNaN(Number(where)) ? { path: where } : { port: Number(where) };
  const callbacks = rest.filter((each) => typeof each === 'function');
  return listen.call(this, given.path ? given : { ...given, host: LOOPBACK }, ...callbacks);
};

net.Socket.prototype.connect = function (...args) {
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const host = typeof first === 'object' ? first.host : second;
  if (host === LOOPBACK) return connect.apply(this, args);
  process.nextTick(() => this.destroy(new Error(`${host} is not on this machine`)));
  return this;
};
